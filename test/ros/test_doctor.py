"""Each fault that `doctor` names is caused here, on real nodes."""

import json
import math
import time

from geometry_msgs.msg import PoseStamped, PoseWithCovarianceStamped, Twist, TwistStamped
from nav_msgs.msg import Odometry
from rosgraph_msgs.msg import Clock
from sensor_msgs.msg import PointCloud2
from std_msgs.msg import Bool, String
from support.probe import LATCHED
from support.robots import ForeignRobot, lidar, robots_of
from support.scenarios import chain, saved
from support.stand_ins.bt_navigator import BtNavigator

from relay_coord.bringup.nodes import NodeSpec
from relay_coord.bringup.processes import command_line


def finished(probe, program):
    probe.until(lambda: program.status is not None)
    return program


def faults_in(program):
    report = json.loads(program.stdout)
    assert program.status == (0 if report["healthy"] else 1)
    subjects = {"fleet": report["fleet"], **report["robots"]}
    return {name: {f["fault"]: f for f in found} for name, found in subjects.items()}


def odometry(probe, name, x, *, clock=time.time, period=0.05, heading=0.0):
    """Publish that a robot stands at (x, 0)."""
    publisher = probe.node.create_publisher(Odometry, f"/{name}/odom", 10)

    def publish():
        message = Odometry()
        message.header.stamp.sec, message.header.stamp.nanosec = divmod(int(clock() * 1e9), 10**9)
        message.pose.pose.position.x = float(x)
        turn = message.pose.pose.orientation
        turn.z, turn.w = math.sin(heading / 2), math.cos(heading / 2)
        publisher.publish(message)

    probe.node.create_timer(period, publish)


def wheels(probe, name, kind=Twist, qos=10):
    return probe.collect(kind, f"/{name}/cmd_vel", qos)


def row_of(robots):
    """A scenario in which the k-th robot starts at (k, 0)."""
    data = chain([(k, 0) for k in range(1, len(robots) + 1)], span=len(robots) + 1)
    for relay, (name, robot) in zip(data["relays"], robots.items(), strict=True):
        relay |= {"name": name, "robot": robot}
    return data


def test_a_healthy_fleet_is_ok_before_and_after_it_has_driven(probe, start, tmp_path):
    data = chain([(1, 3), (4, -2)], robot={"pose_source": "start_relative_odometry"})
    path, robots = saved(data, tmp_path), robots_of(probe.node, data, from_start=True)
    doctor = start("doctor", path, "--timeout", 30)

    def keeps_off_the_wheels():
        assert probe.node.count_publishers("/r1/cmd_vel") == 0
        assert probe.node.count_subscribers("/r1/cmd_vel") <= 1
        return doctor.status is not None

    probe.until(keeps_off_the_wheels)
    assert (doctor.status, doctor.stdout.count("ready for its relay")) == (0, 2)
    assert not any(robot.commands for robot in robots.values())

    start("run", path, "--sim", "none", "--no-watchdog")
    probe.until(lambda: abs(robots["r1"].position.imag) < 1)
    doctor = finished(probe, start("doctor", path, "--only", "r1", "--timeout", 30))
    assert (doctor.status, doctor.stdout) == (0, "r1: ok, following filter\n")


