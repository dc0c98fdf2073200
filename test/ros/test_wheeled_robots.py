"""The manual's first robot and the shipped room, on TurtleBot3s that know nothing of this package.

Each scenario gains a `scan_topic`, so that the relays go by the lidars too.
"""

import time
from itertools import combinations, pairwise

import yaml
from geometry_msgs.msg import Twist
from support.scenarios import evenly_spaced, saved
from support.turtlebot3 import TurtleBot3

from relay_coord import load_scenario

SPEED, TURN_RATE, TURN_ACCELERATION = 0.22, 2.84, 3.2
ROUNDING = 1e-9


def turtlebots_of(probe, data, walls):
    data["robot"]["scan_topic"], fleet = "scan", []
    return {r["name"]: TurtleBot3(probe.node, r, walls, fleet) for r in data["relays"]}


def until_finished(probe, robots, places):
    """Wait until all have rested at their places for 3 s. No pose may be doubted on the way."""
    statuses, moved_at = probe.statuses(), [time.monotonic()]

    def off():
        return [abs(robots[name].position - place) for name, place in places.items()]

    def has_finished():
        for status in statuses.values():
            assert "its pose does" not in status["message"]
        if max(off()) > 0.03 or not all(robot.is_told_to_stand for robot in robots.values()):
            moved_at[0] = time.monotonic()
        return time.monotonic() - moved_at[0] > 3

    probe.until(has_finished, timeout=150, describe=lambda: f"{off()} m off; {statuses}")
    assert all(statuses[name]["message"].startswith("following") for name in robots)


def test_first_robot_of_the_manual_finishes_in_a_hall_with_one_wall_in_range(
    probe, start, cli, tmp_path
):
    path = tmp_path / "one.yaml"
    cli("init", path, "--relays", 1, "--distance", 3, "--robot", "turtlebot3_burger")
    data = yaml.safe_load(path.read_text())
    robots = turtlebots_of(probe, data, walls=[(-20 + 6j, 20 + 6j)])
    doctor = start("doctor", saved(data, tmp_path))
    probe.until(lambda: doctor.status is not None)
    assert doctor.status == 0
    start("run", saved(data, tmp_path), "--sim", "none")
    until_finished(probe, robots, evenly_spaced(robots, span=3))


def test_four_burgers_whose_paths_cross_finish_within_every_limit(probe, start, tmp_path):
    data = yaml.safe_load(load_scenario("room").text)
    corners = [complex(*corner) for corner in data["safety"]["geofence"]]
    robots, trail = turtlebots_of(probe, data, list(pairwise([*corners, corners[0]]))), []
    probe.node.create_timer(0.02, lambda: trail.append([r.position for r in robots.values()]))
    start("run", saved(data, tmp_path), "--sim", "none")
    until_finished(probe, robots, evenly_spaced(robots, span=5))

    assert trail[0][0].real > trail[0][1].real and trail[0][2].real > trail[0][3].real
    closest = min(abs(a - b) for points in trail for a, b in combinations(points, 2))
    assert closest >= data["safety"]["min_separation"]
    longest = max(abs(a - b) for points in trail for a, b in pairwise([0, *points, 5]))
    assert longest <= data["safety"]["max_link_length"]
    assert all(-0.3 < p.real < 5.3 and abs(p.imag) < 1.8 for points in trail for p in points)
    for robot in robots.values():
        for twist in robot.commands:
            assert abs(twist.linear.x) <= SPEED + ROUNDING and twist.linear.y == 0
            assert abs(twist.angular.z) <= TURN_RATE + ROUNDING
        for before, after in pairwise(robot.commands):
            if Twist() not in (before, after):  # a robot in doubt is halted at once
                change = abs(after.angular.z - before.angular.z)
                assert change <= TURN_ACCELERATION * 0.1 + ROUNDING
    print(f"closest {closest:.3f} m, longest link {longest:.3f} m")
