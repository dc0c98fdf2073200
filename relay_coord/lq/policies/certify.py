"""The exact worst case of a law u = −C·Cᵀ·(rows·z) whose relays' block is symmetric."""

import numpy as np
from scipy import linalg, sparse
from scipy.sparse.csgraph import connected_components

from relay_coord.lq.policies.policy import Certificate
from relay_coord.lq.problem import Problem
from relay_coord.lq.riccati import rest_map


def certify(problem: Problem, rows: sparse.csr_matrix, C: np.ndarray, K: np.ndarray) -> Certificate:
    """Compare the law's cost zᵀPz with zᵀKz over every placing of relays and bases.

    P = Q + GᵀRG + α(I − BG)ᵀP(I − BG) is solved entry by entry in the law's own modes.
    """
    n = problem.n
    gains, vectors = np.linalg.eigh(C.T @ (rows[:, :n] @ C))
    margin = float(1 - np.abs(1 - gains).max())

    # Sliding a connected part of the graph costs nothing, so one base of each is pinned.
    _, parts = connected_components(problem.Q, directed=False)
    if abs(rows @ sparse.identity(len(parts), format="csr")[parts].tocsc()).max() > (
        1e-9 * abs(rows).max()
    ):
        return Certificate(margin, worst_gap=None)  # pulled by a base it has no path to
    free_bases = np.delete(rest_map(problem, rows), np.unique(parts[n:], return_index=True)[1], 1)

    modes = C @ vectors
    basis = np.hstack([np.vstack([modes, np.zeros((len(parts) - n, n))]), free_bases])
    moves = np.sqrt(problem.r)[:, None] * modes * gains
    stage = basis.T @ (problem.Q @ basis)
    stage[:n, :n] += moves.T @ moves
    decay = np.concatenate([1 - gains, np.ones(free_bases.shape[1])])
    cost = stage / (1 - problem.alpha * np.outer(decay, decay))
    last = [len(cost) - 1] * 2
    try:
        ratio = linalg.eigh(cost, basis.T @ K @ basis, eigvals_only=True, subset_by_index=last)
    except linalg.LinAlgError:  # weights so far apart that K is singular to rounding
        return Certificate(margin, worst_gap=None)
    return Certificate(margin, worst_gap=max(float(ratio[0]) - 1, 0.0))
