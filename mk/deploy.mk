# Deployment. `make deb` builds Debian packages, and `make check-deploy`, a part of `make test`, validates deploy/.
# `make check-packaging` builds and runs the image, the package and `make run` in throw-away Debian systems. It needs
# root and several minutes, so CI leaves it out.

TEST_PACKAGES += shellcheck systemd
LINTED_SHELL = $(filter %.sh %.postinst %.postrm,$(LINTED))
LINTED_DOCKER = $(filter Dockerfile %/Dockerfile,$(LINTED))

.PHONY: lint-deploy check-deploy
lint: lint-deploy
check: check-deploy

lint-deploy: $(if $(LINTED_DOCKER),venv)
	$(if $(LINTED_SHELL),@shellcheck $(LINTED_SHELL))
	$(if $(LINTED_DOCKER),@$(VENV)/bin/hadolint $(LINTED_DOCKER))

check-deploy: venv
	@sh mk/unpack-prometheus.sh build/tools
	@$(SUBMAKE) -s -j$(JOBS) all
	SADDLED=$(BUILD)/saddled $(PYTEST) tests/deploy

DEB_MAINTAINER ?= The Saddle authors <saddle@example.com>

.PHONY: deb
deb:
	@sh mk/install-packages.sh $(BUILD_PACKAGES) build-essential debhelper help2man
	@VERSION=$(VERSION) MAINTAINER='$(DEB_MAINTAINER)' JOBS=$(JOBS) \
		BUILD_DEPENDS='$(addsuffix $(comma),$(filter-out gcc libc6-dev,$(BUILD_PACKAGES)))' \
		sh deploy/debian/build.sh build/deb

# A bare Debian 12, trimmed as the image debian:bookworm-slim is. MMDEBSTRAP_FLAGS can adapt it to a mirror.
BARE_SYSTEM := build/bookworm.tar
$(BARE_SYSTEM):
	@sh mk/install-packages.sh mmdebstrap
	@mkdir -p $(@D)
	mmdebstrap --quiet --variant=minbase $(MMDEBSTRAP_FLAGS) \
		$(foreach folder,doc info locale man,--dpkgopt='path-exclude=/usr/share/$(folder)/*') \
		--dpkgopt='path-include=/usr/share/doc/*/copyright' bookworm $@

PACKAGING_TEST = BARE_SYSTEM=$(abspath $(BARE_SYSTEM)) $(PYTHON) -m pytest -q --timeout=3600 $(PYTEST_ARGS)

.PHONY: check-packaging check-image check-deb check-first-run
check-packaging: check-image check-deb check-first-run

check-image: venv $(BARE_SYSTEM)
	@sh mk/install-packages.sh buildah
	$(PACKAGING_TEST) tests/packaging/test_image.py

check-deb: venv deb $(BARE_SYSTEM)
	@sh mk/install-packages.sh lintian systemd-container
	$(PACKAGING_TEST) tests/packaging/test_deb.py

check-first-run: venv $(BARE_SYSTEM)
	$(PACKAGING_TEST) tests/packaging/test_first_run.py
