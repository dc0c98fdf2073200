"""Where the nodes of a fleet are told to look for each other."""

from pathlib import Path

import pytest

from relay_coord.bringup.discovery import (
    LOOPBACK_ONLY,
    MANY_PROCESSES,
    MAX_DEFAULT_PROCESSES,
    RANGE,
    discovery_environment,
    mesh_call_period,
    reason_to_use_network,
)
from relay_coord.errors import InputError
from relay_coord.ros.environment import mesh_environment

PROFILE, MESH = "FASTDDS_DEFAULT_PROFILES_FILE", "RELAY_COORD_MESH_PROFILE"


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
@pytest.mark.parametrize(
    ("is_confined", "present"), [(False, {}), (False, {RANGE: "SUBNET"}), (True, {RANGE: "OFF"})]
)
def test_real_robots_and_a_narrower_range_are_left_alone(is_confined, processes, present):
    assert discovery_environment(is_confined, processes, present) == {}


@pytest.mark.parametrize(
    ("asked", "is_partial", "more", "may_leave"),
    [
        (False, False, {}, False),
        (False, False, {RANGE: "SYSTEM_DEFAULT"}, False),
        (False, False, {"ROS_STATIC_PEERS": "192.0.2.10"}, False),
        (False, False, {PROFILE: str(MANY_PROCESSES)}, False),
        (False, False, {"CYCLONEDDS_URI": "unread.xml"}, False),
        (False, False, {PROFILE: "unread.xml", "RMW_IMPLEMENTATION": "rmw_cyclonedds_cpp"}, False),
        (False, True, {RANGE: ""}, False),
        (True, True, {RANGE: "LOCALHOST"}, False),
        (True, False, {}, True),
        (True, False, {RANGE: ""}, True),
        (False, True, {}, True),
        (False, True, {RANGE: "LOCALHOST", "ROS_STATIC_PEERS": "192.0.2.10"}, True),
        (False, False, {PROFILE: "own.xml"}, True),
        (False, False, {"ROS_DISCOVERY_SERVER": "192.0.2.10"}, True),
        (False, False, {"CYCLONEDDS_URI": "x", "RMW_IMPLEMENTATION": "rmw_cyclonedds_cpp"}, True),
    ],
)
def test_a_simulation_leaves_the_host_only_by_the_users_own_choice(
    installed, asked, is_partial, more, may_leave
):
    sourced = installed("rmw_fastrtps_cpp") | {RANGE: "SUBNET"}
    assert bool(reason_to_use_network(asked, is_partial, sourced | more)) == may_leave


def test_a_confined_fleet_calls_no_static_peer():
    added = discovery_environment(True, 1, {RANGE: "SUBNET", "ROS_STATIC_PEERS": "192.0.2.10"})
    assert added == {RANGE: "LOCALHOST", "ROS_STATIC_PEERS": ""}


def test_a_confined_fleet_calls_no_host_of_a_mesh():
    added = discovery_environment(True, 1, {RANGE: "SUBNET", MESH: "mesh.xml"})
    assert added == {RANGE: "LOCALHOST", MESH: ""}


@pytest.mark.parametrize("node", ["relay", "base", "planner", "monitor"])
def test_nodes_that_talk_across_hosts_take_the_mesh_profile_instead(node, tmp_path):
    (path := tmp_path / "mesh.xml").touch()
    general = dict.fromkeys((PROFILE, "FASTRTPS_DEFAULT_PROFILES_FILE"), "robot.xml")
    assert mesh_environment(node, general | {MESH: str(path)}) == dict.fromkeys(general, str(path))
    assert mesh_environment(node, general | {MESH: ""}) == {}
    with pytest.raises(InputError, match=f"{MESH} names 'absent.xml', which is no file"):
        mesh_environment(node, {MESH: "absent.xml"})


@pytest.mark.parametrize("node", ["watchdog", "signal", "simulator"])
def test_other_nodes_keep_the_hosts_profile(node):
    assert mesh_environment(node, {PROFILE: "robot.xml", MESH: "mesh.xml"}) == {}


def test_commands_allow_for_the_mesh_profiles_period_and_never_fail_over_it(tmp_path):
    shipped = Path(__file__).parents[1] / "config" / "fastdds_mesh.xml"
    assert mesh_call_period({MESH: str(shipped)}) == 20
    (broken := tmp_path / "broken.xml").write_text(shipped.read_text()[:-20])
    for present in ({}, {MESH: ""}, {MESH: "absent.xml"}, {MESH: str(broken)}):
        assert mesh_call_period(present) == 0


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
    present = installed(middleware) | present | {RANGE: "LOCALHOST"}
    added = discovery_environment(False, MAX_DEFAULT_PROCESSES + 1, present)
    assert (added[RANGE], added.get(PROFILE)) == ("LOCALHOST", profile)
    assert "RMW_IMPLEMENTATION" not in added
