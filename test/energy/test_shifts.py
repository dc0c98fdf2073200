"""Whole fleets on batteries, judged by the tests' own radio model."""

import csv
import json
import math
from dataclasses import replace
from itertools import combinations

import pytest
from support import reach
from support.scenarios import chain, saved

from relay_coord import load_scenario, plan, simulate
from relay_coord.analysis.replay import replay
from relay_coord.cli.main import main
from relay_coord.protocol.roster import HOME, RESUME, Order
from relay_coord.sim import rest
from relay_coord.supervisor.outlook import energy_forecast


class Shift:
    """Runs step by step, and notes each breach once the link has been up."""

    def __init__(self, data):
        self.scenario = load_scenario(data)
        self.fleet, self.down, self.lost = reach.fleet_of(self.scenario), [], []

    def until(self, condition, seconds=200, judged=True):
        reach.run(self.fleet, seconds, condition, self._judge if judged else lambda: None)
        assert condition(), (self.fleet.positions, self.roster)

    def deploy(self):
        self.until(lambda: self.fleet.planner.seconds_of_rest() > 0 and self.is_up(), judged=False)

    def is_up(self):
        return reach.is_link_up(self.fleet, self.scenario)

    def are_home(self, *names):
        relays, places = self.scenario.relay_named, self.fleet.positions
        return all(abs(places[name] - relays[name].home) < 0.15 for name in names or relays)

    @property
    def roster(self):
        return self.fleet.planner.shift.roster

    def _judge(self):
        self.down += [] if self.is_up() else [self.fleet.now]
        self.lost += set(self.fleet.relays) - set(reach.in_reach(self.fleet, self.scenario))
        for one, other in combinations(self.fleet.bodies.values(), 2):
            assert abs(one.pose.position - other.pose.position) >= one.radius + other.radius


def without_spares(data):
    return data | {"relays": [relay for relay in data["relays"] if not relay.get("spare")]}


def test_enough_spares_hold_the_link_for_longer_than_any_battery_lasts(hall, tmp_path):
    made = plan(load_scenario(hall))
    foreseen = energy_forecast(made)
    assert (foreseen.endurance, foreseen.spares_needed) == (math.inf, 1)
    summary = simulate(made, 6000, record=tmp_path / "run").summary()
    assert summary["first_linked"] < 30 and not summary["outages"] and not summary["contacts"]
    assert min(summary["lowest_charge"].values()) >= 0.15
    assert summary["hand_overs"] == len(summary["timeline"]) - 2 >= 3
    assert summary["throughput"] > made.throughput / 2, "it is that of the relays on duty"
    first, second = (stint["start"] for stint in summary["timeline"][2:4])
    assert second - first > 600, "the first changes are staggered"
    recorded = replay(tmp_path / "run").outcome.summary()
    assert (recorded["steps"], recorded["dead"]) == (6000, [])
    assert [s["relay"] for s in recorded["timeline"]] == [s["relay"] for s in summary["timeline"]]
    assert recorded["charge"] == pytest.approx(summary["charge"], abs=0.011)


@pytest.mark.parametrize("spares", [0, 1])
def test_with_too_few_spares_the_link_lasts_as_foreseen_and_all_get_home(hall, spares):
    hall["robot"]["battery"]["charge_power"] = 0
    made = plan(load_scenario(hall if spares else without_spares(hall)))
    endurance = energy_forecast(made).endurance
    summary = simulate(made, int(2 * endurance) + 400).summary()
    assert summary["outages"][0]["time"] == pytest.approx(endurance, rel=0.05)
    assert endurance > 0.85 * (2 + spares) / 2 * 0.85 * 1800, "little charge is left unused"
    assert min(summary["lowest_charge"].values()) >= 0.15
    for relay in made.scenario.relays:
        assert abs(complex(*summary["final_positions"][relay.name]) - relay.home) < 0.15


def test_a_fleet_that_has_run_out_recharges_and_sets_out_again(hall):
    outcome = simulate(plan(load_scenario(without_spares(hall))), 4200)
    assert [outage.ended for outage in outcome.link.outages][:1] == [True]
    assert outcome.weakest_margin > 0


def test_the_planner_warns_of_too_few_spares_from_the_start(hall):
    for data, count in ((hall, 0), (without_spares(hall), 1)):
        shift = Shift(data)
        shift.deploy()
        warnings = shift.fleet.planner.warnings(shift.fleet.now)
        assert sum("too few charged spares" in each for each in warnings) == count


@pytest.mark.parametrize("moment", ["spare under way", "tired one under way"])
def test_a_planner_that_restarts_in_a_hand_over_finishes_it(hall, moment):
    hall["relays"][1]["charge"] = 0.25
    shift = Shift(hall)
    shift.deploy()
    shift.until(lambda: shift.fleet.positions["s1"].real > 5)
    if moment == "tired one under way":
        shift.until(lambda: shift.fleet.positions["r2"].real < 8)
    shift.fleet.kill("planner")
    shift.fleet.start("planner")
    shift.until(lambda: shift.are_home("r2"))
    assert (shift.roster.holders, shift.roster.hand_overs) == (("r1", "s1"), 1)
    assert not shift.down and not shift.lost
    assert shift.fleet.batteries["r2"].level >= 0.15


