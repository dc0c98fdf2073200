"""`stream` with memory, against dense matrices built from the gains that the relays receive."""

import json
from dataclasses import replace

import numpy as np
import pytest
from scipy import linalg
from support import textbook
from support.scenarios import chain, random_graph

from relay_coord import load_scenario, plan
from relay_coord.agent.laws.law import Opening, View
from relay_coord.agent.laws.memory import Memory
from relay_coord.lq.one_exchange import mean_gap, one_exchange_limit
from relay_coord.lq.policies import offsets
from relay_coord.lq.policies.eap3 import Eap3
from relay_coord.lq.policies.policy import Options
from relay_coord.lq.policies.polynomial_stream import PolynomialStream
from relay_coord.lq.problem import SMALL, Problem
from relay_coord.protocol import wire
from relay_coord.protocol.gains import MemoryGains, StreamGains

# Relays, κ_M and α; the limit of one exchange; the mean gap of the best law with one vector.
CHAINS = [
    ((6, 1000, 0.95), 7.0e-5, 2.5e-4),
    ((8, 40, 0.95), 1.2e-3, 8.8e-3),
    ((14, 8, 0.97), 3.8e-3, 3.1e-2),
    ((30, 10, 0.99), 4.5e-3, 3.2e-2),
]


def chain_at_rest(relays, kappa_m, alpha):
    cost = {"kappa_c": 1, "kappa_m": kappa_m, "alpha": alpha}
    return load_scenario(chain([(k + 1, 0) for k in range(relays)], relays + 1, cost))


def cost_matrices(made):
    """Return the P and K of the relays' offsets, by SciPy's Lyapunov and Riccati solvers."""
    Q, R, _, _ = textbook.matrices(made.scenario)
    n, alpha = len(R), made.scenario.cost.alpha
    M, G = np.linalg.solve(R, Q[:n, :n]), np.array(made.relay_plans()[0].gains.fresh)
    outputs = np.kron(G[:, :2] @ np.eye(2, 3), M) + np.kron(G[:, 2:] @ np.eye(2, 3, 1), np.eye(n))
    z, u = np.eye(n, 3 * n), outputs[:n]
    advance = outputs + z.T @ z
    stage = z.T @ Q[:n, :n] @ z + u.T @ R @ u
    P = linalg.solve_discrete_lyapunov(np.sqrt(alpha) * advance.T, stage)
    return P[:n, :n], textbook.riccati(made.scenario)[:n, :n]


@pytest.mark.parametrize(("shape", "limit", "target"), CHAINS)
def test_the_mean_gap_on_four_chains_and_its_limit(shape, limit, target):
    made = plan(chain_at_rest(*shape), "stream")
    P, K = cost_matrices(made)
    gap = np.trace(P) / np.trace(K) - 1
    assert limit < gap <= target
    assert mean_gap(made.design) == pytest.approx(gap, rel=1e-4)
    assert float(f"{one_exchange_limit(made.design.problem):.1e}") == limit
    worst = linalg.eigvalsh(P, K)[-1] - 1
    assert worst * 0.999 <= made.guarantees.worst_gap < 1.1 * worst


def test_the_limit_is_that_of_least_squares_over_the_moves_allowed():
    scenario = load_scenario(random_graph(3, stiff=True))
    Q, R, _, _ = textbook.matrices(scenario)
    n, alpha, K = len(R), scenario.cost.alpha, textbook.riccati(scenario)
    links, end = (linalg.cholesky(matrix[:n, :n]) for matrix in (Q, K))
    discount = np.sqrt(alpha) ** np.arange(n + 1)
    weights = linalg.block_diag(*(d * links for d in discount[:-1]), discount[-1] * end)
    sums = np.kron(np.tri(n + 1, n, -1), np.eye(n))
    A = np.vstack([weights @ sums, np.kron(np.diag(discount[:-1]), np.sqrt(R))])
    total = 0.0
    for offset in np.eye(n):
        reach = [np.linalg.matrix_power(np.abs(Q[:n, :n]), k + 1) @ offset > 0 for k in range(n)]
        b = np.concatenate([weights @ np.tile(offset, n + 1), np.zeros(n * n)])
        total += np.linalg.lstsq(A[:, np.concatenate(reach)], b, rcond=None)[1][0]
    expected = total / np.trace(K[:n, :n]) - 1
    assert one_exchange_limit(Problem(scenario)) == pytest.approx(expected, rel=1e-5)
    assert expected > 1e-4


