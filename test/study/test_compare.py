import json
from pathlib import Path

import numpy as np
import pytest
import yaml
from PIL import Image
from support.scenarios import BRISK, chain, random_graph, saved

from relay_coord import compare, load_scenario, plan, simulate
from relay_coord.lq import tradeoff
from relay_coord.lq.problem import Problem
from relay_coord.lq.riccati import optimal_gain
from relay_coord.lq.truncated import truncated_gains
from relay_coord.supervisor import planner


def gaps(tradeoff_points, method):
    return {
        point.exchanges_per_step: point.gap for point in tradeoff_points if point.method == method
    }


@pytest.mark.parametrize("shift", [(0, 0), (500_000, 5_400_000)])
def test_gaps_on_the_papers_scenario_are_the_known_ones_wherever_the_map_lies(shift):
    data = yaml.safe_load(load_scenario("paper").text)
    for place in data["bases"] + data["relays"]:
        place["position"] = np.add(place["position"], shift)
    tradeoff_points = list(tradeoff.tradeoff_points(load_scenario(data)))

    def rounded(method, *exchanges):
        return [float(f"{gaps(tradeoff_points, method)[count]:.1e}") for count in exchanges]

    assert rounded(tradeoff.TRUNCATED, 1, 2, 3, 4) == [1.7e-2, 7.7e-4, 6.0e-5, 5.4e-6]
    assert rounded(tradeoff.FILTER, 1, 2, 3, 5) == [3.7e-3, 2.2e-4, 2.1e-5, 2.2e-7]
    assert rounded(tradeoff.JACOBI, 4) == [3.4e-3]
    assert gaps(tradeoff_points, tradeoff.TRUNCATED)[6] < tradeoff.NO_GAP


def test_subgradients_gap_is_that_of_a_run_from_random_starts():
    scenario = load_scenario(chain([(1, 3), (2, 4), (9, 2)], cost=BRISK | {"alpha": 0.8}))
    run = plan(scenario, "eap2", solver="subgradient").guarantees
    tradeoff_points = tradeoff.tradeoff_points(scenario)
    assert gaps(tradeoff_points, tradeoff.SUBGRADIENT) == {201: pytest.approx(run.gap, rel=1e-3)}


@pytest.mark.parametrize("seed", range(5))
def test_truncated_gain_is_optimal_once_it_spans_the_graph(seed):
    problem = Problem(load_scenario(random_graph(seed)))
    [(_, gain)] = truncated_gains(problem, [100, 200])
    assert gain == pytest.approx(optimal_gain(problem), abs=1e-12)


def test_json_agrees_with_plan_and_simulate_for_all_six_policies(cli, tmp_path):
    data = chain([(1, 3), (2, 4), (9, 2)], cost=BRISK | {"per_message": 2, "per_byte": 0.5})
    status, out, _ = cli(
        "compare", saved(data, tmp_path), "--steps=20", "--json", "--out", tmp_path
    )
    result = json.loads(out)
    assert status == 0 and list(result["policies"]) == list(planner.POLICIES)
    for policy, facts in result["policies"].items():
        made = plan(load_scenario(data), policy)
        assert facts["total_cost"] == simulate(made, 20).total_cost
        assert facts["discounted_cost"] == made.guarantees.discounted_cost
        assert facts["worst_gap"] == made.guarantees.worst_gap
        assert facts["coordination_cost"] == 2 * facts["messages"] + 0.5 * facts["bytes"] > 0
    assert [Image.open(path).format for path in result["figures"]] == ["PNG"] * 4


def test_policies_refused_for_size_are_listed_and_the_rest_compared(cli, tmp_path, monkeypatch):
    monkeypatch.setattr(planner, "DENSE_LIMIT", 1)
    monkeypatch.chdir(tmp_path)
    status, out, err = cli("compare", saved(chain([(1, 3), (2, 4)]), tmp_path), "--steps", 1)
    table, remarks = out.split("\n\n")[:2]
    assert status == 0 and "coordination" not in table
    assert [row.split()[0] for row in table.splitlines()] == ["policy", "eap3", "filter", "stream"]
    assert all(f"{policy} is refused: " in remarks for policy in ("optimal", "eap1", "eap2"))
    assert "out/compare" in err and Path("out/compare/paths.png").exists()


def test_limits_that_no_policy_can_meet_are_bad_input(cli, tmp_path):
    path = saved(chain([(1, 3)], safety={"max_link_length": 1}), tmp_path)
    status, out, err = cli("compare", path, "--out", tmp_path)
    assert (status, out) == (2, "") and "relays would do" in err


def test_progress_counts_every_step_even_of_a_fleet_with_nothing_to_do():
    heard = []
    scenario = load_scenario(chain([(0, 0)], span=0))
    result = compare(scenario, steps=25, on_progress=lambda *counts: heard.append(counts))
    assert heard[-1] == (6 * 25, 6 * 25) and len(heard) > 6
    assert {point.gap for point in result.theory.tradeoff_points} == {0}


def test_the_limit_of_one_exchange_is_given_and_no_policy_is_under_it():
    result = compare(load_scenario("paper"), steps=1).summary()
    means = {policy: facts["mean_gap"] for policy, facts in result["policies"].items()}
    assert result["one_exchange_limit"] == pytest.approx(7.0e-5, rel=0.01)
    assert result["one_exchange_limit"] < means.pop("stream") < means.pop("eap3")
    assert set(means.values()) == {None}


def test_no_guarantee_is_given_where_links_do_not_cost_their_length_squared(cli, tmp_path):
    path = saved(chain([(3, 1), (7, 1)], radio={"exponent": 3}), tmp_path)
    status, out, _ = cli("compare", path, "--steps=5", "--out", tmp_path)
    heading = out.splitlines()[0]
    assert status == 0 and "link up" in heading and "gap" not in heading
    assert not (tmp_path / "gap_against_exchanges.png").exists()
    result = compare(load_scenario(path), steps=1).summary()
    assert result["optimal_cost"] is result["one_exchange_limit"] is None
    assert result["gap_against_exchanges"] == []
    for facts in result["policies"].values():
        assert facts["discounted_cost"] is facts["gap"] is facts["worst_gap"] is None
