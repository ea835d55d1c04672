PYTHON ?= python3
BIN := .venv/bin
INSTALL := $(BIN)/python -m pip install --quiet --constraint constraints.txt --editable
NB ?= nbs

.PHONY: demo test lab export outputs check

demo: .venv/.runtime  ## Simulate a campaign, fit it and plan the next one
	$(BIN)/otapi demo -o otapi-demo

test: check  ## Run the checks, then every notebook (or those in NB)
	$(BIN)/pytest --nbval-lax -n 2 --dist loadscope $(NB)

check: .venv/.dev  ## Compare the package with a fresh export; run ruff and mypy
	@fresh=$$(mktemp -d) && trap 'rm -rf "$$fresh"' EXIT && cp -R nbs pyproject.toml "$$fresh" \
	  && (cd "$$fresh" && "$(CURDIR)/$(BIN)/nbdev-export") \
	  && diff -ru -x __pycache__ -x _modidx.py otapi_nb "$$fresh/otapi_nb" \
	  || { echo "otapi_nb/ differs from the notebooks: run 'make export'"; exit 1; }
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

lab: .venv/.dev  ## Open the notebooks
	$(BIN)/jupyter lab nbs/index.ipynb

export: .venv/.dev  ## Format the notebooks and write otapi_nb/ from nothing
	$(BIN)/ruff format --quiet .
	rm -rf otapi_nb
	$(BIN)/nbdev-export

outputs: .venv/.dev  ## Run the notebooks in NB and store their outputs
	find $(NB) -name '*.ipynb' -not -path '*/.ipynb_checkpoints/*' -exec $(BIN)/jupyter nbconvert \
	  --execute --inplace --ExecutePreprocessor.store_widget_state=False \
	  --ExecutePreprocessor.record_timing=False {} +

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/.runtime: settings.ini constraints.txt | $(BIN)/python
	$(INSTALL) .
	touch $@

.venv/.dev: settings.ini constraints.txt | $(BIN)/python
	$(INSTALL) '.[dev]'
	touch $@ .venv/.runtime
