"""`--sim none`: the relays drive robots that know nothing of this package."""

import signal

import pytest
from geometry_msgs.msg import PoseStamped, PoseWithCovarianceStamped
from support.robots import ForeignRobot, robots_of
from support.scenarios import chain, evenly_spaced, saved

SLOW = {"kappa_c": 1.0, "kappa_m": 1e4, "alpha": 0.95}


def until_placed(probe, robots, places, tolerance=0.05):
    def off():
        return {name: abs(robots[name].position - place) for name, place in places.items()}

    probe.until(lambda: max(off().values()) < tolerance, timeout=90, describe=off)


def until_all(probe, robots, state):
    def states():
        return {name: getattr(robot, state) for name, robot in robots.items()}

    probe.until(lambda: all(states().values()), describe=states)


@pytest.mark.parametrize("order", ["planner relays robots", "robots relays planner"])
def test_robots_of_any_heading_reach_their_places_whatever_starts_first(
    probe, start, tmp_path, order
):
    data = chain([(1, 3), (4, -2), (5, 4)])
    for relay, heading in zip(data["relays"], (2.5, -1.0, 0.3), strict=True):
        relay["heading"] = heading
    path, statuses = saved(data, tmp_path), probe.statuses()
    for part in order.split():
        if part == "robots":
            robots = robots_of(probe.node, data)
        else:
            names = ["planner"] if part == "planner" else ["r1", "r2", "r3"]
            start("run", path, "--sim", "none", "--only", ",".join(names))
            probe.until(lambda names=names: statuses.keys() >= set(names))
    until_placed(probe, robots, evenly_spaced(robots))
    neighbours = [set(statuses[name]["neighbours"].split(",")) for name in robots]
    assert neighbours == [{"a", "r2"}, {"r1", "r3"}, {"r2", "b"}]


def test_each_relay_has_its_own_pose_source_and_command_type(probe, start, tmp_path):
    data = chain([(1, 3), (4, -2), (5, 4)])
    sources = ("start_relative_odometry", "pose", "pose_with_covariance")
    for relay, source in zip(data["relays"], sources, strict=True):
        relay |= {"heading": 2.0, "robot": {"pose_source": source}}
    statuses = probe.statuses()
    start("run", saved(data, tmp_path), "--sim", "none", "--no-watchdog")
    probe.until_said(statuses, "r1", "it has no pose")
    robots = {
        "r1": ForeignRobot(probe.node, "r1", (1, 3), 2.0, from_start=True, stamped=True),
        "r2": ForeignRobot(probe.node, "r2", (4, -2), -1.0, kind=PoseStamped),
        "r3": ForeignRobot(probe.node, "r3", (5, 4), 0.5, kind=PoseWithCovarianceStamped),
    }
    until_placed(probe, robots, evenly_spaced(robots))
    kinds = [probe.node.get_publishers_info_by_topic(f"/{name}/cmd_vel") for name in robots]
    types = [{each.topic_type.rpartition("/")[2] for each in found} for found in kinds]
    assert types == [{"TwistStamped"}, {"Twist"}, {"Twist"}]


@pytest.mark.parametrize(
    ("number", "how"),
    [(signal.SIGINT, "send_to_all"), (signal.SIGTERM, "send"), (signal.SIGKILL, "send")],
)
def test_a_signal_leaves_zero_commands_and_no_process(probe, start, tmp_path, number, how):
    data = chain([(1, 30), (4, 20)], cost=SLOW)
    robots = robots_of(probe.node, data)
    fleet = start("run", saved(data, tmp_path), "--sim", "none", "--no-watchdog")
    until_all(probe, robots, "is_told_to_drive")
    getattr(fleet, how)(number)
    probe.until(lambda: fleet.status is not None and not fleet.processes())
    until_all(probe, robots, "is_told_to_stand")
    assert fleet.status == 0 or number == signal.SIGKILL


def test_a_stale_pose_commands_zero_until_it_is_back(probe, start, tmp_path):
    data = chain([(1, 30)], cost=SLOW)
    robots, statuses = robots_of(probe.node, data), probe.statuses()
    start("run", saved(data, tmp_path), "--sim", "none", "--no-watchdog")
    until_all(probe, robots, "is_told_to_drive")
    robots["r1"].reports = False
    until_all(probe, robots, "is_told_to_stand")
    stood_at = robots["r1"].position
    probe.until_said(statuses, "r1", "standing still: its pose is stale")
    assert robots["r1"].position == stood_at != 1 + 30j
    robots["r1"].reports = True
    until_all(probe, robots, "is_told_to_drive")


def test_the_watchdog_stops_a_robot_whose_relay_is_killed(probe, start, tmp_path):
    data = chain([(1, 30)], cost=SLOW)
    robots = robots_of(probe.node, data, stamped=True)
    fleet = start("run", saved(data, tmp_path), "--sim", "none", "--only", "r1,planner")
    until_all(probe, robots, "is_told_to_drive")
    fleet.node("/r1/relay").kill()
    probe.until(lambda: "the relay is silent" in fleet.stderr)
    until_all(probe, robots, "is_told_to_stand")
    assert fleet.status is None
