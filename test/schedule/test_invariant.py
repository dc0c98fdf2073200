"""Whoever keeps to a proved schedule stays in reach and touches nobody, at any speed."""

import random
from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest
from support.floor_plans import floor_plan, save_map
from support.reach import ROBOTS, fleet_at_first_base, in_reach
from support.schedule_trials import JudgedFleet, arrived

from relay_coord import load_scenario, plan
from relay_coord.schedule.validator import faults
from relay_coord.world.polyline import length, point_at

WEAK_RADIO = {"preset": "wifi_office", "tx_power": 0, "sensitivity": -76}


@pytest.fixture(scope="module")
def planned(tmp_path_factory):
    made = {}

    def of(seed):
        if seed not in made:
            floor = floor_plan(seed, resolution=0.1)
            path = save_map(floor, tmp_path_factory.mktemp("floor") / "floor.yaml")
            data = fleet_at_first_base(seed, floor, path, 4, 14, robot=ROBOTS[2], radio=WEAK_RADIO)
            made[seed] = plan(load_scenario(data))
        return made[seed]

    return of


class Walkers:
    """Points that obey nothing but their itineraries' waits, if `obey` is set."""

    dead = frozenset()

    def __init__(self, made, seed, obey=True):
        self.made, self.rng, self.obey = made, random.Random(seed), obey
        self.positions = dict(made.scenario.starts)

    def moments(self):
        for leg in self.made.itineraries(0):
            stages, lasts = dict.fromkeys(leg, 0), next(iter(leg.values())).last_stages
            while stages != lasts:
                limits = {n: leg[n].limit(n, stages)[0] if self.obey else lasts[n] for n in leg}
                name = self.rng.choice([name for name in leg if stages[name] < limits[name]])
                stages[name] = min(stages[name] + self.rng.choice([1, 3, 1000]), limits[name])
                share = (stages[name] + self.rng.uniform(-0.2, 0.2)) / lasts[name]
                share = 1 if stages[name] == lasts[name] else share
                self.positions[name] = point_at(leg[name].path, share * length(leg[name].path))
                yield self.positions

    def broken(self):
        scenario = self.made.scenario
        for at in self.moments():
            if not in_reach(self, scenario) >= scenario.relay_named.keys():
                yield "out of reach"
            if min(abs(at[a] - at[b]) for a, b in combinations(scenario.relay_named, 2)) < 0.35:
                yield "too near"


@pytest.mark.parametrize("seed", [1, 5, 7, 8, 9])
def test_every_order_that_the_waits_allow_keeps_reach_and_distance(planned, seed):
    made = planned(seed)
    assert made.link_drop is None
    for order in range(4):
        walkers = Walkers(made, order)
        assert not set(walkers.broken())
        assert all(abs(walkers.positions[n] - at) < 1e-6 for n, at in made.placement.places.items())


def test_the_same_paths_without_their_waits_lose_the_link(planned):
    found = {fault for seed in (1, 7, 8) for fault in Walkers(planned(seed), 0, False).broken()}
    assert "out of reach" in found


@pytest.mark.parametrize("seed", [1, 5])
def test_real_relays_stay_in_reach_through_loss_pauses_and_restarts(planned, seed):
    made, rng = planned(seed), random.Random(seed)
    fleet = JudgedFleet(made.scenario, seed, made, loss=0.3, delay=0.1, repeat=0.1)
    for name in rng.sample(list(fleet.relays), 2):
        fleet.run(rng.uniform(1, 4))
        fleet.hold(name, rng.uniform(1, 6))
    for name in (rng.choice(list(fleet.relays)), "planner"):
        fleet.run(rng.uniform(1, 4))
        fleet.kill(name)
        fleet.start(name)
    fleet.run(5)
    assert fleet.run(150, arrived)
    assert not fleet.verdict.lost and not fleet.has_touched


def _without_waits(leg):
    return replace(leg, waits={})


def _with_wider_windows(leg):
    whole = {
        name: [u._replace(first=0, last=len(leg.points[u.parent]) - 1) for u in uplinks]
        for name, uplinks in leg.uplinks.items()
    }
    return replace(leg, uplinks=whole)


def _with_a_wait_for_the_end(leg):
    a, b = leg.turns[0], next(name for name in leg.turns if name != leg.turns[0])
    needed = np.full(len(leg.points[a]), len(leg.points[b]) - 1)
    return replace(leg, waits=leg.waits | {a: {b: needed}})


@pytest.mark.parametrize(
    ("damage", "words"),
    [
        (_without_waits, "can come too near"),
        (_without_waits, "can be left without a parent"),
        (_with_wider_windows, "can lose its reserve"),
        (_with_a_wait_for_the_end, "for ever"),
        (lambda leg: replace(leg, uplinks=dict(reversed(leg.uplinks.items()))), "is not joined"),
    ],
)
def test_the_validator_refuses_a_damaged_leg(planned, damage, words):
    made = planned(1)
    site, leg = made.site(made.state), made.schedule.legs[0]
    assert not list(faults(site, leg))
    assert any(words in fault for fault in faults(site, damage(leg)))