def test_a_battery_that_drains_twice_as_fast_is_relieved_in_time(hall):
    hall["relays"][1]["charge"] = 0.4
    shift = Shift(hall)
    worn = shift.fleet.batteries["r2"]
    worn.battery = replace(worn.battery, capacity=2)
    shift.deploy()
    shift.until(lambda: shift.are_home("r2"))
    assert worn.level >= 0.15 and not shift.down


def test_a_spare_that_is_switched_on_late_replaces_a_dead_relay(hall):
    shift = Shift(hall)
    shift.fleet.kill("s1")
    shift.deploy()
    shift.fleet.kill("r2")
    shift.until(lambda: "r2" in shift.fleet.planner.plan.dead)
    shift.fleet.start("s1")
    shift.until(shift.is_up)
    assert shift.roster.holders == ("s1", "r1")


def test_a_relay_leaves_service_and_comes_back_as_a_spare(hall):
    shift = Shift(hall)
    shift.deploy()
    shift.fleet.planner.shift.obey(Order(HOME, "r1"))
    shift.until(lambda: shift.are_home("r1"))
    for order in (Order(RESUME, "r1"), Order(HOME, "r2")):
        shift.fleet.planner.shift.obey(order)
    shift.until(lambda: shift.are_home("r2"))
    assert shift.roster.holders == ("s1", "r1") and not shift.down and not shift.lost


def test_the_fleet_goes_home_in_reach_stays_there_and_sets_out_again(hall):
    shift = Shift(hall)
    shift.deploy()
    shift.fleet.planner.shift.obey(Order(HOME))
    shift.until(shift.are_home)
    shift.fleet.start("planner")
    reach.run(shift.fleet, 20)
    assert shift.are_home()
    shift.fleet.planner.shift.obey(Order(RESUME))
    shift.until(shift.is_up)
    assert not shift.lost


def test_without_a_planner_each_relay_goes_home_on_its_reserve(hall):
    outcome = simulate(plan(load_scenario(hall)), 3600, kill={"planner": 100})
    assert min(outcome.shift.lowest.values()) >= 0.15 and not outcome.contacts
    for relay in outcome.scenario.relays:
        assert abs(complex(*outcome.final_positions[relay.name]) - relay.home) < 0.15


def test_relays_behind_a_lead_come_home(hall):
    hall["bases"][1] = {"name": "b", "position": [4, 2], "path": [[15, 2]], "speed": 0.3}
    outcome = simulate(plan(load_scenario(hall)), 140, home=50)
    assert outcome.history.positions[:, 1, 0].max() > 4
    assert outcome.history.positions[-1, :3] == pytest.approx(
        outcome.history.positions[0, :3], abs=0.15
    )


def test_points_on_the_plane_come_home_too():
    outcome = simulate(plan(load_scenario(chain([(1, 3), (2, -3)]))), 200, home=50)
    assert abs(outcome.history.positions[50, 0, 1]) < 1
    assert outcome.history.positions[-1] == pytest.approx(outcome.history.positions[0], abs=0.1)


def test_skipping_a_rest_changes_nothing(hall, monkeypatch):
    made, frames = plan(load_scenario(hall)), []
    skipping = simulate(made, 400, on_frame=frames.append)
    monkeypatch.setattr(rest.Rest, "skip", lambda *_: None)
    stepping = simulate(made, 400)
    assert len(frames) == 401 > 2 * len(skipping.history.steps)
    for key in ("total_cost", "discounted_cost", "link_up_fraction", "charge"):
        assert skipping.summary()[key] == pytest.approx(stepping.summary()[key])
    assert frames[300].charges == pytest.approx(stepping.history.charges[300])


def test_the_commands_show_charge_endurance_and_the_radios_share(hall, tmp_path, capsys):
    path, table = str(saved(without_spares(hall), tmp_path)), tmp_path / "run.csv"
    assert main(["plan", path, "--shift", "1000", "--json"]) == 0
    facts = json.loads(capsys.readouterr().out)
    assert facts["spares_needed"] == 0 and 1300 < facts["endurance"] < 0.85 * 1800
    assert facts["energy"]["standing"] == 2 * 8 * 1000
    assert main(["plan", path]) == 0
    assert "The radio's share is negligible" in capsys.readouterr().out
    assert main(["simulate", path, "--steps", "300", "--home", "60", "--csv", str(table)]) == 0
    rows = [row for row in csv.DictReader(table.open()) if row["relay"] == "r2"]
    assert float(rows[60]["charge"]) < 0.99 < float(rows[-1]["charge"])
    assert float(rows[-1]["x"]) == pytest.approx(2.2, abs=0.15)