@pytest.mark.parametrize("source", ["paper", "three_bases", *range(1, 9)])
def test_it_is_no_worse_than_the_polynomial_or_eap3(source):
    scenario = load_scenario(
        source if isinstance(source, str) else random_graph(source, source % 2)
    )
    degree = len(PolynomialStream(Problem(scenario), Options()).polynomials) - 1
    made = plan(scenario, "stream")
    for other in (plan(scenario, "stream", rounds=degree), plan(scenario, "eap3")):
        assert made.guarantees.gap <= other.guarantees.gap + 1e-9
        assert mean_gap(made.design) <= mean_gap(other.design) + 1e-9


def test_a_large_fleets_gaps_are_estimated_well_without_its_modes(monkeypatch):
    starts = np.random.default_rng(0).uniform(0, 10, (SMALL + 1, 2))
    problem = Problem(load_scenario(chain(starts)))
    polynomial, eap3 = PolynomialStream(problem, Options()), Eap3(problem, Options())

    def gaps():
        both = offsets.Offsets(problem)
        return [*both.gaps(polynomial.excess(both.q)), *both.gaps_of_divisors(eap3.divisors)]

    estimated = gaps()
    monkeypatch.setattr(offsets, "SMALL", SMALL + 1)
    assert estimated == pytest.approx(gaps(), rel=0.15)


def move_of(law, view):
    with pytest.raises(StopIteration) as finished:
        next(law.step(view))
    return finished.value.value


@pytest.mark.parametrize("loss", [0, 0.4])
@pytest.mark.parametrize("shape", [(10, 0.1, 0.999), (10, 8, 0.97)])
def test_robots_that_wait_and_then_creep_neither_wind_up_nor_rest_elsewhere(shape, loss):
    made, rng = plan(chain_at_rest(*shape), "stream"), np.random.default_rng(0)
    places, laws = made.scenario.starts, {}
    for part in made.relay_plans():
        peers = tuple(name for name in part.gains.weights if name not in "ab")
        laws[part.relay] = Memory(part.gains, part.relay, peers)
    z, heard, largest = places | dict.fromkeys(laws, 0j), {name: {} for name in laws}, []
    for step in range(900):
        for name, law in laws.items():
            older = {p: replace(o, age=o.age + 1) for p, o in heard[name].items() if o.age < 3}
            arrived = [peer for peer in law.peers if rng.random() >= loss]
            heard[name] = older | {peer: Opening(laws[peer].opening(), 0) for peer in arrived}
        moves = {name: move_of(laws[name], View(z[name], z, 0, heard[name])) for name in laws}
        largest.append(max(map(abs, moves.values())))
        speed = 0.0 if step < 300 else 0.05
        z = z | {name: z[name] + u * min(1, speed / (abs(u) or 1)) for name, u in moves.items()}
    assert max(largest) < 2 * largest[0]
    assert z == pytest.approx(places, abs=1e-3)


def test_an_absurd_estimate_is_refused_and_absurd_gains_leave_no_trace():
    gains = plan(chain_at_rest(2, 10, 0.95), "stream").relay_plans()[0].gains
    law = Memory(replace(gains, fresh=((1e90,) * 4,) * 3), "r1", ("r2",))
    assert not law.expects("r2", (1e50 + 0j,)) and not law.expects("r2", ())
    move_of(law, View(0j, {"a": 0j, "r2": 1j}, 0, {"r2": Opening((0j,), 0)}))
    assert law.opening() == (0j,)
    assert not replace(gains, stale=gains.stale[:2]).is_sound()


def test_plans_of_the_polynomial_are_still_read_and_asked_for_with_rounds():
    gains = {"weights": {"a": 0.1}, "centre": 0.2, "half_width": 0.1, "polynomials": [[1], [1, 2]]}
    released = {"law": "stream", "scenario": 1, "plan": 2, "relay": "r1", "policy": "stream"}
    text = json.dumps(released | {"gains": gains, "stop_count": 0})
    assert type(wire.decode_relay_plan(text).gains) is StreamGains
    paper = load_scenario("paper")
    assert len(plan(paper, "stream", rounds=2).relay_plans()[0].gains.polynomials) == 3
    assert type(plan(paper, "stream").relay_plans()[0].gains) is MemoryGains
