PYTHON ?= python3
BIN := .venv/bin
INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check

LAYERS := circuits cli constraints exploration families flow host hw model proof sim support units

.PHONY: demo quick test test-slow lint docs pictures bench baseline clean

demo: .venv/has-base
	$(BIN)/python examples/demo.py

quick: .venv/has-test
	$(BIN)/python -m pytest -n auto --dist worksteal tests/circuits tests/hw tests/model

test: .venv/has-test
	$(BIN)/python -m pytest -n auto --dist worksteal

test-slow: .venv/has-test
	$(BIN)/python -m pytest -n auto -m slow

bench: .venv/has-bench
	$(BIN)/python bench/compare.py
	$(BIN)/python bench/simulators.py
	$(BIN)/python bench/reading.py

baseline: .venv/has-bench
	$(BIN)/python bench/presets.py

lint: .venv/has-lint build/typed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	cd build/typed && ../../$(BIN)/mypy --config-file ../../pyproject.toml --cache-dir ../mypy -p congrua

docs: .venv/has-docs
	rm -rf build/site
	$(BIN)/sphinx-build --quiet --fail-on-warning --conf-dir docs/site . build/site
	@echo "Open build/site/index.html"

pictures: .venv/has-docs
	$(BIN)/python docs/pictures/draw.py

# Type checkers and editors need the folders laid out as the one package that they install as.
build/typed: $(wildcard api/*.py*) Makefile
	rm -rf $@ && mkdir -p $@/congrua
	cd $@/congrua && ln -s ../../../api/*.py ../../../api/*.pyi ../../../api/py.typed $(addprefix ../../../,$(LAYERS)) .

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/has-base: pyproject.toml | $(BIN)/python build/typed
	$(INSTALL) -e .
	touch $@

.venv/has-%: pyproject.toml | $(BIN)/python build/typed
	$(INSTALL) -e '.[$*]'
	touch $@

clean:
	rm -rf .venv build *.egg-info
