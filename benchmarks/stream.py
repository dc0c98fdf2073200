"""How near `stream` comes to the limit of one exchange: the table in docs/policies.md."""

import numpy as np
from scipy import linalg

from relay_coord import load_scenario, plan
from relay_coord.lq.one_exchange import mean_gap, one_exchange_limit
from relay_coord.lq.policies.policy import Options
from relay_coord.lq.policies.polynomial_stream import PolynomialStream
from relay_coord.lq.problem import Problem
from relay_coord.lq.riccati import mode_cost, mode_gain

CHAINS = [(6, 1000, 0.95), (8, 40, 0.95), (14, 8, 0.97), (30, 10, 0.99)]


def chain_at_rest(relays: int, kappa_m: float, alpha: float) -> dict:
    return {
        "version": 1,
        "bases": [{"name": "a", "position": [0, 0]}, {"name": "b", "position": [relays + 1, 0]}],
        "relays": [{"name": f"r{k}", "position": [k, 0]} for k in range(1, relays + 1)],
        "links": "chain",
        "cost": {"kappa_c": 1, "kappa_m": kappa_m, "alpha": alpha},
    }


def limit_without_own_offset(problem: Problem) -> float:
    """Return the least mean gap on an even chain, of any linear law that sees only y = Mz.

    By step k such a law has moved the relays by Θ_k·y(0), with Θ_k zero beyond k links. The excess
    cost is quadratic in these, and couples only neighbouring steps, which are eliminated in turn.
    """
    n, alpha, (q, vectors) = problem.n, problem.alpha, problem.modes
    k, f = mode_cost(q, alpha), mode_gain(q, alpha)
    price, keep, y = 1 + alpha * k, 1 - f, q / q.max()
    hops = np.abs(np.subtract.outer(range(n), range(n)))

    def matrix(values: np.ndarray) -> np.ndarray:
        return vectors * values @ vectors.T

    def block(values: np.ndarray, one: tuple, other: tuple) -> np.ndarray:
        return matrix(values)[np.ix_(one[0], other[0])] * matrix(y * y)[np.ix_(one[1], other[1])]

    excess, before = price @ f**2 * (1 - alpha**n) / (1 - alpha), None
    for step in range(n):
        free, ahead = np.nonzero(hops <= step), alpha * keep * (step < n - 1)
        hessian = alpha**step * block(price * (1 + ahead * keep), free, free)
        slope = alpha**step * matrix(price * f * (1 - ahead) * y)[free]
        if before:
            coupling = -(alpha**step) * block(price * keep, before[0], free)
            hessian -= coupling.T @ linalg.cho_solve(before[1], coupling)
            slope -= coupling.T @ before[2]
        factors = linalg.cho_factor(hessian)
        before = free, factors, linalg.cho_solve(factors, slope)
        excess -= slope @ before[2]
    return excess / k.sum()


if __name__ == "__main__":
    for shape in CHAINS:
        made = plan(load_scenario(chain_at_rest(*shape)), "stream")
        problem = made.design.problem
        limit = one_exchange_limit(problem)
        gaps = (
            limit_without_own_offset(problem),
            mean_gap(made.design),
            mean_gap(PolynomialStream(problem, Options())),
        )
        cells = (f"{100 * gap:.3g}% ({gap / limit:.1f}×)" for gap in gaps)
        print(f"| {', '.join(map(str, shape))} | {100 * limit:.2g}% | {' | '.join(cells)} |")
