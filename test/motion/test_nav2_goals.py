"""Which goals Nav2 gets, and when they are cancelled."""

import random

import pytest
from support.scenarios import chain

from relay_coord import load_scenario, plan
from relay_coord.agent.controller import Controller
from relay_coord.geometry import STAND_STILL, Pose
from relay_coord.motion.inputs import VelocityRequest
from relay_coord.motion.nav2_driver import Nav2Driver
from relay_coord.motion.nav2_goals import (
    FAILED,
    NO_ANSWER,
    NOT_RUNNING,
    SHORT,
    TAKEN_OVER,
    GoalState,
    Nav2Goals,
)
from relay_coord.sim.fleet import SimulatedFleet
from relay_coord.sim.network import ChannelFaults, Network

ACTIVE, SUCCEEDED, CANCELLED = GoalState.ACTIVE, GoalState.SUCCEEDED, GoalState.CANCELLED
GOAL = Pose(4 + 0j)


@pytest.fixture
def goals():
    """A goal was sent at time 0, and Nav2 drives to it."""
    goals = Nav2Goals()
    goals.hear_states(0, {b"old": GoalState.FAILED})
    goals.want(GOAL, 0j)
    assert goals.goal_to_send(0) == GOAL
    goals.hear_states(0, {b"old": GoalState.FAILED, b"own": ACTIVE})
    return goals


@pytest.mark.parametrize(
    ("now", "here", "wanted", "is_sent"),
    [(9, 0, 4.9, False), (9, 0, 5.1, True), (0.5, 0, 9, False), (9, 3.9, 4.05, False)],
)
def test_a_new_goal_is_sent_only_when_the_old_one_is_out_of_date(goals, now, here, wanted, is_sent):
    goals.want(Pose(wanted), here)
    assert (goals.goal_to_send(now) is not None, goals.trouble) == (is_sent, "")


def test_a_goal_that_was_reached_is_sent_again_only_if_the_robot_is_moved(goals):
    goals.hear_states(5, {b"own": SUCCEEDED})
    goals.want(GOAL, 3.76)
    assert goals.goal_to_send(60) is None
    goals.want(GOAL, 3)
    assert goals.goal_to_send(61) == GOAL


def test_a_goal_that_failed_is_reported_and_tried_again(goals):
    goals.hear_states(10, {b"own": GoalState.FAILED})
    assert (goals.goal_to_send(14), goals.trouble) == (None, FAILED)
    assert goals.goal_to_send(15.1) == GOAL
    goals.hear_states(15.2, {b"own": GoalState.FAILED, b"next": ACTIVE})
    assert (goals.goal_to_send(17), goals.trouble) == (None, "")


def test_a_goal_that_is_lost_or_has_no_nav2_is_reported_and_sent_again(goals):
    goals.wait_for_nav2()
    assert (goals.trouble, goals.goal_to_send(5)) == (NOT_RUNNING, GOAL)
    assert (goals.goal_to_send(7), goals.goal_to_send(8.1)) == (None, GOAL)
    assert goals.trouble == NO_ANSWER


def test_cancelling_goes_on_until_it_works_and_then_leaves_the_operators_goals_alone(goals):
    goals.want_none()
    assert [goals.should_cancel(now) for now in (1, 1.1, 1.3, 9)] == [True, False, True, True]
    goals.hear_states(9, {b"own": GoalState.FAILED})
    assert goals.is_cancelled
    goals.hear_states(10, {b"own": GoalState.FAILED, b"operator's": ACTIVE})
    assert not goals.should_cancel(11)


def test_a_goal_that_arrives_long_after_the_stop_is_cancelled(goals):
    goals.want(Pose(9 + 0j), 0j)
    assert goals.goal_to_send(2)
    goals.want_none()
    assert goals.should_cancel(2)
    goals.hear_states(2, {b"own": GoalState.FAILED})
    assert not goals.is_cancelled and not goals.should_cancel(6)
    goals.hear_states(7, {b"own": GoalState.FAILED, b"late": ACTIVE})
    assert goals.should_cancel(7)


def test_goals_lie_inside_the_fence_and_a_pace_of_zero_cancels():
    fence = [[-1, -1], [11, -1], [11, 1], [-1, 1]]
    data = chain([(1, 0)], robot={"radius": 0.2}, safety={"geofence": fence})
    driver = Nav2Driver(load_scenario(data), "r1")
    driver.steer(0, Pose(1 + 0j), VelocityRequest(1j, 1, goal=1 + 4j), {}, {})
    assert 0.5 < driver.goals.goal_to_send(0).position.imag <= 0.8
    driver.steer(1, Pose(1 + 0j), VelocityRequest(0j, 1, goal=1 + 4j), {}, {})
    assert driver.goals.should_cancel(1)


class Nav2Fleet(SimulatedFleet):
    """Each robot drives straight to its last goal at 0.3 m/s."""

    def start(self, name):
        super().start(name)
        if name != "planner":
            driver = Nav2Driver(self.scenario, name)
            self.relays[name] = Controller(self.scenario, name, 0.1, driver=driver)
            self.transport.offer_plan(self.now, name)

    def drive(self, name, seconds):
        goals, body, sent = self.relays[name].motion.goals, self.bodies[name], self.sent[name]
        assert self.commands[name] == STAND_STILL
        if goal := goals.goal_to_send(self.now):
            sent.append(goal.position)
        if sent:
            way = sent[-1] - body.pose.position
            body.pose = Pose(body.pose.position + way * min(1, 0.3 * seconds / (abs(way) or 1)))
            goals.hear_states(self.now, {bytes(len(sent)): ACTIVE if way else SUCCEEDED})


