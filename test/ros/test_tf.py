"""`pose_source: tf`, with the real tf2_ros where it is installed and a stand-in elsewhere."""

import json
import math
import sys
from importlib.util import find_spec

import pytest
from geometry_msgs.msg import Quaternion, Transform
from sensor_msgs.msg import LaserScan
from support import stand_ins
from support.messages import generated, sourced
from support.robots import lidar, robots_of
from support.scenarios import chain, evenly_spaced, saved

from relay_coord.ros.adapters.robot.scan_source import read_mounting, read_scan

SLOW = {"kappa_c": 1.0, "kappa_m": 1e4, "alpha": 0.95}


@pytest.fixture(scope="module")
def with_tf():
    if find_spec("tf2_ros"):
        return stand_ins.importable({})
    return stand_ins.importable(sourced(generated("tf2_msgs", "tf2_msgs"), stand_ins.HERE))


@pytest.fixture
def localise(start_program, with_tf):
    def start(data, *links, clock=0):
        robots = {}
        for relay in data["relays"]:
            name, is_shared = relay["name"], relay.get("robot", {}).get("pose_topic") == "/tf"
            robots[name] = {
                "topic": "/tf" if is_shared else f"/{name}/tf",
                "prefix": f"{name}/" if is_shared else "",
                "start": [*relay["position"], relay.get("heading", 0)],
            }
        setup = json.dumps({"links": links, "clock": clock, "robots": robots})
        return start_program(*stand_ins.command("localiser", setup), env=with_tf)

    return start


def test_robots_of_both_fleet_conventions_find_their_lidars_and_reach_their_places(
    probe, start, localise, with_tf, tmp_path
):
    data = chain([(1, 3), (4, -2), (5, 4)], robot={"pose_source": "tf"})
    for relay, heading in zip(data["relays"], (2.5, -1.0, 0.3), strict=True):
        relay["heading"] = heading
    for relay in data["relays"][1:]:
        relay["robot"] = {"pose_topic": "/tf"}
    data["robot"] |= {"scan_topic": "scan", "scan_offset": [0.1, 0]}
    for name, frame in (("r1", "laser"), ("r2", "r2/laser"), ("r3", "not_in_tf")):
        lidar(probe.node, name, frame=frame)
    robots = robots_of(probe.node, data, from_start=True)
    localise(data, "static", "wheels", "amcl")
    fleet = start("run", saved(data, tmp_path), "--sim", "none", "--no-watchdog", env=with_tf)

    def off():
        return [abs(robots[name].position - place) for name, place in evenly_spaced(robots).items()]

    probe.until(lambda: max(off()) < 0.05, timeout=90, describe=off)
    probe.until(lambda: fleet.stderr.count("(-0.06, 0.02), yaw 3.00, by tf") == 2)
    probe.until(lambda: "(0.10, 0.00), yaw 0.00, by `scan_offset`" in fleet.stderr)
    assert fleet.stderr.count("by `scan_offset`") == 1 and fleet.stderr.count("by tf") == 2


def test_a_lidar_that_hangs_upside_down_sweeps_clockwise():
    transform = Transform(rotation=Quaternion(x=math.cos(0.25), y=math.sin(0.25), z=0.0, w=0.0))
    scan = read_scan(LaserScan(angle_min=-1.0, angle_increment=0.5), read_mounting(transform))
    assert (scan.angle_min, scan.angle_increment) == (1, -0.5)
    assert scan.mounting.heading == pytest.approx(0.5)


def test_whichever_link_stops_the_robot_stands_until_it_is_back(
    probe, start, localise, with_tf, tmp_path
):
    data = chain([(1, 300)], cost=SLOW, robot={"pose_source": "tf"})
    robot, statuses = robots_of(probe.node, data, from_start=True)["r1"], probe.statuses()
    localise(data, "static", "wheels")
    path = saved(data, tmp_path)
    fleet = start(
        "run", path, "--sim", "none", "--only", "r1,planner", "--no-watchdog", env=with_tf
    )
    probe.until(lambda: "/r1/tf does not lead from 'map' to 'base_link'" in fleet.stderr)
    assert not robot.is_told_to_drive

    amcl = localise(data, "amcl")
    probe.until_said(statuses, "r1", "following")
    robot.reports = False
    probe.until_said(statuses, "r1", "its pose is stale")
    probe.until(lambda: robot.is_told_to_stand)

    robot.reports = True
    probe.until_said(statuses, "r1", "following")
    amcl.end()
    probe.until_said(statuses, "r1", "its pose is stale")
    probe.until(lambda: robot.is_told_to_stand)

    localise(data, "amcl")
    probe.until(lambda: robot.is_told_to_drive)


def test_a_robot_whose_clock_is_set_back_is_found_again(probe, start, localise, with_tf, tmp_path):
    data = chain([(1, 300)], cost=SLOW, robot={"pose_source": "tf"})
    robot, statuses = robots_of(probe.node, data, from_start=True)["r1"], probe.statuses()
    localise(data, "static")
    ahead = localise(data, "wheels", "amcl", clock=3600)
    path = saved(data, tmp_path)
    start("run", path, "--sim", "none", "--only", "r1,planner", "--no-watchdog", env=with_tf)
    probe.until_said(statuses, "r1", "following")
    ahead.end()
    probe.until_said(statuses, "r1", "its pose is stale")
    probe.until(lambda: robot.is_told_to_stand)
    stood_at = robot.position
    localise(data, "wheels", "amcl")
    probe.until(lambda: abs(robot.position - stood_at) > 0.05)
    assert abs(robot.position - 5) < abs(stood_at - 5)


def test_without_tf2_ros_the_package_is_named(cli, monkeypatch, tmp_path):
    monkeypatch.setitem(sys.modules, "tf2_ros", None)
    monkeypatch.setenv("ROS_DISTRO", "jazzy")
    path = saved(chain([(1, 3)], robot={"pose_source": "tf"}), tmp_path)
    status, _, errors = cli("run", path, "--sim", "none")
    assert status == 1
    assert "apt install ros-jazzy-tf2-ros-py" in errors
