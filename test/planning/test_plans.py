import numpy as np
import pytest
from support import textbook
from support.scenarios import chain, random_graph

from relay_coord import InputError, load_scenario, plan, simulate
from relay_coord.lq.problem import SMALL, Problem, spectrum_ends
from relay_coord.lq.riccati import DENSE_LIMIT, cost_to_go, optimal_cost
from relay_coord.scenario import schema
from relay_coord.supervisor.planner import POLICIES

PAPER = load_scenario("paper")


def long_chain(relays, **more):
    positions = np.random.default_rng(0).uniform(0, 10, (relays, 2))
    return load_scenario(chain(positions, **more))


def test_the_schema_names_the_policies_that_exist():
    assert tuple(POLICIES) == schema.POLICIES


@pytest.mark.parametrize("policy", POLICIES)
def test_rest_settling_and_break_even_are_those_of_a_run(policy):
    made = plan(load_scenario("three_bases"), policy)
    promised, history = made.guarantees, simulate(made, 1500).history
    rest = np.array(list(made.resting_positions.values()))
    distances = np.linalg.norm(history.positions[:, : len(rest)] - rest, axis=2).max(axis=1)
    assert distances[-1] < 1e-6
    assert promised.settling_steps == 1 + np.flatnonzero(distances > 0.01 * distances[0])[-1]
    spent, standing_still = history.link_cost + history.move_cost, history.link_cost[1]
    behind = np.flatnonzero(spent > standing_still * history.steps)
    assert promised.break_even_step == 1 + behind[-1]
    place = dict(zip(made.scenario.starts, history.positions[-1], strict=True))
    lengths = [np.linalg.norm(place[link.a] - place[link.b]) for link in made.scenario.links]
    assert promised.longest_link == pytest.approx(max(lengths))


def test_a_fleet_in_its_places_has_nothing_to_wait_for():
    promised = plan(load_scenario(chain([(5, 0)]))).guarantees
    assert (promised.settling_steps, promised.break_even_step) == (0, 0)


def test_moving_never_pays_where_eap1_drags_relays_from_their_places():
    scenario = load_scenario(chain([(2, 0), (4, 0), (6, 0), (8, 0)]))
    assert plan(scenario, "eap1").guarantees.break_even_step is None


def test_a_long_wait_to_settle_is_estimated_from_the_slowest_mode():
    made = plan(long_chain(40, cost={"kappa_c": 1, "kappa_m": 1000, "alpha": 0.95}), "eap3")
    step = np.eye(40) - textbook.gain_of(made)[:, :40]
    error = (textbook.matrices(made.scenario)[3] - made.rest())[:40]
    left = np.linalg.matrix_power(step, made.guarantees.settling_steps) @ error
    ratio = np.linalg.norm(left, axis=1).max() / np.linalg.norm(error, axis=1).max()
    assert made.guarantees.settling_steps > 20_000
    assert ratio == pytest.approx(0.01, rel=0.05)


@pytest.mark.parametrize("policy", POLICIES)
def test_two_separate_networks_and_an_idle_base_can_be_planned(policy):
    data = chain([(1, 1), (9, 2)], links=[["a", "r1"], ["b", "r2"]])
    data["bases"].append({"name": "idle", "position": [3, 3]})
    made = plan(load_scenario(data), policy)
    assert made.resting_positions == {"r1": pytest.approx([0, 0]), "r2": pytest.approx([10, 0])}
    assert made.guarantees.gap <= made.guarantees.worst_gap + 1e-9


def test_the_sparse_methods_agree_with_the_dense_ones():
    problem = Problem(long_chain(SMALL + 1))
    q = problem.modes[0]
    low, high = spectrum_ends(problem.Q[: problem.n, : problem.n], problem.r)
    assert 0.9 * q[0] < low <= q[0] * (1 + 1e-9)
    assert q[-1] <= high < 1.1 * q[-1]
    dense = np.sum(problem.start * (cost_to_go(problem) @ problem.start))
    assert optimal_cost(problem) == pytest.approx(dense, rel=1e-9)


def test_a_fleet_too_large_for_a_dense_k_is_told_which_policies_scale():
    scenario = long_chain(DENSE_LIMIT + 1)
    for policy in ("optimal", "eap1", "eap2"):
        with pytest.raises(InputError, match=r"4,000 relays.*eap3, filter, stream"):
            plan(scenario, policy)
    assert plan(scenario, "filter").guarantees.gap < 1e-4
    assert plan(scenario, "eap3").guarantees.worst_gap is None


def test_stream_refuses_a_degree_that_diverges():
    stiff = long_chain(30, cost={"kappa_c": 1, "kappa_m": 10, "alpha": 0.99})
    with pytest.raises(InputError, match="can diverge"):
        plan(stiff, "stream", rounds=2)
    made = plan(stiff, "stream")
    assert simulate(made, 3000).discounted_cost < 1.5 * made.guarantees.optimal_cost


@pytest.mark.parametrize("seed", range(4))
def test_the_subgradient_step_follows_the_curvature(seed):
    made = plan(load_scenario(random_graph(seed, stiff=True, most=5)), "eap2", solver="subgradient")
    final = simulate(made, 200).history.positions[-1]
    assert np.abs(final - made.rest()).max() < 0.1


@pytest.mark.parametrize(
    ("choices", "message"),
    [
        ({"policy": "filtre"}, "did you mean 'filter'"),
        ({"rounds": -1}, "rounds: -1 is out of range"),
        ({"policy": "filter", "rounds": 65}, "more than this policy's 64"),
        ({"solver": "subgradient", "rounds": 2}, "random start"),
    ],
)
def test_a_wrong_choice_is_refused_by_name(choices, message):
    with pytest.raises(InputError, match=message):
        plan(PAPER, **choices)


def test_a_choice_that_does_not_apply_is_pointed_out():
    notes = plan(PAPER, "EAP III", rounds=3, solver="subgradient").notes
    assert notes == ["eap3 has no rounds to set", "eap3 needs no solver"]


def test_a_streamed_message_is_no_longer_in_a_longer_chain():
    def points(relays):
        starts = [(k, 1) for k in range(relays)]
        scenario = load_scenario(chain(starts, cost={"kappa_c": 1, "kappa_m": 1000, "alpha": 0.95}))
        return plan(scenario, "stream").design.estimates()

    assert [points(relays) for relays in (6, 12, 48)] == [(1, 1)] * 3
