"""The planner's answers to deaths, a lead robot and measured signal, with ideal relays."""

from itertools import pairwise

import numpy as np
import pytest
from support.floor_plans import boxes_map, chain_on_map, save_map
from support.grid_baseline import link_powers
from support.scenarios import chain

from relay_coord import load_scenario, plan
from relay_coord.placement.trail import TrailRecorder
from relay_coord.protocol.messages import Beacon, Position
from relay_coord.supervisor.supervisor import Supervisor

TICK = 0.5
NAMES = ["a", "r1", "r2", "r3", "r4", "b"]
LINE = chain([(8 * k, 0) for k in (1, 2, 3, 4)], 40, radio={"exponent": 2})


class Fleet:
    """Relays that drive straight to their places, and report the excess loss they are given."""

    def __init__(self, data, speed=0.5):
        self.scenario, self.speed, self.now = load_scenario(data), speed, 0.0
        self.planner, self.at = Supervisor(plan(self.scenario)), dict(self.scenario.starts)
        self.driven = 0.0

    def beacon(self, name, **more):
        beacon = Beacon(self.scenario.fingerprint, 1, 0, 0, 0, True, self.at[name], **more)
        self.planner.hear(self.now, name, beacon)

    def run(self, seconds, excess=None, lead=None):
        for _ in range(round(seconds / TICK)):
            self.now += TICK
            if lead:
                self.at["b"] = lead(self.now)
                self.planner.move_base(self.now, "b", self.at["b"])
            for name in self.scenario.relay_named:
                others = self.scenario.neighbours[name] if excess else ()
                self.beacon(name, excess_loss={other: excess(name, other) for other in others})
            self.planner.review(self.now)
            for name, place in self.planner.plan_summary().resting_positions.items():
                way = place - self.at[name]
                step = way * min(1, self.speed * TICK / max(abs(way), 1e-9))
                self.at[name] += step
                self.driven += abs(step)


def test_a_silent_relay_lives_while_a_neighbour_hears_it_and_dies_where_that_one_says():
    fleet = Fleet(chain([(3, 0), (6, 0)]))
    fleet.run(1)
    for fleet.now in np.arange(1, 20, TICK):
        fleet.beacon("r1", hears=("r2",))
        fleet.planner.review(fleet.now)
    assert fleet.planner.plan.dead == ()
    fleet.beacon("r1", dead={"r2": Position(7 + 1j, 19.0)})
    assert [each.relay for each in fleet.planner.review(fleet.now)] == ["r1"]
    assert fleet.planner.plan.state.obstacles == {"r2": 7 + 1j}


def test_a_clock_that_is_set_back_delays_no_death():
    fleet = Fleet(chain([(3, 0), (6, 0)]))
    fleet.now = 1000.0
    fleet.run(1)
    for fleet.now in np.arange(0, 4, TICK):
        fleet.beacon("r1")
        fleet.planner.review(fleet.now)
    assert fleet.planner.plan.dead == ("r2",)


def hidden(fleet, where, seed=0):
    """12 dB on a link, or across the line at some x; with the noise that a relay's mean leaves."""
    rng = np.random.default_rng(seed)

    def decibels(a, b):
        if isinstance(where, set):
            return 12 * ({a, b} == where)
        low, high = sorted((fleet.at[a].real, fleet.at[b].real))
        return 12 * (low < where + 0.2 and high > where - 0.2)

    return decibels, lambda a, b: decibels(a, b) + rng.normal(0, 1.4)


@pytest.mark.parametrize("where", [{"a", "r1"}, {"r2", "r3"}, 3.0, 11.0, 14.5, 16.0, 26.0, 37.0])
def test_hidden_loss_is_corrected_and_the_chain_then_rests(where):
    fleet = Fleet(LINE)
    true, measured = hidden(fleet, where)
    fleet.run(90, measured)
    links = pairwise(NAMES)
    power = sum(abs(fleet.at[a] - fleet.at[b]) ** 2 * 10 ** (true(a, b) / 10) for a, b in links)
    assert 10 * np.log10(power / best_power(where)) < 1.5
    fleet.run(40, measured)
    driven = fleet.driven
    fleet.run(200, measured)
    assert fleet.driven == driven


