"""One relay, in the middle of a chain of three, with the test playing its neighbours."""

import math
from dataclasses import replace

import pytest
from support.scenarios import chain

from relay_coord import load_scenario, plan
from relay_coord.agent.agent import PLANNER
from relay_coord.agent.controller import Controller
from relay_coord.geometry import STAND_STILL, Pose
from relay_coord.protocol.gains import Gains
from relay_coord.protocol.messages import Beacon, Estimate, Position

HERE = Pose(4 + 3j)


class Bench:
    def __init__(self, policy="eap3", rounds=None, planned=True, **more):
        self.scenario = load_scenario(chain([(2, 0), (4, 3), (8, 0)], **more))
        self.relay_plan = plan(self.scenario, policy, rounds=rounds).relay_plans()[1]
        self.relay = Controller(self.scenario, "r2", command_period=0.1)
        self.agent = self.relay.agent
        self.beacon = Beacon(self.scenario.fingerprint, self.relay_plan.plan, 0, 0, 3, True)
        self.now = 100.0
        self.hear("r1", self.beacon)
        if planned:
            self.hear(PLANNER, self.relay_plan)

    def hear(self, sender, message):
        self.agent.hear(self.now, sender, message)

    def begin(self, pose=HERE, heard=("r1", "r3"), late=0):
        self.now += self.scenario.step_period
        if pose:
            self.relay.sense(self.now, pose)
        for name in heard:
            self.hear(
                name,
                Position(self.scenario.starts[name], self.now, self.agent.clock.step + 1 - late),
            )
        return self.relay.update(self.now)

    def finish(self):
        return self.relay.update(self.relay.wake_at)

    def step(self, **how):
        return self.begin(**how).command or self.finish().command

    def answer(self, number, senders=("r1", "r3"), **changes):
        estimate = Estimate(self.relay_plan.plan, self.agent.clock.step, number, (0j,))
        for name in senders:
            self.hear(name, replace(estimate, **changes))
        return self.relay.update(self.now)


def test_the_command_is_the_move_over_the_period_in_the_body_frame():
    command = Bench().step(pose=Pose(HERE.position, math.pi / 2))
    move = (2 + 8 - 2 * HERE.position) / (2 * 0.05 / 0.95 * 10 + 2)
    assert command.linear == pytest.approx(move / 0.1 * -1j)


@pytest.mark.parametrize(
    ("how", "hold_reason"),
    [
        ({"pose": None}, "it has no pose"),
        ({"pose": Pose(complex(math.nan, 0))}, "its pose is not finite"),
        ({"pose": Pose(4j, math.inf)}, "its pose is not finite"),
        ({"heard": ["r1"]}, "waiting for r3"),
    ],
)
def test_in_doubt_it_stands_still_and_says_why(how, hold_reason):
    bench = Bench()
    assert (bench.step(**how), bench.relay.hold_reason) == (STAND_STILL, hold_reason)


def test_without_a_plan_it_stands_still():
    bench = Bench(planned=False)
    assert (bench.step(), bench.relay.hold_reason) == (STAND_STILL, "waiting for a plan")


def test_stale_pose_commands_zero():
    bench = Bench()
    assert bench.step() != STAND_STILL
    commands = [bench.step(pose=None) for _ in range(6)]
    assert (commands[-1], bench.relay.hold_reason) == (STAND_STILL, "its pose is stale")


def test_a_stop_does_not_wait_for_the_next_step():
    bench = Bench()
    bench.step()
    bench.agent.stop.request(True)
    assert bench.relay.update(bench.now + 0.001).command == STAND_STILL


@pytest.mark.parametrize("sender", [PLANNER, "r1"])
def test_a_new_relay_learns_of_a_stop_and_of_its_end(sender):
    bench = Bench()
    word = bench.relay_plan if sender == PLANNER else bench.beacon
    for count, moves in ((1, False), (0, False), (2, True), (1, True)):
        bench.hear(sender, replace(word, stop_count=count))
        assert (bench.step() != STAND_STILL) == moves


