PYTHON ?= python3
BIN := .venv/bin

.PHONY: demo test quick lowest lint docs plugin wheel signatures references bench figures

demo: .venv/.base
	mkdir -p out
	$(BIN)/geobundle route data/flows.csv --nodes data/nodes.csv --weight count \
		--title "Flights in the United States, 2008" --overwrite \
		-o out/flights.png -o out/flights.html -o out/flights.gpkg

test: .venv/.with-test .venv/.with-streamlit-test
	$(BIN)/pytest --numprocesses auto --maxprocesses 4 --dist loadfile

quick: .venv/.with-test
	$(BIN)/pytest -m "not slow" --numprocesses auto --maxprocesses 4 --dist worksteal

# The quick tests on the oldest versions that pyproject.toml allows.
lowest: .venv/.base
	$(BIN)/pip install --quiet uv
	$(BIN)/uv venv --quiet --clear --python $(BIN)/python .venv/lowest
	$(BIN)/uv pip install --quiet --python .venv/lowest --resolution lowest-direct \
		--only-binary :all: --editable ".[test]"
	.venv/lowest/bin/pytest -m "not slow"

# QGS202 is experimental: it guesses from a method's name alone that its result is a success flag.
# The plugin repository scans the zip with bandit, and lets nobody waive B301.
lint: .venv/.with-lint node_modules/.package-lock.json
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	npm run --silent lint
	$(BIN)/flake8 --select QGS --extend-ignore QGS202 qgis_plugin
	$(BIN)/python qgis_plugin/build_zip.py build/scan/plugin.zip
	rm -rf build/scan/files && $(BIN)/python -m zipfile -e build/scan/plugin.zip build/scan/files
	$(BIN)/bandit --quiet --recursive build/scan/files
	$(BIN)/bandit --quiet --recursive --ignore-nosec --tests B301 build/scan/files

docs: .venv/.with-docs
	rm -rf build/docs
	$(BIN)/sphinx-build --quiet --fail-on-warning --conf-dir docs --doctree-dir build/docs/.trees . build/docs
	PYTHONPATH=. $(BIN)/python docs/figures/gallery.py build/docs/docs

plugin:
	$(PYTHON) qgis_plugin/build_zip.py dist/geobundle_qgis.zip $(OPTIONS)

wheel: .venv/.with-wheel
	$(BIN)/python -m tools.build_wheel dist

# After adding a kernel, or changing the types of its arguments.
signatures: .venv/.base
	$(BIN)/python -m tools.list_signatures

# After a change to how maps look, once you have looked.
references: .venv/.with-test
	$(BIN)/python -m tests.outputs.print.references

# Another data set: make bench DATA=folder OPTIONS="--radius 5 --width 0.25"
bench: .venv/.with-bench .venv/.with-test
	$(BIN)/python -m tests.benchmarks.bundling $(DATA) $(OPTIONS)
ifndef DATA
	$(BIN)/python -m tests.benchmarks.startup
	$(BIN)/python -m tests.benchmarks.page
	$(BIN)/python -m tests.benchmarks.growth
	$(BIN)/python -m tests.benchmarks.trips
	$(BIN)/python -m tests.benchmarks.voyages
	$(BIN)/python -m tests.benchmarks.steadiness
	$(BIN)/python -m tests.benchmarks.streets
endif

figures: .venv/.with-bench .venv/.with-test
	for script in docs/figures/[a-z]*.py; do PYTHONPATH=. $(BIN)/python $$script || exit; done

node_modules/.package-lock.json: package-lock.json
	npm ci --silent

.venv/.base: pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --editable .
	touch $@

.venv/.with-%: .venv/.base
	$(BIN)/pip install --quiet --editable ".[$*]"
	touch $@
