"""Polynomials of a matrix, in the Chebyshev basis of an interval that holds its spectrum."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse


@dataclass(frozen=True)
class Interval:
    low: float
    high: float

    @property
    def centre(self) -> float:
        return (self.low + self.high) / 2

    @property
    def half_width(self) -> float:
        # A lone relay has one eigenvalue, and an interval of no width.
        return max((self.high - self.low) / 2, 1e-6 * self.centre)

    def scaled(self, q: np.ndarray) -> np.ndarray:
        """Map the interval to [−1, 1]."""
        return (q - self.centre) / self.half_width

    def shifted(self, matrix: sparse.csr_matrix) -> sparse.csr_matrix:
        """Do the same to a matrix's eigenvalues."""
        return ((matrix - self.centre * sparse.identity(matrix.shape[0])) / self.half_width).tocsr()

    def nodes(self, count: int) -> np.ndarray:
        return self.centre + self.half_width * np.cos(np.pi * (np.arange(count) + 0.5) / count)

    def grid(self, count: int) -> np.ndarray:
        """Points to check a claim on: both ends, crowded where polynomials and k(q) vary most."""
        return np.concatenate([self.nodes(count), np.geomspace(self.low, self.high, count // 2)])


def apply_series(coefficients: np.ndarray, shifted: sparse.csr_matrix, x: np.ndarray) -> np.ndarray:
    """Return Σ_r c_r·T_r(shifted)·x. On the relays, each product is one round."""
    total = coefficients[0] * x
    before, term = x, x
    for degree, coefficient in enumerate(coefficients[1:]):
        product = shifted @ term
        before, term = term, 2 * product - before if degree else product
        total += coefficient * term
    return total
