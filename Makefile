PYTHON ?= python3
BIN := .venv/bin
PIP := $(BIN)/python -m pip install --quiet --prefer-binary
INSTALL := $(PIP) --constraint constraints.txt
TORCH_INDEX ?= https://download.pytorch.org/whl/cpu
NB ?= nbs

.PHONY: demo test lab export outputs check lowest docs manual always

demo: .venv/.runtime  ## Simulate a campaign, fit it and plan the next one
	$(BIN)/otapi demo -o otapi-demo

test: check  ## Run the checks, then every notebook (or those in NB)
	$(BIN)/pytest --nbval-lax -n 2 --dist loadscope $(NB)

check: .venv/.dev  ## Compare the package with a fresh export, and the notebooks with cleaned ones; run ruff and mypy
	@fresh=$$(mktemp -d) && trap 'rm -rf "$$fresh"' EXIT && cp -R nbs pyproject.toml "$$fresh" \
	  && (cd "$$fresh" && "$(CURDIR)/$(BIN)/nbdev-export" && "$(CURDIR)/$(BIN)/nbdev-clean") \
	  && diff -ru -x __pycache__ -x _modidx.py otapi_nb "$$fresh/otapi_nb" \
	  && diff -rq -x __pycache__ -x .ipynb_checkpoints nbs "$$fresh/nbs" \
	  || { echo "The notebooks are not exported, or not cleaned: run 'make export'"; exit 1; }
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

lab: .venv/.dev  ## Open the tour, with the whole project in reach of its links
	$(BIN)/jupyter lab --allow-root --ServerApp.root_dir=. --ContentsManager.allow_hidden=True $(LAB_FLAGS) nbs/index.ipynb

export: .venv/.dev  ## Format and clean the notebooks, and write otapi_nb/ from nothing
	$(BIN)/ruff format --quiet .
	$(BIN)/nbdev-clean
	rm -rf otapi_nb
	$(BIN)/nbdev-export

outputs: .venv/.dev  ## Run the notebooks in NB and store their outputs
	TQDM_DISABLE=1 find $(NB) -name '*.ipynb' -not -path '*/.ipynb_checkpoints/*' -exec $(BIN)/jupyter nbconvert \
	  --execute --inplace --ExecutePreprocessor.store_widget_state=False \
	  --ExecutePreprocessor.record_timing=False {} +
	$(BIN)/nbdev-clean

docs:  ## Build the site in build/site from the stored outputs, and check its links. Needs Quarto
	$(PYTHON) nbs/_manual/website.py $(PAGES)

manual: .venv/.dev  ## Write the reference from the code, and the README's figures and picture from their sources
	$(BIN)/python nbs/_manual/reference.py
	$(BIN)/nbdev-clean
	$(BIN)/python nbs/_manual/figures.py
	$(BIN)/otapi demo -o build/demo --picture .github/plan.png

lowest: .venv/pyvenv.cfg  ## In a fresh clone, run the notebooks on the lowest versions that settings.ini allows
	sed -En 's/^ +([^][ ]+)(\[.*\])?>=([^,;]+).*/\1==\3/p' settings.ini > .venv/lowest.txt
	$(call cpu_torch,.venv/lowest.txt) || true
	$(PIP) --constraint .venv/lowest.txt --editable '.[dev]'
	$(BIN)/pytest --nbval-lax -n 2 --dist loadscope $(NB)

# Prints a Python's version, and fails if that is too old.
VERSION := -c 'import sys; print("%d.%d" % sys.version_info[:2]); sys.exit(sys.version_info < (3, 11))'

# .venv is kept if its Python works, is new enough and, where PYTHON is given, is that version. Otherwise it is made anew.
.venv/pyvenv.cfg: always
	@if have=$$($(BIN)/python $(VERSION) 2>/dev/null) && [ -e $(BIN)/pip ] \
	  && { [ "$(origin PYTHON)" = file ] || [ "$$have" = "$$($(PYTHON) $(VERSION))" ]; }; then :; \
	elif want=$$($(PYTHON) $(VERSION)); then echo "Making .venv with Python $$want"; $(PYTHON) -m venv --clear .venv; \
	else echo "This needs Python 3.11 or later, which $(PYTHON) is not. Name one: make PYTHON=python3.12"; exit 1; fi

# For Linux, PyPI has only the CUDA build of PyTorch, which takes several GB. Without a GPU we look for the CPU build:
# where pip looks anyway, then in PyTorch's own index. This fails only if the CPU build is wanted and is not found.
cpu_torch = { [ "$$(uname)" != Linux ] || command -v nvidia-smi || $(BIN)/python -m pip show torch \
  || $(PIP) --no-deps "$$(grep '^torch==' $(1))+cpu" \
  || $(PIP) --no-deps --retries 0 --timeout 15 --index-url $(TORCH_INDEX) "$$(grep '^torch==' $(1))"; } >/dev/null 2>&1

.venv/.runtime: settings.ini constraints.txt .venv/pyvenv.cfg
	@echo "Installing into .venv"
	@if $(call cpu_torch,constraints.txt); then $(INSTALL) --editable .; else \
	  echo "Found no CPU build of PyTorch, so NetEst and TARNet are left out. 'make lab' installs the large build."; \
	  sed -n '/^requirements/,/^$$/s/^  *//p' settings.ini | grep -v '^torch' > .venv/light.txt \
	  && $(INSTALL) --requirement .venv/light.txt && $(INSTALL) --no-deps --editable .; fi
	@touch $@

.venv/.dev: settings.ini constraints.txt .venv/pyvenv.cfg
	@$(call cpu_torch,constraints.txt) || echo "Found no CPU build of PyTorch, so this installs the CUDA build."
	$(INSTALL) --editable '.[dev]'
	touch $@ .venv/.runtime
