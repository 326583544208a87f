# The dashboard: its files, compiled into the daemon, and the linters and tests that need Node.js or a browser.

CHART_JS ?= /usr/share/javascript/chart.js/chart.min.js
WEB_FILES := $(sort $(shell find server/web -type f ! -name '.*' ! -name '*.d.ts' 2>/dev/null))
EMBEDDED += /vendor/chart.js=$(CHART_JS) $(foreach file,$(WEB_FILES),$(file:server/web%=%)=$(file))

embedded-files: $(CHART_JS)
$(CHART_JS):
	@echo "$@ is missing. Run \`make deps\`, or set CHART_JS to a chart.min.js of version 3." >&2; exit 1

# A Node.js from elsewhere brings its own npm, which Debian's would conflict with.
TEST_PACKAGES += $(if $(shell command -v npm),,nodejs npm) $(if $(shell command -v chromium),,chromium)

NODE_BIN := node_modules/.bin
LINTED_JS = $(filter %.js,$(LINTED))
LINTED_WEB = $(filter %.js %.ts %.css %.html,$(LINTED))

.PHONY: node-modules lint-web format-web check-browser
lint: lint-web
format: format-web
check: check-browser

# As with the Python packages, a copy of the lock file records what is installed.
node-modules:
	@cmp -s package-lock.json node_modules/.installed || { \
		echo "Installing package-lock.json into node_modules" && npm ci --silent --ignore-scripts && \
		cp package-lock.json node_modules/.installed; }

lint-web: $(if $(LINTED_WEB),node-modules)
	$(if $(LINTED_WEB),@$(NODE_BIN)/prettier --log-level warn --check $(LINTED_WEB))
	$(if $(LINTED_JS),@$(NODE_BIN)/eslint --max-warnings 0 $(LINTED_JS))
	$(if $(LINTED_JS),@$(NODE_BIN)/tsc)

format-web: $(if $(LINTED_WEB),node-modules)
	$(if $(LINTED_WEB),@$(NODE_BIN)/prettier --log-level warn --write $(LINTED_WEB))

check-browser: venv node-modules
	@$(SUBMAKE) -s -j$(JOBS) all
	SADDLED=$(BUILD)/saddled $(PYTEST) tests/browser
