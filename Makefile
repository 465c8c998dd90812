PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
PEERS := $(VENV)/wake-models
PLAIN := $(VENV)/plain
LMOM := $(VENV)/r-lmom
RFAST := $(VENV)/r-rfast
export WEIBFAST_LMOM := $(abspath $(LMOM))/bin/Rscript
INSTALL := $(BIN)/python -m pip install --quiet
CORE := setup.py $(shell find weibfast -name '*.pyx' -o -name '*.pxd' -o -name '*.c' -o -name '*.h')
SAMPLE := weibfast/datasets/nycflights13.csv
# Shows what a command printed only if it fails.
logged = $(1) >$(VENV)/$(@F).log 2>&1 || { cat $(VENV)/$(@F).log; exit 1; }

.PHONY: demo test simulations calibration damage-rates lint parity hand-offs plain-c plain-install free-threaded newest-python lowest-versions docs record bench sanitize dist-test clean

demo: $(VENV)/.built
	@$(BIN)/weibfast fit $(SAMPLE) --by station --unit mph --to-unit m/s --max-speed 90 --recording auto --quiet

test: $(VENV)/.built $(VENV)/.with-test
	$(BIN)/python -m pytest -q -n auto --maxprocesses 4 --dist loadgroup -m "not simulation"

simulations: $(VENV)/.built $(VENV)/.with-test
	$(BIN)/python -m pytest -q -n auto --maxprocesses 4 --dist loadgroup -m simulation

calibration: $(VENV)/.built $(VENV)/.with-test
	$(BIN)/python -m tests.inference.calibration 600

# WEIBFAST_SHARED names the folder that holds the providers' files, in `files`.
damage-rates: $(VENV)/.built $(VENV)/.with-test
	$(BIN)/python -m tests.damage.rates

