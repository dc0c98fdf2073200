"""Values computed with SciPy's generic Riccati solver, for two shipped scenarios."""

import json
from pathlib import Path

import numpy as np
import pytest

from relay_coord import load_scenario, plan, simulate
from relay_coord.lq.problem import Problem
from relay_coord.lq.riccati import cost_to_go

EXPECTED = json.loads((Path(__file__).parents[1] / "data" / "expected.json").read_text())
SCENARIOS = ["paper", "three_bases"]


@pytest.mark.parametrize("name", SCENARIOS)
def test_k_is_the_reference(name):
    problem = Problem(load_scenario(name))
    assert problem.names == EXPECTED[name]["order"]
    np.testing.assert_allclose(cost_to_go(problem), EXPECTED[name]["K"], atol=1e-8)


@pytest.mark.parametrize("policy", ["optimal", "eap1", "eap2", "eap3"])
@pytest.mark.parametrize("name", SCENARIOS)
def test_a_run_is_the_reference(name, policy):
    expected = EXPECTED[name]["policies"][policy]
    outcome = simulate(plan(load_scenario(name), policy), EXPECTED[name]["steps"])
    assert outcome.total_cost == pytest.approx(expected["total_cost"], rel=1e-6)
    assert outcome.discounted_cost == pytest.approx(expected["discounted_cost"], rel=1e-6)
    for relay, position in expected["final_positions"].items():
        assert outcome.final_positions[relay] == pytest.approx(position, abs=1e-5)
    first_move = np.diff(outcome.history.positions[:2], axis=0)[0, : len(expected["first_move"])]
    np.testing.assert_allclose(first_move, expected["first_move"], atol=1e-5)


def test_filter_is_within_a_ten_thousandth_in_three_exchanges():
    made = plan(load_scenario("paper"), "filter")
    assert made.exchanges_per_step == 3
    assert made.guarantees.gap == pytest.approx(2.1e-5, rel=0.02)
    assert made.guarantees.worst_gap == pytest.approx(5.5e-5, rel=0.02)


def test_stream_is_within_five_ten_thousandths_in_one_exchange():
    made = plan(load_scenario("paper"), "stream")
    assert made.exchanges_per_step == 1
    assert 0 < made.guarantees.gap < 5e-4


def test_the_papers_bound_on_eap2_is_millions_for_a_gap_of_313():
    promised = plan(load_scenario("paper"), "eap2").guarantees
    assert promised.discounted_cost - promised.optimal_cost == pytest.approx(313, abs=0.5)
    assert promised.paper_bound == pytest.approx(7e6, rel=0.1)


def test_the_subgradient_method_has_the_papers_settings_and_reports_its_error():
    made = plan(load_scenario("paper"), "eap2", solver="subgradient")
    assert made.exchanges_per_step == 201
    assert made.relay_plans()[0].gains.step / 1000 == pytest.approx(1e-4)
    assert "3.6%" in made.notes[0]
