PYTHON ?= python3
BIN := .venv/bin
PYTEST := $(BIN)/pytest --numprocesses 2 --dist worksteal
LINKS := .venv/links
FOLDERS := tools kernels problems metaheuristics exact envs agents solvers evaluation scripts

# pip compiles no bytecode, since most of it is never used. So Python must be free to keep what it compiles.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: install demo test pytest test-slow lint docs format benchmarks check-installs check-lowest check-recipes

install: .venv/installed

# Editors and type checkers cannot follow the mapping of folders to packages, so they get links in the installed shape.
.venv/installed: pyproject.toml constraints.txt
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --no-compile --constraint constraints.txt --editable ".[test,docs]"
	rm -rf $(LINKS) && mkdir -p $(LINKS)/shopgym
	ln -s "$(CURDIR)"/api/*.py "$(CURDIR)"/api/py.typed $(FOLDERS:%="$(CURDIR)/%") $(LINKS)/shopgym
	echo "$(CURDIR)/$(LINKS)" > "$$($(BIN)/python -c 'import sysconfig; print(sysconfig.get_path("purelib"))')/shopgym-links.pth"
	touch $@

demo: install
	rm -rf out/demo
	$(BIN)/shopgym train shopgym/NoWaitDispatch-v0 --size mixed --steps 300000 --out out/demo/agent
	$(BIN)/shopgym compare nowait:small:0..14 --solvers mine=agent:out/demo/agent,rule:shortlist,rlbso,ig,nsga2,auto \
		--seeds 1 --seconds 0.5 --jobs 2 --keep best --out out/demo/nowait
	$(BIN)/shopgym compare dynamic:small:0..19 --solvers policy,rule:spt,rule:2pt_winq_npt,rule:evolved,rule:fitted \
		--objectives mean_flow_time --seeds 1 --jobs 0 --out out/demo/dynamic
	$(BIN)/shopgym solve ta031 --objectives makespan --seconds 1 --gantt out/demo/gantt.html

# The linters and the docs use one core, so the tests start beside them.
test: install
	$(MAKE) --jobs 2 pytest lint docs

pytest: install
	$(PYTEST) -m "not slow"

# The tests check every index in a kernel. Users' kernels do not, so the releases' recordings are replayed that way too.
test-slow: install
	$(PYTEST) -m slow
	NUMBA_BOUNDSCHECK=0 $(PYTEST) tests/released

# Measures each table of docs/benchmarks.md that is stale, and writes it into the page.
benchmarks: install
	$(BIN)/pip install --quiet --constraint constraints.txt pyjobshop==0.0.9
	$(BIN)/python benchmarks/page.py

# A wheel and a git URL, each installed in a clean environment outside the checkout. Both use the last commit.
check-installs:
	$(PYTHON) tests/installs.py

# The tests, with each dependency at the lowest version that pyproject.toml allows. That torch is several GB.
check-lowest:
	$(PYTHON) tests/lowest.py

# The recipes of docs/libraries.md, with those libraries in an environment of their own.
check-recipes:
	$(PYTHON) tests/recipes.py

lint: install
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	cd $(LINKS) && ../bin/mypy --config-file ../../pyproject.toml --cache-dir ../../.mypy_cache -p shopgym

# The manual as a site, in out/docs. Any warning, such as a broken link, is an error.
docs: install
	$(BIN)/sphinx-build --quiet --fail-on-warning --fresh-env --builder html docs out/docs

format: install
	$(BIN)/ruff format .
	$(BIN)/ruff check --fix .
	$(BIN)/python tests/feature_tables.py