def test_a_chain_spreads_out_on_few_goals_and_then_sends_no_more():
    scenario = load_scenario(chain([(1, 3), (4, -2), (5, 4)]))
    fleet = Nav2Fleet(plan(scenario), Network(ChannelFaults(), 0))
    fleet.sent = {name: [] for name in fleet.bodies}
    counts = []
    for _ in range(2):
        for _ in range(400):
            fleet.step()
        counts.append(sum(map(len, fleet.sent.values())))
    assert counts[0] == counts[1] < 40
    for k, body in enumerate(fleet.bodies.values(), 1):
        assert abs(body.pose.position - 2.5 * k) < 0.4


def test_a_preempting_goal_that_is_reported_reached_too_early_is_sent_once_more(goals):
    moved = Pose(5.5 + 0j)
    goals.want(moved, 3.9)
    assert goals.goal_to_send(9) == moved
    goals.want(moved, 5.1)
    goals.hear_states(9, {b"second": SUCCEEDED})
    assert goals.goal_to_send(11) == moved
    goals.hear_states(12, {b"second": SUCCEEDED, b"third": SUCCEEDED})
    assert goals.goal_to_send(14) is None


@pytest.mark.parametrize("short", [0.4, 0.75])
def test_success_short_of_the_goal_is_blocked_and_is_tried_ever_more_rarely(goals, short):
    states, sent_at = {b"own": SUCCEEDED}, []
    goals.hear_states(10, states)
    for now in (tenth / 10 for tenth in range(100, 1000)):
        goals.want(GOAL, 4 - short)
        if goals.goal_to_send(now):
            sent_at.append(now)
            for state in (ACTIVE, SUCCEEDED):
                assert goals.trouble == SHORT
                states = states | {bytes(len(sent_at)): state}
                goals.hear_states(now, states)
        assert goals.trouble == SHORT
    assert sent_at == pytest.approx([15, 25, 55, 85], abs=0.5)
    goals.want(Pose(2j), 4 - short)
    assert (goals.goal_to_send(100), goals.trouble) == (Pose(2j), "")


@pytest.mark.parametrize(
    "states", [{b"own": CANCELLED}, {b"own": GoalState.FAILED, b"operator's": ACTIVE}]
)
def test_an_operators_cancel_or_goal_outlasts_new_goals_and_waits_until_resume(goals, states):
    goals.hear_states(3, states)
    for now in range(4, 100):
        goals.want(Pose(now + 0j), 0j) if now % 3 else goals.want_none()
        assert not goals.should_cancel(now) and not goals.goal_to_send(now)
        assert goals.trouble == TAKEN_OVER
    goals.resume()
    goals.want(GOAL, 0j)
    assert (goals.goal_to_send(100), goals.trouble) == (GOAL, "")


def test_a_stop_cancels_an_operators_goal_too(goals):
    goals.hear_states(3, {b"own": GoalState.FAILED, b"operator's": ACTIVE})
    goals.want_none()
    goals.rearm()
    assert goals.should_cancel(4)


def test_an_operators_cancel_also_ends_the_goal_that_was_on_its_way(goals):
    goals.want(Pose(9 + 0j), 0j)
    assert goals.goal_to_send(2)
    goals.hear_states(2, {b"own": CANCELLED})
    goals.hear_states(2.1, {b"own": CANCELLED, b"next": ACTIVE})
    assert goals.should_cancel(2.1) and goals.trouble == TAKEN_OVER


@pytest.mark.parametrize("seed", range(20))
def test_its_own_cancels_and_preemptions_are_never_taken_for_an_operators(seed):
    """Goals and status lists take up to 0.9 s each. A cancel is answered before the next goal."""
    rng, goals = random.Random(seed), Nav2Goals()
    states, to_nav2, from_nav2, waits, sent = {}, [], [], False, 0

    def post(queue, now, item):
        queue.append((max([now + rng.uniform(0, 0.9), *(due for due, _ in queue)]), item))

    def end_all(state):
        return {goal: state if old is ACTIVE else old for goal, old in states.items()}

    for now in (tenth / 10 for tenth in range(1000)):
        waits ^= rng.random() < 0.1
        goals.want_none() if waits else goals.want(Pose(now + 1 + 0j), complex(now))
        if goals.should_cancel(now):
            post(from_nav2, now, states := end_all(CANCELLED))
        elif goals.goal_to_send(now):
            post(to_nav2, now, bytes(sent := sent + 1))
        while to_nav2 and to_nav2[0][0] <= now:
            states = end_all(GoalState.FAILED) | {to_nav2.pop(0)[1]: ACTIVE}
            post(from_nav2, now, states)
        while from_nav2 and from_nav2[0][0] <= now:
            goals.hear_states(now, from_nav2.pop(0)[1])
        assert not goals.trouble
    assert sent > 20