lint: $(VENV)/.with-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	PATH="$(abspath $(BIN)):$$PATH" cython-lint $(filter %.pyx %.pxd,$(CORE)) $(wildcard tests/compatibility/*.pyx)
	$(BIN)/lint-imports --no-cache
	$(BIN)/python checks/core_layers.py
	$(BIN)/python checks/row_layout.py
	$(BIN)/mypy
	$(BIN)/mypy --warn-unused-ignores --follow-imports=silent checks/user_script.py

parity: $(VENV)/.built $(VENV)/.with-test $(VENV)/.rpy2 $(LMOM)/bin/Rscript
	$(BIN)/python -m pytest -q -n auto --maxprocesses 4 r_parity

hand-offs: $(VENV)/.built $(PEERS)/.installed
	$(PEERS)/bin/python -m pytest -q hand_offs

plain-c: $(VENV)/.built $(VENV)/.with-test
	bash checks/plain_c.sh $(abspath $(BIN))/python

# An environment with the declared dependencies and nothing else, which uses the build in place.
plain-install: $(VENV)/.built
	$(PYTHON) -m venv --clear --without-pip $(PLAIN)
	$(BIN)/python .ci/requirements.py > $(PLAIN)/requirements.txt
	@$(call logged,$(BIN)/python -m pip --python $(PLAIN)/bin/python install --requirement $(PLAIN)/requirements.txt)
	@$(call logged,PYTHONPATH="$(CURDIR)" $(PLAIN)/bin/python checks/plain_install.py)

# polars has no build for this Python, so only tests that read no file can run.
free-threaded: $(VENV)/.installed
	$(BIN)/python .ci/requirements.py | grep -v polars > $(VENV)/$@.txt
	printf '%s\n' pytest hypothesis mpmath >> $(VENV)/$@.txt
	bash checks/other_python.sh python-freethreading=3.14 $(VENV)/$@.txt tests/test_threads.py tests/core/test_fast_paths.py tests/core/test_effort.py

newest-python: $(VENV)/.installed
	{ $(BIN)/python .ci/requirements.py; $(BIN)/python .ci/requirements.py test; } > $(VENV)/$@.txt
	bash checks/other_python.sh python=3.14 $(VENV)/$@.txt -n auto --maxprocesses 4 --dist loadgroup

# Each declared lower bound becomes the version to install. setuptools only builds, so it is left free.
lowest-versions: $(VENV)/.installed
	{ $(BIN)/python .ci/requirements.py; $(BIN)/python .ci/requirements.py test; } | sed '/^setuptools/!s/>=/==/' > $(VENV)/$@.txt
	echo 'pyparsing<3.3  # Later ones warn about the lowest Matplotlib.' >> $(VENV)/$@.txt
	bash checks/other_python.sh python=3.10 $(VENV)/$@.txt -n auto --maxprocesses 4 --dist loadgroup

docs: $(VENV)/.built $(VENV)/.with-docs
	$(BIN)/mkdocs build --strict

record: $(VENV)/.built $(VENV)/.with-test $(VENV)/.rpy2 $(LMOM)/bin/Rscript
	$(BIN)/python -m r_parity.record

bench: $(VENV)/.built $(VENV)/.with-bench $(PEERS)/.installed $(RFAST)/bin/Rscript
	$(PEERS)/bin/python -m pip install --quiet numba
	-$(MAKE) $(VENV)/.rpy2
	$(BIN)/python -m compileall -q weibfast
	WEIBFAST_RFAST=$(abspath $(RFAST))/bin/Rscript WAKE_PYTHON=$(abspath $(PEERS))/bin/python $(BIN)/python -m benchmarks

sanitize: $(VENV)/.with-test
	bash checks/sanitize.sh $(abspath $(BIN))/python

dist-test: $(VENV)/.installed
	bash checks/install.sh $(abspath $(BIN))/python

clean:
	rm -rf $(VENV) build dist site *.egg-info
	find weibfast -name '*.so' -delete

$(VENV)/.installed: pyproject.toml
	@echo 'Setting up $(VENV) and compiling, which takes about a minute'
	@$(PYTHON) -m venv $(VENV)
	@$(call logged,$(INSTALL) 'pip>=24' 'setuptools>=77' 'Cython>=3.1' 'numpy>=2.0')
	@$(call logged,$(INSTALL) --no-build-isolation --editable .)
	@touch $@

# Compiles only what changed since the install, which built everything.
$(VENV)/.built: $(VENV)/.installed $(CORE)
	@test -z "$$(find $(CORE) -newer $<)" || $(call logged,$(BIN)/python setup.py build_ext --inplace)
	@$(BIN)/python -m compileall -q weibfast
	@touch $@

# An extra's requirements, without building the package again.
$(VENV)/.with-%: $(VENV)/.installed
	$(BIN)/python .ci/requirements.py $* > $@.txt
	@$(call logged,$(INSTALL) --requirement $@.txt)
	touch $@

# rpy2 3.6 needs a symbol that R has only from 4.5.
$(VENV)/.rpy2: $(VENV)/.installed
	@Rscript -e 'library(fitdistrplus)' >/dev/null 2>&1 || { echo 'This needs R with fitdistrplus; see docs/r.md'; exit 1; }
	$(INSTALL) "$$(Rscript -e 'cat(if (getRversion() < "4.5") "rpy2==3.5.17" else "rpy2")')"
	touch $@

# Debian has neither lmom nor Rfast, so each comes with an R of its own from conda-forge.
$(VENV)/r-%/bin/Rscript: | $(VENV)/.installed
	@$(call logged,micromamba create --yes --prefix $(abspath $(VENV))/r-$* --override-channels --channel conda-forge r-$*)

# The wake models need much that weibfast does not, so they have an environment of their own. It uses the build in place.
$(PEERS)/.installed: hand_offs/requirements.txt | $(VENV)/.installed
	$(PYTHON) -m venv $(PEERS)
	$(BIN)/python .ci/requirements.py > $(PEERS)/requirements.txt
	@$(call logged,$(PEERS)/bin/python -m pip install --no-compile --requirement $< --requirement $(PEERS)/requirements.txt)
	touch $@
