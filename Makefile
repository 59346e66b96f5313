# Every target does its own set-up, in .venv. MULTIVAW_NO_COQ=1 keeps Coq from being installed.
PYTHON ?= python3
BIN := .venv/bin
PIP := $(BIN)/python -m pip install --quiet --disable-pip-version-check

# What `make data` has downloaded is used, unless MULTIVAW_DATA names another folder.
MULTIVAW_DATA ?= $(abspath $(wildcard data))
export MULTIVAW_DATA

CONTAINER ?= $(if $(shell command -v podman),podman,docker)
BASE ?= debian:13

# $(call writing_to,FOLDER) starts a container that can write to this folder of the clone. It runs as
# whoever owns the folder as seen from inside: the caller under Docker, and root if that is rootless.
mounting = $(CONTAINER) run --rm --security-opt label=disable -v "$(CURDIR)/$(1):/multivaw/$(1)"
writing_to = $(mounting) --user "$$($(mounting) multivaw stat -c %u:%g /multivaw/$(1))"

.PHONY: audit data container image pins deep report test lint bench bench-accuracy mutants coq

audit: .venv/.base coq
	$(BIN)/proofs-check run --out build/audit $(ARGS)

data: .venv/.base
	$(BIN)/python -m proofs_check.datasets data

# The audit with its proofs, on any system that has Docker or Podman.
container: image
	mkdir -p build/audit
	$(call writing_to,build/audit) \
		$(if $(MULTIVAW_DATA),-v "$$(cd "$$MULTIVAW_DATA" && pwd):/data:ro" -e MULTIVAW_DATA=/data) \
		multivaw proofs-check run $(ARGS)

image:
	@command -v $(CONTAINER) >/dev/null || { echo "This needs Docker or Podman."; exit 1; }
	$(CONTAINER) build --build-arg BASE=$(BASE) -t multivaw .

# Renew the record of the formal statements on the toolchain of BASE: see docs/proofs.md.
pins: image
	$(call writing_to,proofs_check/coq) multivaw python -m proofs_check.coq.renew

deep: .venv/.base coq
	$(BIN)/proofs-check run --profile deep --out build/deep $(ARGS)

# The committed report. Only a run that skipped nothing and failed nothing may replace it.
report: .venv/.base coq
	rm -rf build/report
	$(BIN)/proofs-check run --out build/report
	@if grep -q '"status": "skipped"' build/report/results.json; then \
		echo "REPORT.md is unchanged: some checks were skipped, as the lines above say."; exit 1; fi
	rm -rf docs/evidence
	mkdir docs/evidence
	cp -R build/report/figures build/report/witnesses build/report/results.json docs/evidence
	sed -E 's,\]\(([a-z]+\.md|figures/),](docs/evidence/\1,g' build/report/REPORT.md > REPORT.md
	for page in paper experiments beyond hypotheses code; do \
		sed 's,](REPORT\.md,](../../REPORT.md,' build/report/$$page.md > docs/evidence/$$page.md; done

test: .venv/.test coq
	$(BIN)/pytest -n auto $(ARGS)

lint: .venv/.lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

bench: .venv/.bench
	$(BIN)/python benchmarks/speed.py

# The peers pin their own dependencies, so they get an environment of their own.
bench-accuracy: .venv/.bench
	$(PYTHON) -m venv build/peers
	build/peers/bin/pip install --quiet statsforecast==2.1.1 hierarchicalforecast==1.5.3
	$(BIN)/python benchmarks/forecast_accuracy.py --peer-python build/peers/bin/python
	$(BIN)/python benchmarks/forecast_alarms.py
	$(BIN)/python benchmarks/forecast_speed.py --peer-python build/peers/bin/python

mutants: .venv/.test .venv/.mutants
	$(BIN)/python benchmarks/mutants.py $(ARGS)

coq: .venv/.base
	@$(BIN)/python -m proofs_check.coq.install

.venv/.base: pyproject.toml
	@$(PYTHON) -c 'import sys; sys.exit("Python 3.11 or later is needed: make PYTHON=..." if sys.version_info < (3, 11) else 0)'
	$(BIN)/python -m pip --version >/dev/null 2>&1 || $(PYTHON) -m venv .venv
	$(PIP) -e .
	@touch $@

# One stamp for each extra of pyproject.toml.
.venv/.%: .venv/.base
	$(PIP) -e '.[$*]'
	@touch $@
