"""What every node shares: its clock, its parameters, its environment and its wait loop."""

import os
import sys

import pytest
import rclpy
from rcl_interfaces.srv import ListParameters
from rclpy.parameter import Parameter
from rclpy.time import Time
from rosgraph_msgs.msg import Clock
from std_msgs.msg import Int32
from support.probe import LATCHED

from relay_coord.ros import private_rclpy
from relay_coord.ros.environment import NO_TYPE_LOOKUP, node_environment
from relay_coord.ros.runtime import FleetNode, OneShotTimer
from relay_coord.ros.wait_loop import spin
from relay_coord.shutdown import EXIT_STACK


@pytest.fixture
def make_node(domain):
    def make(*parameters):
        rclpy.init(args=["--ros-args", *(word for text in parameters for word in ("-p", text))])
        EXIT_STACK.callback(rclpy.try_shutdown)
        return FleetNode("under_test")

    with EXIT_STACK:
        yield make


@pytest.mark.timeout(60)
def test_ages_and_timers_go_on_across_a_reset_of_the_clock(make_node):
    node, fired = make_node("use_sim_time:=true"), []
    clocks = node.create_publisher(Clock, "/clock", 1)

    def set_clock(seconds):
        def is_set():
            clocks.publish(Clock(clock=Time(seconds=seconds).to_msg()))
            return node.get_clock().now().nanoseconds == seconds * 10**9

        spin(node, is_set)

    set_clock(1)
    timer = OneShotTimer(node, lambda: fired.append(node.now()))
    timer.set(1000.0)
    set_clock(500)
    heard_at = node.now()
    timer.set(heard_at + 2)
    set_clock(5)
    assert (node.now() - heard_at, fired, node.clock_resets) == (0, [], 1)
    set_clock(8)
    spin(node, lambda: fired)
    assert fired[0] - heard_at == pytest.approx(3)


@pytest.mark.timeout(60)
@pytest.mark.parametrize("has_private_names", [True, False])
def test_both_loops_serve_topics_timers_and_services(make_node, monkeypatch, has_private_names):
    if not has_private_names:
        names = (*private_rclpy.PRIVATE_NAMES, "Timer.renamed_since")
        monkeypatch.setattr(private_rclpy, "PRIVATE_NAMES", names)
    assert (private_rclpy.find_implementation() is not None) == has_private_names
    node, heard, answers = make_node(), [], []
    node.create_publisher(Int32, "/number", LATCHED).publish(Int32(data=7))
    node.create_subscription(Int32, "/number", heard.append, LATCHED)
    client = node.create_client(ListParameters, "~/list_parameters")
    node.every(0.05, lambda: answers.append(client.call_async(ListParameters.Request())))
    spin(node, lambda: heard and any(answer.done() for answer in answers))
    assert heard == [Int32(data=7)]


def test_given_parameters_are_found_without_the_private_attribute(make_node):
    node = make_node("scenario:=room", "robot.site:=lab")
    assert isinstance(vars(node).pop("_parameter_overrides")["scenario"], Parameter)
    assert private_rclpy.given_parameters(node).items() >= {("robot.site", "lab")}


def test_type_lookup_is_off_in_every_node_that_has_no_profile_of_the_users():
    name = "FASTDDS_DEFAULT_PROFILES_FILE"
    assert node_environment({"ROS_HOME": "ros"})[name] == str(NO_TYPE_LOOKUP)
    assert node_environment({"ROS_HOME": "ros", name: "own.xml"}) == {}


def test_a_fleet_runs_and_respawns_in_a_service_managers_bare_environment(
    probe, start_program, domain, tmp_path
):
    kept = ("PYTHONPATH", "AMENT_PREFIX_PATH", "LD_LIBRARY_PATH", "ROS_DISTRO")  # by setup.bash
    bare = [f"{name}={os.environ[name]}" for name in kept if name in os.environ]
    bare += [f"ROS_DOMAIN_ID={domain}", f"TMPDIR={tmp_path}"]
    command = (sys.executable, "-m", "relay_coord", "run", "room", "--only", "planner", "--respawn")
    statuses = probe.statuses()
    run = start_program("env", "-i", "-C", "/", *bare, *command)
    probe.until_said(statuses, "planner", "planned")
    (first := run.node("/relay_coord/planner")).kill()
    probe.until(lambda: "starting it again" in run.stderr)
    said = probe.statuses()
    probe.until_said(said, "planner", "planned")
    assert run.node("/relay_coord/planner") != first and run.stderr.count("starting it again") == 1