def best_power(where):
    if isinstance(where, set):
        return 40**2 / (4 + 10**-1.2)
    xs = np.linspace(0, 40, 401)
    is_lossy = (xs[:, None] < where + 0.2) & (xs > where - 0.2)
    costs = np.where(xs >= xs[:, None], (xs - xs[:, None]) ** 2 * 10 ** (1.2 * is_lossy), np.inf)
    totals = costs[0]
    for _ in range(4):
        totals = (totals[:, None] + costs).min(axis=0)
    return totals[-1]


def test_the_model_holds_again_when_readings_stop():
    fleet = Fleet(LINE)
    fleet.run(40, hidden(fleet, {"r1", "r2"})[1])
    assert abs(fleet.at["r2"] - 16) > 3
    fleet.run(20)
    assert fleet.planner.plan.placement is None and fleet.at["r2"] == pytest.approx(16)


def test_a_loss_on_every_link_alike_moves_nobody():
    fleet, rng = Fleet(LINE), np.random.default_rng(0)
    fleet.run(300, lambda a, b: rng.normal(9, 1.4))
    assert fleet.driven < 1e-6


def test_on_a_map_a_lossy_link_is_shortened(tmp_path):
    path = save_map(boxes_map(22, 4, resolution=0.1), tmp_path / "map.yaml")
    fleet = Fleet(chain_on_map(path, 1 + 2j, 21 + 2j, [6 + 2j, 11 + 2j, 16 + 2j]))
    fleet.run(40, hidden(fleet, {"r1", "r2"})[1])
    assert abs(fleet.at["r1"] - fleet.at["r2"]) == pytest.approx(20 / (1 + 3 * 10**0.8), abs=0.4)


def round_a_corner(now):
    metres = min(6 + 0.5 * now, 26)
    return complex(min(metres, 14), 1 + max(metres - 14, 0))


def corner_fleet(**more):
    data = chain([(2, 1), (4, 1)], **more)
    data["bases"] = [
        {"name": "a", "position": [1, 1]},
        {"name": "b", "position": [6, 1], "robot": {"radius": 0.3}},
    ]
    return Fleet(data, speed=0.8)


def test_on_a_map_the_places_follow_a_lead_round_a_corner_in_time(tmp_path):
    rock = boxes_map(15, 14, [(0, 2, 13, 14)], resolution=0.1)
    radio = {"exponent": 2, "wall_loss": 60}
    fleet = corner_fleet(map=str(save_map(rock, tmp_path / "map.yaml")), radio=radio)
    for _ in range(50):
        fleet.run(1, lead=round_a_corner)
        points = np.array([fleet.at[name] for name in ("a", "r1", "r2", "b")])
        assert link_powers(rock, points[:-1], points[1:], 2, 60).max() < 10**5.7
    driven = fleet.driven
    fleet.run(20, lead=lambda now: 14 + 13j + 0.1j * np.sin(now))
    assert fleet.driven - driven < 0.1


def test_without_a_map_the_relays_spread_along_the_trail():
    fleet = corner_fleet(radio={"exponent": 2})
    fleet.run(50, lead=round_a_corner)
    assert [fleet.at["r1"], fleet.at["r2"]] == pytest.approx([9.33 + 1j, 14 + 4.67j], abs=0.4)


def test_the_warning_comes_before_the_lead_outruns_the_chain():
    fleet = corner_fleet(radio={"exponent": 2, "sensitivity": -45})  # it reaches 10 m
    while not (warning := fleet.planner.range_warning(fleet.now)):
        fleet.run(TICK, lead=lambda now: 6 + 0.5 * now + 1j)
        assert abs(fleet.at["b"] - fleet.at["r2"]) < 7
    assert "b is outrunning the chain" in warning and fleet.at["b"].real > 8


def test_a_trail_is_short_and_has_its_loops_cut_out():
    recorder, corners = TrailRecorder(0j), [0, 8, 8 + 3j, 4 + 3j, 4 - 3j]
    for a, b in pairwise(corners):
        for point in np.linspace(a, b, 100):
            recorder.add(complex(point))
    trail = np.array(recorder.trail)
    assert len(trail) < 7 and trail.real.max() < 4.3 and abs(trail[-1] - (4 - 3j)) < 0.15
