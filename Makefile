# Every target sets up what it needs, in a virtual environment inside the checkout.

PYTHON ?= python3
PYTHON_JAZZY ?= python3.12
PYTHON_OLDEST ?= python3.10

# The wheels must never be installed over a sourced ROS 2, so each case has its own environment.
ifneq ($(and $(ROS_DISTRO),$(shell $(PYTHON) -c 'import rclpy; print(1)' 2>/dev/null)),)
VENV := .venv-$(ROS_DISTRO)
VENV_FLAGS := --system-site-packages
RUN_EXTRAS := record
TEST_EXTRAS := record,dev
else
VENV := .venv
RUN_EXTRAS := ros,record
TEST_EXTRAS := ros,record,dev,generators
endif
BIN := $(VENV)/bin
PIP := python -m pip install --quiet --disable-pip-version-check
UNSOURCED := env -u PYTHONPATH -u AMENT_PREFIX_PATH -u LD_LIBRARY_PATH -u ROS_DISTRO
VIEW := (cd out && exec ../$(BIN)/relay-coord view --until-end) & trap "kill $$! 2>/dev/null; wait" EXIT;

# Hundreds of processes import the same modules, so the first must leave them compiled.
unexport PYTHONDONTWRITEBYTECODE

# test/conftest.py says why three workers suit two cores.
define pytest
$(1) -m pytest --numprocesses 3 --dist loadgroup -m 'not alone'
$(1) -m pytest -m alone
endef

.PHONY: demo test lint install bench mesh ns3 soak test-gazebo test-jazzy test-oldest clean

install: $(VENV)/.installed

demo: export ROS_AUTOMATIC_DISCOVERY_RANGE = LOCALHOST
demo: install
	@mkdir -p out
	@$(if $(DISPLAY)$(WAYLAND_DISPLAY),$(VIEW)) \
	$(BIN)/relay-coord run paper --lockstep --steps 1000 --plot out/demo.png

test: lint
	$(call pytest,$(BIN)/python)

lint: $(VENV)/.developing
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

bench: $(VENV)/.developing
	@printf '| what | measured | baseline | ratio | target |\n| --- | --- | --- | --- | --- |\n'
	@$(BIN)/python benchmarks/planning.py
	@$(BIN)/python benchmarks/comparing.py
	@$(BIN)/python benchmarks/placement.py
	@$(BIN)/python benchmarks/exploring.py intake
	@$(BIN)/python benchmarks/shifts.py rest
	@$(BIN)/python benchmarks/nodes.py
	@$(BIN)/python benchmarks/wire_bytes.py

mesh: install
	$(BIN)/python -m benchmarks.mesh

ns3: $(VENV)/.developing
	$(BIN)/python benchmarks/ns3/compare.py

soak: $(VENV)/.developing
	$(BIN)/python benchmarks/soak.py

test-gazebo: $(VENV)/.developing
	$(BIN)/python -m pytest --numprocesses 2 --dist worksteal test/ros/gazebo

test-jazzy:
	$(UNSOURCED) $(PYTHON_JAZZY) -m venv .venv-jazzy-wheels
	touch .venv-jazzy-wheels/COLCON_IGNORE
	$(UNSOURCED) .venv-jazzy-wheels/bin/$(PIP) --editable '.[jazzy,record,dev]'
	$(call pytest,$(UNSOURCED) .venv-jazzy-wheels/bin/python)

# PyYAML 5.4 has no wheel for Python 3.10, and builds only with an old Cython.
test-oldest:
	$(UNSOURCED) $(PYTHON_OLDEST) -m venv .venv-oldest
	touch .venv-oldest/COLCON_IGNORE
	$(UNSOURCED) .venv-oldest/bin/$(PIP) 'cython<3' wheel
	$(UNSOURCED) .venv-oldest/bin/$(PIP) --no-build-isolation --requirement test/ubuntu_22.04.txt
	$(UNSOURCED) .venv-oldest/bin/$(PIP) --constraint test/ubuntu_22.04.txt --editable '.[record,test]'
	$(UNSOURCED) .venv-oldest/bin/python -m pytest

clean:
	rm -rf .venv .venv-* .*_cache .hypothesis *.egg-info build dist

# Ubuntu 22.04's pip would build with the system's setuptools 59, and put no relay-coord in bin/.
$(VENV)/COLCON_IGNORE:
	@echo "Installing into $(VENV); the first time takes a minute or two."
	$(PYTHON) -m venv $(VENV_FLAGS) $(VENV)
	$(BIN)/$(PIP) 'pip>=23'
	touch $@

$(VENV)/.installed: setup.py | $(VENV)/COLCON_IGNORE
	$(BIN)/$(PIP) --editable '.[$(RUN_EXTRAS)]'
	touch $@

$(VENV)/.developing: setup.py | $(VENV)/COLCON_IGNORE
	$(BIN)/$(PIP) --editable '.[$(TEST_EXTRAS)]'
	touch $@ $(VENV)/.installed
