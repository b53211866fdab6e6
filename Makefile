# Each target installs what it needs. Debian packages are installed only where they are missing.
PYTHON ?= python3
BIN := .venv/bin
AS_ROOT := $(if $(filter 0,$(shell id -u)),,sudo)
APT := $(AS_ROOT) env DEBIAN_FRONTEND=noninteractive apt-get -qq -o DPkg::Lock::Timeout=300
need = dpkg-query -W -f='$${Status}\n' $(1) 2>&1 | grep -qv 'ok installed' \
	&& { $(APT) update && $(APT) install -y --no-install-recommends $(1); } || dpkg -s $(1) >/dev/null

.PHONY: demo test test-system lint tools clean

demo: .venv/installed
	$(BIN)/p300d demo

# More workers than cores: the live tests spend most of their time waiting for flashes.
test: lint tools
	$(BIN)/python -m compileall -q p300d
	$(BIN)/pytest -q -n 5 --dist loadfile --no-loadscope-reorder --durations=10

# Too slow for every commit, and needs root: real systemd, real Home Assistant, and aarch64 under qemu.
test-system: tools
	$(BIN)/pytest -q tests/system

lint: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-logo

tools: .venv/installed-dev
	@$(call need,$(shell cat apt-packages.txt))

$(BIN)/pip:
	@$(PYTHON) -c 'import ensurepip' 2>/dev/null || { $(call need,python3-venv); }
	$(PYTHON) -m venv .venv

.venv/installed: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install -q -e .
	@touch $@

.venv/installed-dev: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install -q -e '.[dev]'
	@touch $@ .venv/installed

clean:
	rm -rf .venv build dist .*_cache .hypothesis
