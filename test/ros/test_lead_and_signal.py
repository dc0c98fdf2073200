"""The base node and the signal node, in a fleet with a namespace, and the relay that hears them."""

import json
import os

import pytest
from geometry_msgs.msg import PoseStamped, Twist, TwistStamped
from std_msgs.msg import Float32
from support.robots import ForeignRobot
from support.scenarios import chain, saved

from relay_coord.bringup.nodes import NodeSpec
from relay_coord.bringup.processes import command_line

DUMP = """Station 02:00:00:00:00:0a (on mesh0)
\tinactive time:\t20 ms
\tsignal:  \t-127 [-127] dBm
Station 02:00:00:00:00:0b (on mesh0)
\tinactive time:\t60000 ms
\tsignal:  \t-50 [-52, -54] dBm
Station 02:00:00:00:00:ff (on mesh0)
\tinactive time:\t20 ms
\tsignal:  \t-40 dBm
"""
IW = """#!/bin/sh
[ "$*" = "dev mesh0 station dump" ] && cat "$(dirname "$0")/dump" 2>/dev/null && exit 0
echo "command failed: No such device (-19)" >&2
exit 237
"""


def test_a_leads_pose_and_measured_signals_reach_the_relay(probe, start, start_program, tmp_path):
    data = chain([(5, 0)], radio={"preset": "wifi_office"})
    data["bases"][0]["mac"] = "02:00:00:00:00:0A"
    lead = {"pose_source": "start_relative_odometry"}
    data["bases"][1] |= {"mac": "02:00:00:00:00:0b", "heading": 2.0, "robot": lead}
    path, statuses = saved(data, tmp_path), probe.statuses()
    (tmp_path / "iw").write_text(IW)
    (tmp_path / "iw").chmod(0o755)

    def start_node(kind, name, **parameters):
        node = NodeSpec(
            f"{kind}_node", kind, f"/site/{name}", {"scenario": str(path), **parameters}
        )
        return start_program(*command_line(node), env={"PATH": f"{tmp_path}:{os.environ['PATH']}"})

    lead = ForeignRobot(probe.node, "site/b", (10, 0), 2.0, from_start=True)
    lead.position += 1 + 2j
    ForeignRobot(probe.node, "site/r1", (5, 0))
    poses = probe.collect(PoseStamped, "/site/b/relay/pose")
    fresh, stale = (probe.collect(Float32, f"/site/r1/signal/{base}") for base in "ab")
    start_node("base", "b")
    start_node("relay", "r1")
    signal = start_node("signal", "r1", interface="mesh0")
    refused = {
        "no base with a `robot`": start_node("base", "a"),
        "-p interface:=mesh0": start_node("signal", "r1"),
    }

    probe.until(lambda: "No such device" in signal.stderr)
    (tmp_path / "dump").write_text(DUMP)
    probe.until(lambda: len(fresh) > 1 and len(poses) > 3)
    assert (fresh[0].data, stale) == (-127, [])
    place = poses[-1].pose.position
    assert abs(complex(place.x, place.y) - (11 + 2j)) < 1e-6
    stamps = [pose.header.stamp.sec + pose.header.stamp.nanosec * 1e-9 for pose in poses]
    assert stamps[-1] - stamps[0] > 0.18 * (len(stamps) - 1)
    probe.until(lambda: "dropped: implausible signal" in statuses.get("/site/r1", {}))
    for words, node in refused.items():
        assert node.wait() == 2 and words in node.stderr

    doctors = [start("doctor", path, "--json", *more) for more in ((), ("--namespace", "site"))]
    probe.until(lambda: None not in (doctor.status for doctor in doctors))
    elsewhere, here = (json.loads(doctor.stdout) for doctor in doctors)
    assert "--namespace /site" in elsewhere["fleet"][0]["remedy"]
    assert (here["fleet"], here["robots"]["b"]) == ([], [])
    assert [finding["fault"] for finding in here["robots"]["r1"]] == ["relay_says"]


@pytest.mark.parametrize("kind", [Twist, TwistStamped])
def test_a_lead_that_yields_is_held_to_the_limit_and_stands_without_one(
    probe, start_program, tmp_path, kind
):
    data = chain([(5, 0)], radio={"preset": "wifi_office"})
    data["bases"][1] |= {"yields": True, "robot": {"pose_source": "odometry"}}
    node = NodeSpec("base_node", "base", "/b", {"scenario": str(saved(data, tmp_path))})
    lead, wanted, limit = ForeignRobot(probe.node, "b", (10, 0), wheeled=True), kind(), Float32()
    twist = getattr(wanted, "twist", wanted)
    twist.linear.x, twist.angular.z = 1.0, 0.5
    driver = probe.node.create_publisher(kind, "/b/cmd_vel_unlimited", 1)
    planner = probe.node.create_publisher(Float32, "/b/relay/speed_limit", 1)
    driving = probe.node.create_timer(0.05, lambda: driver.publish(wanted))
    start_program(*command_line(node))

    def is_told(*command):
        return any((last.linear.x, last.angular.z) == command for last in lead.commands[-1:])

    probe.until(lambda: is_told(0.0, 0.5))
    limiting = probe.node.create_timer(0.1, lambda: planner.publish(limit))
    for limit.data, command in ((0.25, (0.25, 0.125)), (2.0, (1.0, 0.5))):
        probe.until(lambda command=command: is_told(*command))
    driving.cancel()
    limiting.cancel()
    probe.until(lambda: lead.is_told_to_stand)
