PYTHON ?= python3
BIN := .venv/bin
ENV := .venv/installed
SITE := _build/html/index.html
SITE_INPUTS := _config.yml _toc.yml $(shell find book lib data -type f \
	-not -path '*/__pycache__/*' -not -path '*/.ipynb_checkpoints/*')

.PHONY: book test test-install lint lab refresh estimates bench assignments grade bundled lock clean
.DELETE_ON_ERROR:

book: $(SITE)  ## Execute the chapters and build the site into _build/html

test: $(SITE)  ## Unit tests, doctests, notebook outputs, and the site in Chromium
	$(BIN)/python -m pytest $(ARGS)

test-install: $(ENV)  ## Install from a wheel, from git, as Binder and as Colab do
	$(BIN)/python -m pytest -m install tests $(ARGS)

lint: $(ENV)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

lab: $(ENV)  ## Open the chapters in JupyterLab
	$(BIN)/jupyter lab book/chapters

refresh: $(ENV)  ## Rerun notebooks and store their outputs: all, or NOTEBOOKS="a.ipynb b.ipynb"
	$(BIN)/python book/_ext/refresh.py $(NOTEBOOKS)
	$(BIN)/python book/_ext/cover.py

estimates: $(ENV)  ## Recompute data/estimates from the sources, by rerunning the replications
	MORTLAB_WRITE_ESTIMATES=1 $(BIN)/python book/_ext/refresh.py \
		$(or $(NOTEBOOKS),$(wildcard book/replications/*.ipynb))

bench: $(ENV)  ## Time each model against a plain peer
	@set -e; for file in tests/benchmarks/bench_*.py; do PYTHONPATH=tests $(BIN)/python $$file; done

assignments: $(ENV)  ## Build student notebooks, solutions and autograders from the masters
	$(BIN)/python book/_ext/course.py build

grade: $(ENV)  ## Runs students' code: make grade ASSIGNMENT=frailty SUBMISSIONS=folder
	$(BIN)/python book/_ext/course.py grade "$(ASSIGNMENT)" "$(SUBMISSIONS)" $(ARGS)

bundled: $(ENV)  ## Rebuild data/bundled from the packages it was taken from
	$(BIN)/python data/build_bundled.py

lock: $(ENV)  ## Pin every dependency in requirements.txt
	$(BIN)/uv pip compile pyproject.toml --all-extras --universal --python-version 3.11 \
		--fork-strategy fewest --no-annotate --custom-compile-command "make lock" \
		--quiet --output-file requirements.txt

clean:
	rm -rf _build

$(ENV): requirements.txt pyproject.toml
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Python 3.11 or later is needed: try make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --requirement requirements.txt --editable .
	touch $@

# Sphinx does not notice changes in lib/ or data/, so every build starts clean.
$(SITE): $(ENV) $(SITE_INPUTS)
	rm -rf _build
	$(BIN)/jupyter-book build . --warningiserror --nitpick --keep-going
