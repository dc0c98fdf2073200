"""The optimal cost-to-go K in closed form.

The relays' block decouples in the eigenvectors of M = R⁻¹Q_f, so the Riccati equation becomes
one quadratic for each eigenvalue q.
"""

import numpy as np
from scipy import sparse
from scipy.fft import dct

from relay_coord.lq.chebyshev import Interval, apply_series
from relay_coord.lq.problem import SMALL, Problem, spectrum_ends

DENSE_LIMIT = 4000
"""The most relays for which K is formed. It takes 8·N² bytes, and N³ operations."""


def mode_cost(q: np.ndarray, alpha: float) -> np.ndarray:
    """Return k(q), the positive root of α·k² + b·k − q = 0 with b = 1 − α − αq.

    >>> float(mode_cost(np.array(0.5), 0.5))
    0.78077640640441...
    """
    b = (1 - alpha) - alpha * q
    total = np.abs(b) + np.sqrt(b * b + 4 * alpha * q)
    return np.where(b >= 0, 2 * q / total, total / (2 * alpha))  # neither form cancels


def mode_gain(q: np.ndarray, alpha: float) -> np.ndarray:
    """Return f(q) = αk / (1 + αk), the share of a mode that the optimal move removes."""
    weighted = alpha * mode_cost(q, alpha)
    return weighted / (1 + weighted)


def cost_to_go(problem: Problem) -> np.ndarray:
    """Return K, (N + m, N + m): J*(z) = eᵀK_f·e + z̄ᵀQz̄ / (1 − α), with e = z_f − z̄_f."""
    n, (q, vectors) = problem.n, problem.modes
    half = np.sqrt(problem.r)[:, None] * vectors * np.sqrt(mode_cost(np.abs(q), problem.alpha))
    relays = half @ half.T
    rest = rest_map(problem, problem.Q[:n])
    cross = -relays @ rest[:n]
    bases = rest.T @ (problem.Q @ rest) / (1 - problem.alpha) - rest[:n].T @ cross
    return np.block([[relays, cross], [cross.T, bases]])


def optimal_gain(problem: Problem) -> np.ndarray:
    """Return G, (N, N + m), of u* = −Gz."""
    n, (q, vectors) = problem.n, problem.modes
    root = np.sqrt(problem.r)
    half = vectors * np.sqrt(mode_gain(np.abs(q), problem.alpha))
    relays = half @ half.T * root / root[:, None]
    return np.hstack([relays, -relays @ rest_map(problem, problem.Q[:n])[:n]])


def rest_map(problem: Problem, rows: sparse.csr_matrix) -> np.ndarray:
    """Return the (N + m, m) matrix that takes the bases to everybody's resting position."""
    return problem.balance(rows, np.eye(len(problem.names) - problem.n))


def optimal_cost(problem: Problem) -> float:
    """Return J* from the scenario's start. Past SMALL it needs no dense matrix."""
    n, alpha = problem.n, problem.alpha
    rest = problem.balance(problem.Q[:n], problem.start[n:])
    error = (problem.start - rest)[:n]
    if n <= SMALL:
        q, vectors = problem.modes
        amplitudes = vectors.T @ (np.sqrt(problem.r)[:, None] * error)
        transient = mode_cost(np.abs(q), alpha) @ (amplitudes**2).sum(axis=1)
    else:
        transient = _transient_by_series(problem, error)
    return float(transient) + problem.link_cost(rest) / (1 - alpha)


def _transient_by_series(problem: Problem, error: np.ndarray) -> float:
    """Return eᵀK_f·e = (Q_f·e)ᵀ·g(M)·e, expanding the smooth g = k(q)/q to rounding error."""
    relays = problem.Q[: problem.n, : problem.n]
    interval = Interval(*spectrum_ends(relays, problem.r))
    for count in (2**power for power in range(5, 18)):
        q = interval.nodes(count)
        series = dct(mode_cost(q, problem.alpha) / q) / count
        series[0] /= 2
        if np.abs(series[count // 2 :]).max() < 1e-13 * series[0]:
            break
    shifted = interval.shifted(sparse.diags(1 / problem.r) @ relays)
    return float(np.vdot(relays @ error, apply_series(series[: count // 2], shifted, error)))
