"""The tally that is kept from published poses."""

import math
import tracemalloc

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support.runs import in_real_time, simulated, tracker_of
from support.scenarios import chain

from relay_coord import load_scenario, plan
from relay_coord.analysis import pose_track, tally
from relay_coord.analysis.run_tracker import RunTracker
from relay_coord.analysis.text import summary_text
from relay_coord.protocol.messages import Position

SLOW = {"kappa_c": 1.0, "kappa_m": 200.0, "alpha": 0.95}
SCENARIO = load_scenario(chain([(1, 3), (4, -2), (5, 4)], cost=SLOW))
STEPS = 120
TRUTH, POSES = simulated(SCENARIO, STEPS)


def outcome_of(heard, **options):
    return tracker_of(SCENARIO, heard, **options).conclude()


def test_on_one_clock_the_tally_is_the_simulators():
    outcome = outcome_of(in_real_time(SCENARIO, POSES))
    assert (outcome.steps, outcome.policy, outcome.bytes) == (STEPS, TRUTH.policy, TRUTH.bytes)
    assert outcome.discounted_cost == pytest.approx(TRUTH.discounted_cost, rel=1e-9)
    assert outcome.history.positions == pytest.approx(TRUTH.history.positions)


def test_in_lockstep_whole_backlogs_and_a_late_plan_change_nothing():
    tracker = RunTracker(SCENARIO, steps=100)
    for order, (step, name, point) in enumerate(sorted(POSES, key=lambda pose: pose[1])):
        tracker.hear(order * 1e-4, name, Position(point, (1 + step) * 0.1))
    tracker.hear_plan(plan(SCENARIO).plan_summary())
    assert tracker.is_finished
    outcome, truth = tracker.conclude(), simulated(SCENARIO, 100)[0]
    assert (outcome.steps, outcome.messages) == (100, truth.messages)
    assert outcome.total_cost == pytest.approx(truth.total_cost, rel=1e-9)


CLOCKS = {
    "minutes apart": lambda name, t: 1.8e9 + t + {"r1": 0, "r2": 400, "r3": -7000}[name],
    "no stamps": lambda name, t: 0.0,
    "one jumps an hour on": lambda name, t: 5000 + t + 3600 * (name == "r2" and t > 1),
    "one jumps an hour back": lambda name, t: 5000 + t - 3600 * (name == "r2" and t > 1),
    "one jumps 2 s on": lambda name, t: 5000 + t + 2 * (name == "r2" and t > 1),
    "one jumps 2 s back": lambda name, t: 5000 + t - 2 * (name == "r2" and t > 1),
    "all start again": lambda name, t: 5000 + (t if t < 4.95 else t - 5),
    "one races": lambda name, t: 5000 + t * (25 if name == "r1" else 1),
    "one gains": lambda name, t: 5000 + t * (2 if name == "r1" else 1),
    "one crawls": lambda name, t: 5000 + t * (1e-3 if name == "r3" else 1),
}


@pytest.mark.parametrize("case", CLOCKS)
def test_whatever_the_clocks_do_the_tally_stays_close(case):
    outcome = outcome_of(in_real_time(SCENARIO, POSES, CLOCKS[case]))
    forged = case in ("one gains", "one crawls")
    assert abs(outcome.steps - STEPS) <= (6 if forged else 1)
    assert not any(outcome.history.dead)
    assert outcome.total_cost == pytest.approx(TRUTH.total_cost, rel=0.25 if forged else 0.03)


def test_lost_and_repeated_poses_barely_change_the_tally():
    rng = np.random.default_rng(0)
    heard = in_real_time(SCENARIO, POSES)
    lossy = [message for message in heard[3:-3] for _ in range(rng.integers(3))]
    outcome = outcome_of(heard[:3] + lossy + heard[-3:])
    assert outcome.steps == STEPS
    assert outcome.total_cost == pytest.approx(TRUTH.total_cost, rel=0.005)


@pytest.mark.parametrize("speed", [1, 1000], ids=["real time", "lockstep"])
def test_a_relay_that_dies_and_returns_is_dead_in_between(speed):
    truth, poses = simulated(SCENARIO, 200, kill={"r2": 40}, revive={"r2": 120})
    heard = [(when / speed, *rest) for when, *rest in in_real_time(SCENARIO, poses)]
    outcome = outcome_of(heard)
    assert outcome.history.dead == truth.history.dead
    assert outcome.total_cost == pytest.approx(truth.total_cost, rel=0.002)


def test_a_relay_that_never_starts_is_dead_from_the_start():
    heard = [message for message in in_real_time(SCENARIO, POSES) if message[1] != "r3"]
    outcome = tracker_of(SCENARIO, heard).tally.outcome("", 0)
    assert outcome.steps == STEPS
    assert set(outcome.history.dead) == {frozenset({"r3"})}


def test_an_hour_in_which_nobody_is_heard_is_left_out():
    late = [(step + 36000 * (step > 50), name, point) for step, name, point in POSES]
    outcome = outcome_of(in_real_time(SCENARIO, late))
    assert not any(outcome.history.dead)
    assert outcome.total_cost == pytest.approx(TRUTH.total_cost)


def test_without_a_planner_a_short_run_is_still_tallied():
    tracker = RunTracker(SCENARIO)
    for message in in_real_time(SCENARIO, POSES[:33]):
        tracker.hear(*message)
    outcome = tracker.conclude()
    assert (outcome.policy, outcome.steps) == ("unknown", 10)


def test_before_any_pose_the_outcome_is_the_start():
    summary = RunTracker(SCENARIO).conclude().summary()
    assert summary.keys() == TRUTH.summary().keys()
    assert (summary["steps"], summary["total_cost"], summary["dead"]) == (0, 0, [])
    assert summary["final_positions"]["r2"] == [4, -2]


