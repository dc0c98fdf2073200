"""The mathematics on random graphs, against independent solvers."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import linalg
from support import textbook
from support.scenarios import random_graph

from relay_coord import load_scenario, plan, simulate
from relay_coord.lq.problem import Problem
from relay_coord.lq.riccati import cost_to_go, optimal_gain
from relay_coord.scenario.schema import POLICIES

graphs = st.builds(random_graph, st.integers(0, 10**6), st.booleans())
scenarios = graphs.map(load_scenario)
few = settings(max_examples=15)
every_policy = pytest.mark.parametrize("policy", POLICIES)


@settings(max_examples=50)
@given(scenarios)
def test_k_agrees_with_scipy(scenario):
    expected = textbook.riccati(scenario)
    np.testing.assert_allclose(cost_to_go(Problem(scenario)), expected, atol=1e-9 * expected.max())


@few
@given(scenarios)
def test_the_optimal_gain_agrees_with_python_control(scenario):
    control = pytest.importorskip("control")
    Q, R, B, _ = textbook.matrices(scenario)
    root = np.sqrt(scenario.cost.alpha)
    expected = control.dlqr(root * np.eye(len(Q)), root * B, Q, R)[0]
    np.testing.assert_allclose(optimal_gain(Problem(scenario)), expected, atol=1e-9)


@settings(max_examples=50)
@given(scenarios)
def test_k_is_a_singular_m_matrix(scenario):
    K = cost_to_go(Problem(scenario))
    rounding = 1e-11 * K.max()
    assert (K - np.diag(K.diagonal())).max() <= rounding
    np.testing.assert_allclose(K.sum(axis=1), 0, atol=rounding)
    assert np.linalg.eigvalsh(K)[1] > 0


@few
@given(scenarios)
def test_jacobi_moves_are_within_a_ten_thousandth_of_exact(scenario):
    Q, _, _, start = textbook.matrices(scenario)
    masked = textbook.riccati(scenario) * (Q != 0)
    from_first_base = start - start[len(scenario.relays)]
    for policy, H in (("eap1", masked), ("eap2", masked - np.diag(masked.sum(axis=1)))):
        exact = -textbook.lookahead_gain(scenario, H) @ from_first_base
        move = plan(scenario, policy).design.mover()(start)
        assert np.linalg.norm(move - exact) <= 1e-4 * np.linalg.norm(exact)


@every_policy
@few
@given(scenarios)
def test_the_promised_cost_is_the_simulated_one_and_never_beats_the_optimum(policy, scenario):
    made = plan(scenario, policy)
    promised, start = made.guarantees, textbook.matrices(scenario)[3]
    best = np.sum(start * (textbook.riccati(scenario) @ start))
    steps = int(np.log(1e-9) / np.log(scenario.cost.alpha))
    simulated = simulate(made, steps).discounted_cost
    assert promised.optimal_cost == pytest.approx(best, rel=1e-8)
    assert promised.discounted_cost == pytest.approx(simulated, rel=1e-6)
    assert promised.discounted_cost >= best * (1 - 1e-8)
    assert promised.gap <= promised.worst_gap * 1.001 + 1e-8
    assert promised.paper_bound is None or promised.paper_bound >= simulated - best - 1e-8 * best
    assert promised.stability_margin > 0


@pytest.mark.parametrize(
    ("policy", "rounds"),
    [("optimal", None), ("eap1", None), ("eap2", None), ("eap2", 0), ("eap3", None), ("filter", 1)],
)
@few
@given(scenarios)
def test_certificates_agree_with_the_lyapunov_equation(policy, rounds, scenario):
    made, n = plan(scenario, policy, rounds=rounds), len(scenario.relays)
    G, promised = textbook.gain_of(made), made.guarantees
    P, K = textbook.cost_of_gain(scenario, G), textbook.riccati(scenario)
    worst = linalg.eigvalsh(P[:-1, :-1], K[:-1, :-1])[-1] - 1
    margin = 1 - np.abs(1 - np.linalg.eigvals(G[:, :n])).max()
    start = textbook.matrices(scenario)[3]
    assert promised.discounted_cost == pytest.approx(np.sum(start * (P @ start)), rel=1e-7)
    if policy == "filter":  # certified on the whole interval, so on the safe side
        assert promised.worst_gap >= worst - 1e-7
        assert 0 < promised.stability_margin <= margin + 1e-9
    else:
        assert promised.worst_gap == pytest.approx(worst, rel=1e-2, abs=1e-5)
        assert promised.stability_margin == pytest.approx(margin, rel=1e-3)


@settings(max_examples=40)
@given(graphs, st.sampled_from([1e-2, 1e-4, 1e-6]))
def test_filter_takes_the_lowest_degree_that_meets_its_tolerance(data, tolerance):
    scenario = load_scenario(data | {"tolerance": tolerance})
    made = plan(scenario)
    degree = made.exchanges_per_step - 1
    if made.notes:
        assert degree == scenario.max_rounds
        assert "cap of 32 rounds binds" in made.notes[0]
        assert made.guarantees.worst_gap > tolerance
    else:
        assert made.guarantees.gap <= tolerance
        assert degree == 0 or plan(scenario, rounds=degree - 1).guarantees.worst_gap > tolerance


@every_policy
@settings(max_examples=5)
@given(graphs)
def test_shifting_the_map_to_utm_shifts_the_result(policy, data):
    shift = np.array([500_000.0, 5_400_000.0])
    far = data | {
        group: [place | {"position": shift + place["position"]} for place in data[group]]
        for group in ("bases", "relays")
    }
    here, there = (simulate(plan(load_scenario(d), policy), 100) for d in (data, far))
    np.testing.assert_allclose(there.history.positions - shift, here.history.positions, atol=1e-5)
    assert there.total_cost == pytest.approx(here.total_cost, rel=1e-6)
