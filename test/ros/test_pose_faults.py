"""Two Burgers inside a geofence. In mid-drive one's odometry jumps, and the other's freezes."""

import json
import time

import yaml
from geometry_msgs.msg import PoseStamped
from std_msgs.msg import Bool
from support.robots import robots_of
from support.scenarios import saved

from relay_coord.ros.adapters.robot.cmd_vel import ZEROS_FOR

TWO_BURGERS = """
version: 1
bases:
  - {name: base1, position: [0, 0]}
  - {name: base2, position: [8, 0]}
relays:
  - {name: relay1, position: [0.4, 0.9]}
  - {name: relay2, position: [1.4, -0.8]}
links: chain
cost: {kappa_c: 1, kappa_m: 20, alpha: 0.95}
robot: {preset: turtlebot3_burger, pose_source: start_relative_odometry}
safety:
  geofence: [[-0.5, -1.5], [8.5, -1.5], [8.5, 1.5], [-0.5, 1.5]]
"""


def test_they_stop_say_why_leave_cmd_vel_free_and_go_on_after_resume(probe, start, tmp_path):
    data = yaml.safe_load(TWO_BURGERS)
    path, statuses = saved(data, tmp_path), probe.statuses()
    robots = robots_of(probe.node, data, wheeled=True, from_start=True)
    first, second = robots.values()
    told, places = probe.collect(PoseStamped, "/relay1/relay/pose"), probe.positions(robots)
    switch = probe.node.create_publisher(Bool, "/relay_coord/stop", 10)
    start("run", path, "--sim", "none", "--only", "relay1,relay2,planner")
    probe.until(lambda: abs(first.position - (0.4 + 0.9j)) > 0.8 and told)
    at_fault = [first.position, second.position]
    first.error, second.is_frozen = 26 + 14j, True

    probe.until_said(statuses, "relay1", "standing still: its pose jumped")
    probe.until_said(statuses, "relay2", "standing still: its pose does not change")
    doctor = start("doctor", path, "--json", "--timeout", 6)
    # Silence is counted in ticks: while this process waits for a core, it hears no command either.
    counts = []
    probe.node.create_timer(0.1, lambda: counts.append(len(first.commands) + len(second.commands)))

    def is_quiet():
        return len(counts) > 10 and counts[-11] == len(first.commands) + len(second.commands)

    probe.until(lambda: is_quiet() and doctor.status is not None)
    for robot, before in zip(robots.values(), at_fault, strict=True):
        assert robot.is_told_to_stand and abs(robot.position - before) < 0.5
    found = json.loads(doctor.stdout)["robots"]
    assert "odometry or localisation jumped" in found["relay1"][-1]["remedy"]
    assert "pose source has hung" in found["relay2"][-1]["remedy"]

    second.is_frozen, stopped_at = False, first.position
    word = Bool(data=False)
    probe.node.create_timer(0.1, lambda: switch.publish(word))
    probe.until(lambda: abs(first.position - stopped_at) > 0.2 and second.is_told_to_drive)
    probe.until(lambda: all(abs(places[name] - r.position) < 0.1 for name, r in robots.items()))
    assert max(abs(message.pose.position.y) for message in told) < 1.5

    # During a stop, the watchdog must not take a lost pose as a reason to fight a joystick.
    word.data = True
    probe.until_said(statuses, "relay1", "the fleet is stopped")
    told.clear()  # the watchdog leaves the robot alone once the relay has outlived its zeros
    probe.until(lambda: len(told) * 0.1 > ZEROS_FOR + 0.5)
    probe.until(lambda: is_quiet() and first.is_told_to_stand)
    count, first.reports, lost_at = len(first.commands), False, time.monotonic()
    probe.until(lambda: time.monotonic() - lost_at > 1.5)
    assert len(first.commands) == count
