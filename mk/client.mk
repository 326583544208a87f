# The Python client and the examples. Their tests also run the commands of the README and of two pages of the manual.

.PHONY: check-client wheel
check: check-client

check-client: venv
	@$(SUBMAKE) -s -j$(JOBS) all
	SADDLED=$(BUILD)/saddled $(PYTEST) tests/client tests/examples

wheel: venv
	$(PYTHON) -m pip wheel --quiet --no-deps --wheel-dir $(BUILD)/wheel ./clients/python