def test_each_miswired_robot_is_told_its_own_fault_and_no_other(probe, start, tmp_path):
    expected = {
        "sound": ({}, None, None),
        "misplaced": ({}, "no_pose", "/misplaced/wheels/odom"),
        "mute": ({}, "no_pose", "switched on"),
        "mocap": ({"pose_topic": "pose"}, "pose_type", "`pose_source: pose`"),
        "slow": ({}, "slow_pose", "pose_timeout"),
        "lost": ({}, "bad_pose", "tracked"),
        "deaf": ({}, "no_listener", "namespace /deaf"),
        "jazzy": ({"cmd_vel_type": "twist"}, "cmd_vel_type", "`cmd_vel_type: auto`"),
        "odd": ({}, "cmd_vel_type", "`cmd_vel_topic`"),
        "picky": ({}, "qos", "volatile"),
        "zeroed": ({}, "far_from_start", "start_relative_odometry"),
        "carried": ({"pose_source": "start_relative_odometry"}, "far_from_start", "restart"),
        "late": ({}, "clock_skew", "chrony"),
        "no_tf": ({"pose_source": "tf"}, "no_pose", "namespace /no_tf"),
        "turtle": ({"pose_source": "turtlesim"}, "pose_type", "`pose_source: pose`"),
        "askew": ({"pose_source": "start_relative_odometry"}, "start_heading", "reset_pose"),
        "amcl": ({"pose_source": "pose_with_covariance"}, "slow_pose", "`pose_source: tf`"),
        "seeing": ({"scan_topic": "scan"}, None, None),
        "blind": ({"scan_topic": "scan"}, "no_scan", "lidar's driver"),
        "covered": ({"scan_topic": "scan"}, "bad_scan", "covered"),
        "sluggish": ({"scan_topic": "scan"}, "slow_scan", "scan_timeout"),
        "cloud": ({"scan_topic": "points"}, "scan_type", "planar"),
        "with_nav2": ({"driver": "nav2"}, None, None),
        "no_nav2": ({"driver": "nav2"}, "no_nav2", "start Nav2"),
    }
    data = row_of({name: robot for name, (robot, _, _) in expected.items()})
    data["bases"][1]["robot"] = {"pose_source": "pose"}
    x = {relay["name"]: relay["position"][0] for relay in data["relays"]}
    for name in ("sound", "deaf", "jazzy", "odd", "picky", "carried"):
        odometry(probe, name, x[name])
    for name in ("seeing", "blind", "covered", "sluggish", "cloud", "with_nav2", "no_nav2"):
        odometry(probe, name, x[name])
    odometry(probe, "askew", 0, heading=0.5)
    resting = PoseWithCovarianceStamped()
    resting.header.stamp.sec, resting.pose.pose.position.x = 1, x["amcl"]
    probe.node.create_publisher(type(resting), "/amcl/amcl_pose", LATCHED).publish(resting)
    probe.node.create_publisher(PointCloud2, "/cloud/points", 10)
    lidar(probe.node, "seeing")
    lidar(probe.node, "covered", distance=0)
    lidar(probe.node, "sluggish", period=1.5)
    BtNavigator(probe.node, "with_nav2", robot=None, speed=0)
    odometry(probe, "misplaced/wheels", x["misplaced"])
    odometry(probe, "mute", x["mute"], period=1000)
    odometry(probe, "slow", x["slow"], period=1.5)
    odometry(probe, "lost", math.nan)
    odometry(probe, "zeroed", 0)
    odometry(probe, "late", x["late"], clock=lambda: time.time() - 90)
    for name in ("mocap", "turtle"):
        ForeignRobot(probe.node, name, (x[name], 0), kind=PoseStamped)
    for name in expected.keys() - {"deaf", "jazzy", "odd", "picky", "mocap", "turtle", "with_nav2"}:
        wheels(probe, name)
    wheels(probe, "jazzy", TwistStamped)
    wheels(probe, "odd", String)
    wheels(probe, "picky", qos=LATCHED)

    # Slow discovery must still leave the time to hear a few of the slow robot's poses.
    doctor = ("doctor", saved(data, tmp_path), "--timeout", 9)
    as_json, as_text = start(*doctor, "--json"), start(*doctor)
    found = faults_in(finished(probe, as_json))
    for name, (_, fault, advice) in expected.items():
        assert list(found[name]) == ([fault] if fault else []), name
        assert not fault or advice in found[name][fault]["remedy"]
    assert found["b"]["no_pose"]["problem"] == "nobody publishes /b/pose"
    assert finished(probe, as_text).status == 1
    assert "deaf:\n  - nobody listens to /deaf/cmd_vel\n    fix: start" in as_text.stdout
    assert "s behind this host" in as_text.stdout


def test_faults_of_time_and_of_the_relays_themselves_are_named(
    probe, start, start_program, tmp_path
):
    data = row_of({"wall": {}, "simulated": {}, "twice": {}, "missing": {}})
    path, began, statuses = saved(data, tmp_path), time.monotonic(), probe.statuses()

    def simulated_time():
        return 1 + time.monotonic() - began

    def tick():
        message = Clock()
        message.clock.sec, message.clock.nanosec = divmod(int(simulated_time() * 1e9), 10**9)
        clocks[0].publish(message)

    def start_relay(name, **more):
        node = NodeSpec("relay_node", "relay", f"/{name}", {"scenario": str(path), **more})
        return start_program(*command_line(node))

    clocks = [probe.node.create_publisher(Clock, "/clock", 10) for _ in range(2)]
    ticking = probe.node.create_timer(0.02, tick)
    probe.node.create_publisher(Bool, "/relay_coord/stop", LATCHED).publish(Bool(data=True))
    for x, relay in enumerate(data["relays"], 1):
        name = relay["name"]
        odometry(probe, name, x, clock=simulated_time if name == "wall" else time.time)
        wheels(probe, name)
    for name in ("wall", "twice", "twice"):
        start_relay(name)
    start_relay("simulated", use_sim_time=True)
    for name in ("wall", "simulated", "twice"):
        probe.until_said(statuses, name, "stopped")
    probe.until(lambda: probe.node.count_publishers("/twice/relay/beacon") == 2)

    found = faults_in(finished(probe, start("doctor", path, "--json")))
    assert {name: set(faults) for name, faults in found.items()} == {
        "fleet": {"two_clocks"},
        "wall": {"simulated_time", "relay_says"},
        "simulated": {"simulated_time", "relay_says"},
        "twice": {"two_relays", "relay_says"},
        "missing": {"no_relay"},
    }
    assert "its relay is on wall time" in found["wall"]["simulated_time"]["problem"]
    assert "stamped with wall time" in found["simulated"]["simulated_time"]["problem"]
    assert "relay-coord resume" in found["wall"]["relay_says"]["remedy"]

    ticking.cancel()
    paused = finished(probe, start("doctor", path, "--only", "simulated", "--timeout", 8))
    assert "/clock does not advance" in paused.stdout


def test_an_empty_domain_is_named_as_such(start):
    doctor = start("doctor", "paper", "--json", "--timeout", 1)
    doctor.wait()
    assert "ROS_DOMAIN_ID" in faults_in(doctor)["fleet"]["nobody"]["remedy"]


def test_an_unknown_robot_is_refused_with_its_near_miss(cli):
    status, _, errors = cli("doctor", "paper", "--only", "relay11")
    assert status == 2 and "did you mean 'relay1'" in errors
