"""Two ways in which relays may be off their places, and what a linear law's return costs.

The first is the scenario's start. The second is the mean over independent offsets of the relays.
"""

import numpy as np
from scipy import sparse

from relay_coord.lq.problem import SMALL, Problem
from relay_coord.lq.riccati import mode_cost

AT_REST = 1e-6
"""Metres. Smaller offsets are rounding, which must not shape a design."""
KRYLOV_SIZE = 72
"""Past SMALL, so many Ritz vectors stand in for the modes, which keeps the work linear in N."""


class Offsets:
    def __init__(self, problem: Problem) -> None:
        n = problem.n
        self._problem, self._relays = problem, problem.Q[:n, :n]
        start = (problem.start - problem.balance(problem.Q[:n], problem.start[n:]))[:n]
        if np.abs(start).max() < AT_REST:
            start = np.zeros_like(start)
        # In a large fleet, one draw of all offsets is close to the mean.
        independent = np.eye(n) if n <= SMALL else np.random.default_rng(0).choice([-1, 1], (n, 1))
        self._columns = np.hstack([start, independent])
        self.q, _, amplitudes = self._modes(problem.r)
        costs = _by_kind(amplitudes**2) * mode_cost(self.q, problem.alpha)
        self._optimal = np.maximum(costs.sum(axis=1), 1e-300)
        self.shares = costs / self._optimal[:, None]
        """(2, modes): each mode's share of the optimal cost, from the start and in the mean."""

    def gaps(self, excess: np.ndarray) -> np.ndarray:
        """Return both gaps of a law that costs this much more than k(q) in each mode q."""
        return self.shares @ (excess / mode_cost(self.q, self._problem.alpha))

    def gaps_of_divisors(self, divisors: np.ndarray) -> np.ndarray:
        """Return both gaps of u_i = −(Qz)_i / divisor_i, whose modes are not those of M."""
        gains, basis, amplitudes = self._modes(divisors)
        moves = np.sqrt(self._problem.r)[:, None] * basis * gains
        stage = np.diag(gains) + moves.T @ moves
        cost = stage / (1 - self._problem.alpha * np.outer(1 - gains, 1 - gains))
        totals = _by_kind(amplitudes * (cost @ amplitudes)).sum(axis=1)
        return np.maximum(totals / self._optimal - 1, 0)

    def _modes(self, diagonal: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Return the eigenvalues and eigenvectors of diagonal⁻¹·Q_f, and the offsets in those."""
        root = np.sqrt(diagonal)
        matrix = sparse.diags(1 / root) @ self._relays @ sparse.diags(1 / root)
        columns = root[:, None] * self._columns
        space = np.eye(len(root)) if len(root) <= SMALL else _krylov_space(matrix, columns)
        values, vectors = np.linalg.eigh(space.T @ (matrix @ space))
        basis = space @ vectors
        return values.clip(1e-16 * values[-1]), basis / root[:, None], basis.T @ columns


def _by_kind(by_column: np.ndarray) -> np.ndarray:
    return np.array([by_column[:, :2].sum(axis=1), by_column[:, 2:].sum(axis=1)])


def _krylov_space(matrix: sparse.csr_matrix, columns: np.ndarray) -> np.ndarray:
    """Return orthonormal columns that span those given and their first products with the matrix."""
    rows, count, waiting = np.empty((KRYLOV_SIZE, len(columns))), 0, list(columns.T)
    while waiting and count < KRYLOV_SIZE:
        vector = waiting.pop(0)
        size = np.linalg.norm(vector)
        for _ in range(2):  # once leaves rounding errors that grow
            vector = vector - (rows[:count] @ vector) @ rows[:count]
        if np.linalg.norm(vector) > 1e-8 * size:
            rows[count] = vector / np.linalg.norm(vector)
            waiting.append(matrix @ rows[count])
            count += 1
    return rows[:count].T
