PYTHON ?= python3
BIN := .venv/bin
STUBS := .venv/esp32-stubs
CHIP_CODE := firmware shared/headrace_core

.PHONY: demo test test-oldest test-newest lint docs bench soak

demo: .venv/installed
	@$(BIN)/headrace demo

test: .venv/installed-dev
	$(BIN)/pytest -n auto --dist worksteal

# Each makes an environment of its own, with $(PYTHON). The oldest versions need Python 3.11.
test-oldest test-newest:
	PYTHON=$(PYTHON) .ci/try-versions $(@:test-%=%)

lint: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	MYPYPATH=$(STUBS):firmware:shared $(BIN)/mypy --config-file firmware/mypy.ini firmware
	$(BIN)/lint-imports --no-cache
	for file in $$(find $(CHIP_CODE) -name '*.py'); do \
		$(BIN)/mpy-cross -o .venv/compiled.mpy $$file || exit 1; done

docs: .venv/installed
	$(BIN)/python docs/generate.py

# Each script prints its figures, and fails on a missed target. A miss does not stop the rest.
run_each = status=0; for name in $(1); do \
	$(BIN)/python benchmarks/$$name.py || status=1; done; exit $$status

bench: .venv/installed-dev
	@$(call run_each,host reader alerts design verdict)

soak: .venv/installed-dev
	@$(call run_each,soak_month soak_power_cuts soak_offline soak_uptime soak_alarms)

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/installed: pyproject.toml | $(BIN)/python
	$(BIN)/pip install --quiet --editable .
	touch $@

.venv/installed-dev: pyproject.toml | $(BIN)/python
	$(BIN)/pip install --quiet --editable '.[dev]'
	$(BIN)/pip install --quiet --upgrade --no-deps --target $(STUBS) \
		'micropython-esp32-stubs==1.29.*' 'micropython-stdlib-stubs==1.29.*'
	touch $@ .venv/installed
