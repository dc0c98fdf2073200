"""A user's own policy, given as a class."""

import math
import sys
import threading
import time

import pytest
from support.scenarios import chain
from support.waiting import until

from relay_coord import Gains, InputError, Law, Policy, View, load_scenario, plan, simulate
from relay_coord.agent.laws import factory, guard
from relay_coord.geometry import STAND_STILL
from relay_coord.sim.fleet import SimulatedFleet
from relay_coord.sim.network import ChannelFaults, Network

SCENARIO = load_scenario(chain([(1, 2), (8, 1)]))


def fleet_after(steps, policy):
    fleet = SimulatedFleet(plan(SCENARIO, policy), Network(ChannelFaults(), 0))
    for _ in range(steps):
        fleet.step()
    return fleet


def failing_on_r1(misdeed):
    """Return a policy that works for two steps, after which r1 returns what `misdeed` does."""

    class Flaky(Law):
        steps = 0

        def move(self, view):
            self.steps += 1
            return misdeed() if self.name == "r1" and self.steps > 2 else 0.1 * super().move(view)

    return type("Mine", (Policy,), {"law": Flaky})


def spin():
    while True:
        pass


def test_a_law_runs_with_the_parameters_of_its_policy():
    class Drift(Law):
        def move(self, view):
            return 1j * self.gains.parameters["north"]

    class Northward(Policy):
        law = Drift

        def gains(self, relay):
            return Gains(super().gains(relay).weights, parameters={"north": 0.5 + relay})

    positions = fleet_after(4, Northward).positions
    assert (positions["r1"], positions["r2"]) == pytest.approx((1 + 4j, 8 + 7j))


def test_a_law_exchanges_values_with_its_peers():
    class Swap(Law):
        def step(self, view):
            heard = yield (view.here,)
            return heard[self.peers[0]][0] - view.here

    positions = fleet_after(1, type("Swapping", (Policy,), {"law": Swap})).positions
    assert (positions["r1"], positions["r2"]) == pytest.approx((8 + 1j, 1 + 2j))


@pytest.mark.parametrize(
    ("misdeed", "words"),
    [
        (lambda: 1 / 0, "raised ZeroDivisionError: division by zero (test_new_policy.py, line"),
        (sys.exit, "raised SystemExit"),
        (lambda: complex(math.nan, 0), "returned nan+0j, which is not finite"),
        (lambda: 1e300, "absurdly far"),
        (lambda: (1, 2), "returned (1, 2), not a point"),
        (lambda: None, "returned None, not a point"),
        (spin, "hangs"),
        (lambda: time.sleep(1.5), "hangs"),
    ],
)
def test_a_failing_law_stops_its_own_relay_and_is_named(misdeed, words, monkeypatch):
    for module in (guard, factory) if words == "hangs" else ():
        monkeypatch.setattr(module, "HANG", 1.0)
    threads = threading.active_count()
    fleet = fleet_after(6, failing_on_r1(misdeed))
    reason = fleet.relays["r1"].hold_reason
    assert reason.startswith("policy Mine ") and words in reason
    assert fleet.commands["r1"] == STAND_STILL != fleet.commands["r2"]
    assert fleet.positions["r1"] == fleet_after(2, failing_on_r1(misdeed)).positions["r1"]
    until(lambda: threading.active_count() <= threads)


def test_simulate_warns_of_a_failed_policy_and_says_so_in_the_outcome():
    with pytest.warns(UserWarning, match="r1 stands still because policy Mine raised"):
        outcome = simulate(plan(SCENARIO, failing_on_r1(lambda: 1 / 0)), 5)
    assert list(outcome.summary()["policy_faults"]) == ["r1"]


def test_a_policy_cannot_drive_a_robot_past_its_limits():
    class Dash(Law):
        def move(self, view):
            return 100 * (view.positions[self.peers[0]] - view.here)

    limits = {"robot": {"max_speed": 1}, "safety": {"min_separation": 2}}
    made = plan(
        load_scenario(chain([(1, 2), (8, 1)], **limits)), type("Ram", (Policy,), {"law": Dash})
    )
    r1, r2 = (simulate(made, 60).history.positions @ (1, 1j)).T[:2]
    assert 2 <= abs(r1 - r2).min() < 3 and abs(r1[1:] - r1[:-1]).max() <= 0.1 + 1e-9


def test_a_law_that_never_ends_its_rounds_is_stopped():
    class Chatty(Law):
        def step(self, view):
            while True:
                yield (0j,)

    fleet = fleet_after(1, type("Endless", (Policy,), {"law": Chatty}))
    assert fleet.relays["r1"].hold_reason == "policy Endless hangs: no move after 1000 rounds"


def test_a_law_that_is_only_late_is_left_out_until_it_returns():
    may_answer = threading.Event()

    class Slow(Law):
        def move(self, view):
            may_answer.wait()
            return 1j

    def move():
        with pytest.raises(StopIteration) as finished:
            next(law.step(View(0j, {}, 0, {})))
        return finished.value.value

    law = guard.GuardedLaw(Slow, Gains({}), "r1", (), wait=0.3)
    assert (move(), law.fault()) == (0j, "takes over 0.3 s to answer")
    may_answer.set()
    until(lambda: not law.fault())
    assert move() == 1j


@pytest.mark.parametrize(
    ("gains", "words"),
    [
        (lambda weights: 1 / 0, "raised ZeroDivisionError"),
        (lambda weights: weights, "not a relay_coord.Gains"),
        (lambda weights: Gains({"r2": 1.0}), "must name its neighbours"),
        (lambda weights: Gains(dict.fromkeys(weights, math.nan)), "must be finite"),
        (lambda weights: Gains(weights, parameters={"a b": 1.0}), "named like variables"),
    ],
)
def test_gains_that_a_relay_could_not_use_are_refused_by_the_planner(gains, words):
    class Mine(Policy):
        def gains(self, relay):
            return gains(super().gains(relay).weights)

    with pytest.raises(InputError, match=f"policy Mine.*{words}"):
        plan(SCENARIO, Mine)


@pytest.mark.parametrize("policy", [Law, 3, type("filter", (Policy,), {})])
def test_what_is_no_policy_is_refused(policy):
    with pytest.raises(InputError, match="policy: "):
        plan(SCENARIO, policy)