def test_within_a_long_step_the_robot_is_steered_again():
    bench = Bench(step_period=1.0)
    first = bench.step()
    assert bench.relay.wake_at == pytest.approx(bench.now + 0.1)
    assert bench.finish().command == first


def test_a_missed_round_gives_the_move_of_the_lower_degree():
    short, full = Bench("filter", rounds=1), Bench("filter", rounds=2)
    for bench in (short, full):
        assert bench.begin().command is None
    expected = short.answer(1).command
    full.answer(1)
    assert full.answer(2, senders=["r1"]).command is None
    assert full.finish().command.linear == pytest.approx(expected.linear)


def test_a_term_of_the_step_before_never_fills_a_round():
    bench = Bench("filter", rounds=1)
    bench.step()
    bench.begin()
    assert bench.answer(1, step=bench.agent.clock.step - 1).command is None
    assert bench.finish().command == Bench("filter", rounds=0).step()


def test_a_position_that_arrives_a_step_late_starts_no_rounds():
    bench = Bench("filter", rounds=2)
    bench.step()
    sent = bench.begin(late=1).messages
    assert not any(isinstance(message, Estimate) for message in sent)
    bench.answer(1)
    assert bench.finish().command == Bench("filter", rounds=0).step()


@pytest.mark.parametrize(
    ("changes", "reason"), [({"plan": 12345}, "foreign"), ({"values": (0j, 0j)}, "malformed")]
)
def test_an_estimate_that_does_not_belong_is_dropped_and_counted(changes, reason):
    bench = Bench("filter", rounds=1)
    bench.begin()
    assert bench.answer(1, **changes).command is None
    assert bench.agent.dropped == {reason: 2}


def test_a_neighbour_from_another_scenario_halts_it_until_that_is_mended():
    bench = Bench()
    bench.hear("r1", replace(bench.beacon, scenario=5))
    assert (bench.step(), bench.relay.hold_reason) == (STAND_STILL, "r1 runs another scenario")
    bench.hear("r1", bench.beacon)
    assert bench.step() != STAND_STILL


def test_a_plan_from_another_scenario_is_not_followed():
    bench = Bench(planned=False)
    bench.hear(PLANNER, replace(bench.relay_plan, scenario=5))
    assert (bench.step(), bench.relay.hold_reason) == (
        STAND_STILL,
        "the planner runs another scenario",
    )


def test_no_share_lifts_the_speed_limit():
    bench = Bench(robot={"max_speed": 0.3})
    bench.hear(PLANNER, replace(bench.relay_plan, gains=Gains({"r1": 1e3, "r3": 0.0})))
    assert abs(bench.step().linear) == pytest.approx(0.3)


def test_an_overtaken_position_does_not_replace_a_newer_one():
    bench = Bench()
    for stamp, x in ((50.0, 1), (49.9, 2), (50.0, 3)):
        bench.hear("r1", Position(x, stamp))
    assert bench.agent.positions.latest["r1"] == 1
    bench.hear("r1", Position(4, 2.0))  # its clock was set back
    assert bench.agent.positions.latest["r1"] == 4


def test_a_neighbour_that_is_ahead_sets_the_beat_and_one_behind_does_not():
    bench = Bench()
    bench.step()
    for step, delay in ((500, 0.03), (20, 0.05)):
        bench.hear("r1", replace(bench.beacon, step=step))
        bench.relay.update(bench.now + delay)
    assert (bench.agent.clock.step, bench.agent.clock.began) == (500, bench.now + 0.03)


@pytest.mark.parametrize("set_back", [5.0, 100.0])
def test_a_clock_that_is_set_back_neither_revives_the_dead_nor_kills_the_living(set_back):
    bench = Bench()
    bench.step()
    for _ in range(40):
        bench.step(heard=["r1"])
    healed = bench.step(heard=["r1"])
    bench.now -= set_back
    for _ in range(40):
        assert bench.step(heard=["r1"]) == healed != STAND_STILL
        assert bench.agent.neighbour_table.dead == {"r3"}
