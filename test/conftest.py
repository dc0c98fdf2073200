import importlib.util
import itertools
import os

import pytest
from hypothesis import HealthCheck, settings

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")

pytest.register_assert_rewrite("support")

collect_ignore = [] if importlib.util.find_spec("rclpy") else ["ros"]

# No test may reach the network, whatever the developer's shell is set up for.
os.environ["ROS_AUTOMATIC_DISCOVERY_RANGE"] = "LOCALHOST"
if os.environ.get("ROS_DISTRO") == "humble":
    os.environ["ROS_LOCALHOST_ONLY"] = "1"
for variable in (
    "ROS_STATIC_PEERS",
    "ROS_DISCOVERY_SERVER",
    "FASTDDS_DEFAULT_PROFILES_FILE",
    "FASTRTPS_DEFAULT_PROFILES_FILE",
    "RELAY_COORD_MESH_PROFILE",
):
    os.environ.pop(variable, None)

# The workers fill the cores already, and OpenBLAS's idle threads spin in every process.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

# A domain of its own keeps each test clear of what a killed node left in the last one's graph.
_WORKER = int(os.environ.get("PYTEST_XDIST_WORKER", "gw0").removeprefix("gw")) % 8
_DOMAINS = itertools.cycle(range(20 + _WORKER * 10, 30 + _WORKER * 10))


@pytest.fixture
def domain(monkeypatch):
    number = next(_DOMAINS)
    monkeypatch.setenv("ROS_DOMAIN_ID", str(number))
    return number


@pytest.fixture
def cli(capsys):
    """Run relay-coord in this process, and return its status, output and errors."""
    from relay_coord.cli.main import main

    def run(*words):
        status = main([str(word) for word in words])
        return (status, *capsys.readouterr())

    return run


# Under `make test` three workers share two cores. Tests of nodes in real time mostly wait, but fail
# if they must wait for a core, so only two of them run at once. The others fill the gaps at a lower
# priority, and every worker ends on those.
_REAL_TIME_GROUPS = ("real_time_1", "real_time_2")
_NICENESS = 5


def _is_real_time(item):
    return "domain" in item.fixturenames and not item.get_closest_marker("cpu_bound")


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(config, items):
    if config.getoption("loadgroup", False):
        for item, group in zip(filter(_is_real_time, items), itertools.cycle(_REAL_TIME_GROUPS)):
            item.add_marker(pytest.mark.xdist_group(group))


@pytest.hookimpl(tryfirst=True)
def pytest_runtest_setup(item):
    # Only root could undo this, but xdist hands out the groups before any single test.
    if item.config.getoption("loadgroup", False) and not _is_real_time(item):
        os.nice(max(_NICENESS - os.nice(0), 0))
