"""A scenario as matrices: z⁺ = z + Bu, stage cost zᵀQz + uᵀRu, discount α.

Rows and columns run over the N relays, then the m bases. x and y do not interact, so
positions are (N + m, 2) arrays and no matrix needs the paper's ⊗I₂.
"""

from functools import cached_property

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from relay_coord.geometry import xy
from relay_coord.scenario.model import Scenario

SMALL = 500
"""Up to this many relays, a dense eigendecomposition is the quickest way to anything."""


class Problem:
    def __init__(self, scenario: Scenario) -> None:
        self.scenario = scenario
        self.names = list(scenario.starts)
        self.n = len(scenario.relays)
        self.alpha = scenario.cost.alpha
        self.start = np.array([xy(point) for point in scenario.starts.values()])
        self.r = np.array([relay.kappa_m for relay in scenario.relays])
        """The diagonal of R."""
        index = {name: i for i, name in enumerate(self.names)}
        pairs = [(index[link.a], index[link.b]) for link in scenario.links]
        self.ends = np.array(pairs, dtype=int).reshape(-1, 2).T.copy()
        """(2, links): the rows that each link joins."""
        self.link_weights = scenario.cost.kappa_c * np.array([k.weight for k in scenario.links])
        self.Q = self.laplacian(self.link_weights)

    def laplacian(self, weights: np.ndarray) -> sparse.csr_matrix:
        """Return the graph's Laplacian with these weights on its links."""
        a, b = self.ends
        entries = np.concatenate([weights, weights, -weights, -weights])
        where = (np.concatenate([a, b, a, b]), np.concatenate([a, b, b, a]))
        return sparse.csr_matrix((entries, where), shape=(len(self.names),) * 2)

    def squared_lengths(self, z: np.ndarray) -> np.ndarray:
        spans = z.take(self.ends[0], axis=0) - z.take(self.ends[1], axis=0)
        return np.einsum("ij,ij->i", spans, spans)

    def link_cost(self, z: np.ndarray) -> float:
        """Return zᵀQz, from the links' lengths so that UTM coordinates lose no digits."""
        return float(self.link_weights @ self.squared_lengths(z))

    def move_cost(self, u: np.ndarray) -> float:
        return float(self.r @ np.einsum("ij,ij->i", u, u))

    def balance(self, rows: sparse.csr_matrix, bases: np.ndarray) -> np.ndarray:
        """Return the z with (rows·z) = 0 and the bases as given; each row sums to zero."""
        factors = splu(rows[:, : self.n].tocsc())
        relays = factors.solve(-(rows[:, self.n :] @ (bases - bases[0])))
        return np.vstack([relays + bases[0], bases])

    @cached_property
    def modes(self) -> tuple[np.ndarray, np.ndarray]:
        """The eigenvalues q and eigenvectors V of R^(−1/2)·Q_f·R^(−1/2)."""
        return np.linalg.eigh(_symmetrised(self.Q[: self.n, : self.n], self.r))

    def row(self, matrix: sparse.csr_matrix, i: int) -> dict[str, float]:
        """Return minus the off-diagonal entries of a row, by name."""
        span = slice(matrix.indptr[i], matrix.indptr[i + 1])
        entries = zip(matrix.indices[span].tolist(), matrix.data[span].tolist(), strict=True)
        return {self.names[j]: max(-value, 0.0) for j, value in sorted(entries) if j != i}


def spectrum_ends(matrix: sparse.csr_matrix, diagonal: np.ndarray) -> tuple[float, float]:
    """Return an interval that holds the eigenvalues of diag(diagonal)⁻¹·matrix.

    The matrix is a symmetric M-matrix. Past SMALL the ends are Collatz-Wielandt bounds: for
    A ≥ 0 and any x > 0, no eigenvalue of A exceeds max(Ax / x).
    """
    if len(diagonal) <= SMALL:
        values = np.linalg.eigvalsh(_symmetrised(matrix, diagonal))
        return max(float(values[0]), 1e-16 * float(values[-1])), float(values[-1])
    factors, magnitudes = splu(matrix.tocsc()), abs(matrix)
    slow = fast = np.ones(len(diagonal))
    for _ in range(10):
        slower, faster = factors.solve(diagonal * slow), magnitudes @ fast / diagonal
        ends = (float(np.min(slow / slower)), float(np.max(faster / fast)))
        slow, fast = slower / slower.max() + 1e-12, faster / faster.max() + 1e-12
    return ends


def _symmetrised(matrix: sparse.csr_matrix, diagonal: np.ndarray) -> np.ndarray:
    root = np.sqrt(diagonal)
    return matrix.toarray() / root / root[:, None]
