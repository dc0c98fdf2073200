"""The least gap that one exchange a step allows, and how near each such policy comes.

Both are means over independent offsets of the relays from their places: from one given start,
a law may be optimal by luck.
"""

import numpy as np
from scipy.sparse.csgraph import shortest_path

from relay_coord.lq.guarantees import gap
from relay_coord.lq.policies.policy import Policy
from relay_coord.lq.problem import Problem
from relay_coord.lq.riccati import cost_to_go

MOST_RELAYS = 100
"""The limit takes up to N⁵ operations."""


def one_exchange_limit(problem: Problem) -> float:
    """Return a lower bound on the mean gap of every law whose news travels one link a step.

    For each relay's offset, it solves the LQR whose move at step k is zero beyond k + 1 links of
    that relay. This lets a relay know its own offset, which no policy here does.
    """
    n, alpha = problem.n, problem.alpha
    Q, K = problem.Q[:n, :n].toarray(), cost_to_go(problem)[:n, :n]
    total = 0.0
    for hops in shortest_path(np.abs(Q), unweighted=True):
        order = np.argsort(hops, kind="stable")
        within = np.cumsum(np.bincount(hops[np.isfinite(hops)].astype(int)))
        links, r, P = Q[np.ix_(order, order)], problem.r[order], K[np.ix_(order, order)]
        for size in within[:0:-1]:  # back from the step at which every relay may move
            ahead = alpha * P[:size, :size]
            saved = ahead @ np.linalg.solve(ahead + np.diag(r[:size]), ahead)
            P = links[:size, :size] + ahead - saved
        total += P[0, 0]
    return gap(total, float(np.trace(K)))


def mean_gap(policy: Policy) -> float:
    """Return the mean gap of a linear policy, from a run with all bases at the origin."""
    problem, mover = policy.problem, policy.mover()
    n, alpha = problem.n, problem.alpha
    K, z = cost_to_go(problem)[:n, :n], np.eye(len(problem.names), n)
    best, total = float(np.trace(K)), 0.0
    for step in range(100_000):
        move = mover(z)
        total += alpha**step * (problem.link_cost(z) + problem.move_cost(move))
        z[:n] += move
        left = alpha ** (step + 1) * float(np.vdot(z[:n], K @ z[:n]))
        if left < 1e-9 * best:
            break
    return gap(total + left, best)
