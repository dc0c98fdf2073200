"""Where the nodes of a fleet are told to look for each other."""

import pytest

from relay_coord.bringup.discovery import (
    LOOPBACK_ONLY,
    MANY_PROCESSES,
    MAX_DEFAULT_PROCESSES,
    RANGE,
    discovery_environment,
)

PROFILE = "FASTDDS_DEFAULT_PROFILES_FILE"


@pytest.fixture
def installed(tmp_path, monkeypatch):
    """Return the environment of a ROS 2 with this middleware, and hide any other."""
    monkeypatch.setattr("sys.prefix", str(tmp_path / "python"))

    def install(middleware):
        (tmp_path / "lib").mkdir()
        (tmp_path / "lib" / f"lib{middleware}.so").touch()
        return {"AMENT_PREFIX_PATH": str(tmp_path)}

    return install


@pytest.mark.parametrize("processes", [1, MAX_DEFAULT_PROCESSES + 1])
@pytest.mark.parametrize(("is_simulated", "present"), [(False, {}), (True, {RANGE: "SUBNET"})])
def test_real_robots_and_a_wider_range_are_left_alone(is_simulated, processes, present):
    assert discovery_environment(is_simulated, processes, present) == {}


def test_a_small_simulated_fleet_needs_only_the_range():
    assert discovery_environment(True, MAX_DEFAULT_PROCESSES, {}) == {RANGE: "LOCALHOST"}
    assert (
        discovery_environment(True, MAX_DEFAULT_PROCESSES, {"ROS_DISTRO": "humble"})[
            "ROS_LOCALHOST_ONLY"
        ]
        == "1"
    )


def test_a_crowd_on_fast_dds_is_kept_to_loopback_by_its_profile(installed):
    added = discovery_environment(True, MAX_DEFAULT_PROCESSES + 1, installed("rmw_fastrtps_cpp"))
    assert added[PROFILE] == str(LOOPBACK_ONLY)
    assert (added[RANGE], added["RMW_IMPLEMENTATION"]) == ("SYSTEM_DEFAULT", "rmw_fastrtps_cpp")


@pytest.mark.parametrize(
    ("middleware", "present", "profile"),
    [
        ("rmw_cyclonedds_cpp", {}, str(MANY_PROCESSES)),
        ("rmw_fastrtps_cpp", {"RMW_IMPLEMENTATION": "rmw_cyclonedds_cpp"}, str(MANY_PROCESSES)),
        ("rmw_fastrtps_cpp", {"ROS_STATIC_PEERS": "192.0.2.10"}, str(MANY_PROCESSES)),
        ("rmw_fastrtps_cpp", {PROFILE: "own.xml"}, None),
        ("rmw_fastrtps_cpp", {"ROS_DISCOVERY_SERVER": "192.0.2.10"}, None),
    ],
)
def test_a_crowd_keeps_the_range_where_that_profile_would_not_do(
    installed, middleware, present, profile
):
    added = discovery_environment(True, MAX_DEFAULT_PROCESSES + 1, installed(middleware) | present)
    assert (added[RANGE], added.get(PROFILE)) == ("LOCALHOST", profile)
    assert "RMW_IMPLEMENTATION" not in added