def after_a_wait(first_heard, wait=40):
    """The run, after each relay has stood at its start from its step in `first_heard` on."""
    standing = [(step, *pose[1:]) for step in range(wait) for pose in POSES[:3]]
    poses = [pose for pose in standing if pose[0] >= first_heard.get(pose[1], 0)]
    return in_real_time(SCENARIO, poses + [(step + wait, *rest) for step, *rest in POSES])


def test_in_real_time_the_tally_starts_with_the_first_move():
    outcome = outcome_of(after_a_wait({"r1": 5, "r3": 30}), skips_wait=True)
    assert (outcome.steps, outcome.incomplete, any(outcome.history.dead)) == (STEPS, None, False)
    assert outcome.discounted_cost == pytest.approx(TRUTH.discounted_cost, rel=1e-9)


def test_steps_driven_before_the_last_relay_is_heard_are_counted():
    poses = [(step, name, 5 + 4j if name == "r3" else point) for step, name, point in POSES]
    heard = in_real_time(SCENARIO, [pose for pose in poses if pose[1] != "r3" or pose[0] > 20])
    outcome, whole = outcome_of(heard, skips_wait=True), outcome_of(in_real_time(SCENARIO, poses))
    assert outcome.summary() == whole.summary()


def test_turning_on_the_spot_is_part_of_the_drive():
    tracker = tracker_of(SCENARIO, [], skips_wait=True)
    for order, message in enumerate(after_a_wait({}, wait=10)):
        tracker.hear(*message, heading=0.1 * max(order // 3 - 4, 0))
    assert tracker.conclude().steps == STEPS + 6


def test_a_fleet_that_never_moves_still_finishes_its_steps():
    assert tracker_of(SCENARIO, after_a_wait({})[:120], steps=10, skips_wait=True).is_finished


@pytest.mark.parametrize("skips_wait", [False, True])
def test_a_late_monitor_says_that_it_may_have_missed_the_start(skips_wait):
    summary = outcome_of(in_real_time(SCENARIO, POSES[30:]), skips_wait=skips_wait).summary()
    assert summary["incomplete"].startswith("r1, r2, r3 may have driven before being heard")
    assert "may not cover the whole drive" in summary_text(summary)
    assert "whole drive" not in summary_text(TRUTH.summary())


def test_robots_that_stand_elsewhere_are_covered_once_they_say_that_they_wait():
    tracker = tracker_of(SCENARIO, in_real_time(SCENARIO, POSES[30:33]), skips_wait=True)
    for name in SCENARIO.relay_named:
        assert not tracker.is_ready
        tracker.hear_status(name, "standing still: waiting for a plan")
    assert (tracker.is_ready, tracker.conclude().incomplete) == (True, None)


def test_steps_driven_while_the_monitor_heard_nobody_are_remarked_on():
    heard = in_real_time(SCENARIO, [pose for pose in POSES if not 5 < pose[0] < 55])
    assert outcome_of(heard).incomplete == "r1 drove while no relay was heard, for 5 s"


def test_a_death_is_noticed_although_the_times_of_receipt_start_again():
    truth, poses = simulated(SCENARIO, 150, kill={"r2": 40})
    heard = in_real_time(SCENARIO, poses)
    outcome = outcome_of([(when - 100 * (when > 104.95), *rest) for when, *rest in heard])
    assert (outcome.steps, outcome.history.dead) == (150, truth.history.dead)


def test_a_moved_base_is_charged_where_it_is():
    heard = [(99.0, "b", Position(10 + 5j, 0.0)), *in_real_time(SCENARIO, POSES[:6])]
    assert outcome_of(heard).link_cost == pytest.approx(10 + 34 + 37 + 26)


def test_memory_is_flat_although_one_relay_floods(monkeypatch):
    monkeypatch.setattr(pose_track, "MOST_WAITING", 64)
    monkeypatch.setattr(tally, "MOST_SAMPLES", 16)
    tracker, sizes = tracker_of(SCENARIO, []), []
    tracemalloc.start()
    for step in range(2000):
        for name in ("r2", "r3"):
            tracker.hear(step * 0.1, name, Position(complex(step), 1 + step * 0.1))
        for extra in range(5):
            tracker.hear(step * 0.1, "r1", Position(complex(step), 1 + (5 * step + extra) * 0.1))
        if step in (500, 1999):
            sizes.append(tracemalloc.get_traced_memory()[0])
    tracemalloc.stop()
    assert tracker.tally.steps == 1999
    assert sizes[1] - sizes[0] < 30_000


STAMPS = st.floats(-(2**31), 2**31) | st.floats(0, 10)
POINTS = st.complex_numbers() | st.complex_numbers(max_magnitude=100)


@settings(max_examples=150)
@given(
    st.lists(
        st.tuples(st.floats(0, 5), st.sampled_from(list(SCENARIO.starts)), POINTS, STAMPS),
        min_size=10,
        max_size=60,
    )
)
def test_forged_poses_give_a_finite_tally_of_few_steps(messages):
    receipts = np.cumsum([wait for wait, *_ in messages])
    heard = [(t, m[1], Position(*m[2:])) for t, m in zip(receipts, messages, strict=True)]
    outcome = outcome_of(heard)
    assert math.isfinite(outcome.total_cost)
    assert outcome.steps <= receipts[-1] / 0.1 + 7 * len(heard)


def test_the_spending_is_short_and_ends_with_the_latest_step():
    spending = tracker_of(SCENARIO, in_real_time(SCENARIO, POSES)).tally.spending(20)
    assert 10 < len(spending) <= 20
    assert spending[0].tolist() == [0, 0, 0]
    assert spending[-1] == pytest.approx([12.0, TRUTH.link_cost, TRUTH.move_cost])
