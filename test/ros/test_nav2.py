"""`driver: nav2`, against a stand-in for bt_navigator."""

import signal

from action_msgs.msg import GoalStatus
from std_msgs.msg import Bool
from support.robots import robots_of
from support.scenarios import chain, saved
from support.stand_ins.bt_navigator import BtNavigator


def test_nav2_gets_goals_and_every_reason_to_stop_cancels_them(probe, start, tmp_path):
    data = chain([(1, 3), (4, -2)], robot={"driver": "nav2", "max_speed": 3})
    path, robots, statuses = saved(data, tmp_path), robots_of(probe.node, data), probe.statuses()
    first, second = (BtNavigator(probe.node, *pair, speed=0.01) for pair in robots.items())
    stop = probe.node.create_publisher(Bool, "/relay_coord/stop", 10)
    fleet = start("run", path, "--sim", "none", "--only", "r1,planner")
    other = start("run", path, "--sim", "none", "--only", "r2", "--no-watchdog")

    def until_cancelled(navigator):
        probe.until(lambda: navigator.status == GoalStatus.STATUS_CANCELED)

    def until_driving():
        probe.until(lambda: first.is_driving and second.is_driving)

    until_driving()
    assert first.goals[0].header.frame_id == "map"
    for word, until_obeyed in ((True, lambda: until_cancelled(first)), (False, until_driving)):
        timer = probe.node.create_timer(0.1, lambda word=word: stop.publish(Bool(data=word)))
        until_obeyed()
        timer.cancel()

    robots["r2"].reports = False
    until_cancelled(second)
    robots["r2"].reports = True
    until_driving()

    other.send(signal.SIGTERM)
    until_cancelled(second)
    probe.until(lambda: first.is_driving and "r1" in statuses)
    fleet.node("/r1/relay").kill()
    until_cancelled(first)

    start("run", path, "--sim", "none", "--only", "r1,r2", "--no-watchdog")
    probe.until(lambda: second.is_driving)
    second.kill_navigator()
    until_cancelled(second)
    assert not any(robot.commands for robot in robots.values())


def test_an_operator_is_obeyed_but_not_the_watchdog_and_an_occupied_goal_is_blocked(
    probe, start, tmp_path
):
    data = chain([(1, 3)], robot={"driver": "nav2", "max_speed": 3})
    robot, statuses = robots_of(probe.node, data)["r1"], probe.statuses()
    nav2 = BtNavigator(probe.node, "r1", robot, speed=0.01)
    stop = probe.node.create_publisher(Bool, "/relay_coord/stop", 10)
    fleet = start("run", saved(data, tmp_path), "--sim", "none", "--only", "r1,planner")
    probe.until(lambda: nav2.is_driving and "r1" in statuses)

    relay = fleet.node("/r1/relay")
    relay.suspend()
    probe.until(lambda: nav2.status == GoalStatus.STATUS_CANCELED)
    relay.resume()
    probe.until(lambda: nav2.is_driving)
    statuses.clear()
    probe.until_said(statuses, "r1", "following")

    probe.until(lambda: nav2.is_driving)
    nav2.end(GoalStatus.STATUS_CANCELED)
    probe.until_said(statuses, "r1", "an operator cancelled")
    assert nav2.status == GoalStatus.STATUS_CANCELED

    nav2.speed, nav2.obstacle = 2.0, (5 + 0j, 0.75)
    probe.node.create_timer(0.1, lambda: stop.publish(Bool(data=False)))
    probe.until_said(statuses, "r1", "blocked: Nav2 ended short")
    assert 0.7 < abs(robot.position - 5) < 0.85
