"""A run covers a lead's whole path, or says what it left out."""

import csv
import json

import pytest
from support.scenarios import chain, saved

from relay_coord import load_scenario, plan, simulate
from relay_coord.sim import simulation
from relay_coord.sim.fleet import SimulatedFleet


def round_trip(speed=0.02):
    """The lead drives 12 m out and back: 1,200 steps at the usual speed."""
    lead = {"name": "b", "position": [10, 0], "path": [[22, 0], [10, 0]], "speed": speed}
    return chain([(5, 0)], bases=[{"name": "a", "position": [0, 0]}, lead], step_period=1.0)


def test_without_steps_simulate_runs_to_the_end_of_the_path_and_writes_the_bases(cli, tmp_path):
    table = tmp_path / "bases.csv"
    output = cli("simulate", saved(round_trip(), tmp_path), "--json", "--csv-bases", table)[1]
    summary, rows = json.loads(output), list(csv.reader(table.read_text().splitlines()))
    assert (summary["steps"], summary["path_left"], summary["incomplete"]) == (1200, {}, None)
    assert rows[0] == ["step", "time", "base", "x", "y"] and len(rows) == 1 + 2 * 1201
    assert rows[1 + 2 * 600 + 1] == ["600", "600.0", "b", "22.0", "0.0"]
    assert rows[-1] == ["1200", "1200.0", "b", "10.0", "0.0"]


def test_with_steps_it_says_what_was_left(cli, tmp_path):
    words = ("simulate", saved(round_trip(), tmp_path), "--steps", 100)
    assert "b had 22.0 m (1100 s) of its path left" in cli(*words)[1]
    left = json.loads(cli(*words, "--json")[1])["path_left"]
    assert left == {"b": pytest.approx({"metres": 22, "seconds": 1100})}


def test_the_python_default_is_a_thousand_steps_and_a_short_path_gets_as_many():
    outcome = simulate(plan(load_scenario(round_trip())))
    assert outcome.steps == 1000 and outcome.path_left["b"].metres == pytest.approx(4)
    assert simulate(plan(load_scenario(round_trip(speed=1))), None).steps == 1000


@pytest.mark.parametrize(("waits_until", "steps"), [(1060, 1260), (1e9, 1120)])
def test_a_lead_that_waits_is_waited_for_unless_all_stand_for_good(waits_until, steps, monkeypatch):
    class LeadWaits(SimulatedFleet):
        def step(self):
            if 1000 <= self.now < waits_until:
                self.path_seconds["b"] -= 1.0
            super().step()

    monkeypatch.setattr(simulation, "SimulatedFleet", LeadWaits)
    outcome = simulate(plan(load_scenario(round_trip())), None)
    if waits_until < steps:
        assert (outcome.steps, outcome.incomplete) == (steps, None)
    else:
        assert steps <= outcome.steps < steps + 30  # the relay takes a while to come to rest
        assert "4.0 m (200 s)" in outcome.incomplete and "no relay was moving" in outcome.incomplete


def test_one_file_cannot_hold_both_tables(cli, tmp_path):
    table = tmp_path / "run.csv"
    status, _, error = cli("simulate", "paper", "--csv", table, "--csv-bases", table)
    assert status == 2 and "give two files" in error and not table.exists()
