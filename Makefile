PYTHON ?= python3
UV := .tools/bin/uv
BIN := .venv/bin
NPM := PATH="$(CURDIR)/$(BIN):$$PATH" npm
LIBRARIES := service/web/vendor/package-lock.json

.PHONY: demo serve test lint docs bench sweep mutate

demo: .venv/runtime
	$(BIN)/wellmargin demo

serve: .venv/runtime $(LIBRARIES)
	$(BIN)/wellmargin serve

# The tests start many processes, which need not each compile the source, and often wait on them.
test: .venv/development node_modules/.package-lock.json $(LIBRARIES)
	$(BIN)/python -m compileall -q wellmargin store worker service
	OMP_NUM_THREADS=1 $(BIN)/pytest --numprocesses 3 --dist loadgroup --no-loadscope-reorder

lint: .venv/development node_modules/.package-lock.json
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	$(NPM) run --silent lint

docs: .venv/development
	$(BIN)/python -m scripts.openapi_page
	$(BIN)/python -m scripts.reference_pages
	$(BIN)/python -m scripts.validation_page

sweep: .venv/development
	WELLS=100 OMP_NUM_THREADS=1 $(BIN)/pytest tests/library/design/test_whole_wells.py
	WELLS=100 OMP_NUM_THREADS=1 $(BIN)/pytest tests/library/planning/test_templated_wells.py
	OMP_NUM_THREADS=1 $(BIN)/pytest -m long
	OMP_NUM_THREADS=1 $(BIN)/python -m scripts.sweep
	OMP_NUM_THREADS=1 $(BIN)/python -m scripts.sweep_lives

mutate: .venv/development
	OMP_NUM_THREADS=1 $(BIN)/python -m scripts.mutate

bench: .venv/development .venv-pwploads/ready $(LIBRARIES)
	$(BIN)/python -m benchmarks

$(UV):
	$(PYTHON) -m venv .tools
	.tools/bin/pip install --quiet uv

.venv/runtime: pyproject.toml uv.lock | $(UV)
	$(UV) sync --quiet --frozen --inexact --no-dev --python $(PYTHON)
	touch $@

.venv/development: pyproject.toml uv.lock | $(UV)
	$(UV) sync --quiet --frozen --python $(PYTHON)
	touch $@ .venv/runtime

# Installing the project fetches the workbench's libraries. This tries again if that failed, or if
# their lock has changed. The API serves without them.
$(LIBRARIES): package-lock.json | .venv/runtime
	-@cmp -s $< $@ || $(UV) sync --quiet --frozen --inexact --no-dev --reinstall-package wellmargin
	@cmp -s $< $@ && touch $@ || echo "The workbench lacks its libraries: npm's registry was not reached."

node_modules/.package-lock.json: package-lock.json | .venv/development
	$(NPM) ci --silent --ignore-scripts --no-audit --no-fund

# pwploads needs old versions of its own dependencies, so it gets an environment of its own.
.venv-pwploads/ready: benchmarks/pwploads-requirements.txt | $(UV)
	$(UV) venv --quiet --clear --python $(PYTHON) .venv-pwploads
	$(UV) pip install --quiet --python .venv-pwploads --requirements $<
	touch $@
