"""The paper's solver, for the whole fleet at once. agent/laws/subgradient.py is one relay's part.

Each relay keeps an estimate of its own move and a copy of each neighbour's. A round averages
them across the links, and steps down the gradient of the relay's own cost. Each end pays for
half of a link between relays, and for the whole of a link to a base.
"""

import numpy as np
from scipy import sparse

from relay_coord.lq.policies.policy import Mover
from relay_coord.lq.problem import Problem
from relay_coord.protocol.gains import RandomStart

PAPER_ROUNDS = 200
FEWEST_ROUNDS = 20


class Subgradient:
    def __init__(self, problem: Problem, rows: sparse.csr_matrix) -> None:
        """`rows` are the relays' rows of αH."""
        self._problem, self._rows = problem, rows
        n = problem.n
        between = rows[:, :n].sorted_indices().tocoo()
        apart = between.row != between.col
        self._holder, self._subject = between.row[apart], between.col[apart]
        halves = -between.data[apart] / 2
        self._curvature = problem.r + rows.diagonal()
        self.step = 0.1 / float(np.maximum(problem.r, 2 * rows.diagonal()).max())
        """γ follows the curvature. In the paper's scenario it is the paper's 10⁻⁴."""

        copies = len(self._holder)
        by_holder = _selector(self._holder, n).T
        by_subject = _selector(self._subject, n).T
        share = sparse.diags(1 / (1 + np.bincount(self._holder, minlength=n)))
        average = sparse.bmat(
            [[share, share @ by_subject], [by_subject.T / 2, sparse.identity(copies) / 2]]
        )
        pull = by_holder @ sparse.diags(halves)
        own = sparse.diags(self._curvature - by_holder @ halves)
        hessian = 2 * sparse.bmat([[own, -pull], [-pull.T, sparse.diags(halves)]])
        self._round = (average - self.step * hessian).tocsr()
        width = len(problem.names)
        spans = sparse.diags(halves) @ (
            _selector(self._holder, width) - _selector(self._subject, width)
        )
        self._descent = -2 * self.step * sparse.vstack([rows - by_holder @ spans, -spans]).tocsr()

    def slots(self, relay: int) -> dict[str, int]:
        """Return where each neighbour's message holds its copy of this relay's move."""
        return {
            self._problem.names[other]: 1
            + self._subject[self._holder == other].tolist().index(relay)
            for other in self._subject[self._holder == relay]
        }

    def gain(self, rounds: int) -> np.ndarray:
        """Return the G of u = −Gz that the rounds come to, apart from their random start."""
        descent = self._descent.toarray()
        return -self._iterate(np.zeros_like(descent), descent, rounds)

    def mover(self, rounds: int, seed: int) -> Mover:
        n = self._problem.n
        starts = [RandomStart(seed, name) for name in self._problem.names[:n]]
        owners = np.concatenate([np.arange(n), self._holder])
        counts, places = np.bincount(owners), np.argsort(owners, kind="stable")

        def move(z: np.ndarray) -> np.ndarray:
            points = z[:, 0] + 1j * z[:, 1]
            guesses = np.empty(len(owners), complex)
            guesses[places] = [x for i, start in enumerate(starts) for x in start.draw(counts[i])]
            guesses *= np.abs(self._rows @ points / self._curvature)[owners]
            moves = self._iterate(guesses, self._descent @ points, rounds)
            return np.column_stack([moves.real, moves.imag])

        return move

    def _iterate(self, estimates: np.ndarray, descent: np.ndarray, rounds: int) -> np.ndarray:
        for _ in range(rounds):
            estimates = self._round @ estimates + descent
        return estimates[: self._problem.n]


def _selector(columns: np.ndarray, width: int) -> sparse.csr_matrix:
    """Return the matrix whose row k picks entry columns[k]."""
    return sparse.identity(width, format="csr")[columns]
