"""Fit the matrix G of the law with memory to a fleet's modes."""

from dataclasses import dataclass

import numpy as np

from relay_coord.lq.policies.memory_modes import ModeCosts, closed_loop, spectral_radius
from relay_coord.lq.riccati import mode_gain

FIRST_GUESS = np.array([[-0.9, 0.3, -0.3, 0.05], [0.8, -0.8, 0.5, 0.1], [0.1, 0.2, -0.1, 0.2]])
"""A cautious G, in units in which the largest q and its optimal gain are 1."""
CAP_PENALTY = 100.0
_DIVERGES = 1e9


@dataclass(frozen=True)
class FitTarget:
    """With an excess cost for each mode q: minimise mean·excess, and keep caps·excess ≤ 1."""

    q: np.ndarray
    mean: np.ndarray
    caps: np.ndarray


def fit_memory(target: FitTarget, alpha: float, ridge: float) -> np.ndarray:
    """Return G. The caps are penalties, so the caller checks what it needs of them.

    `ridge` holds G near the first guess. Without it, the last 1% of the cost buys a G that is
    barely stable.
    """
    from scipy.optimize import minimize  # slow to import, and no other policy needs it

    high = target.q.max()
    units = np.outer([float(mode_gain(high, alpha)), 1, 1], [1 / high, 1 / high, 1, 1])

    def objective(flat: np.ndarray, penalty: float) -> tuple[float, np.ndarray]:
        G = units * flat.reshape(units.shape)
        if alpha * spectral_radius(closed_loop(G, target.q)) ** 2 >= 1:
            return _DIVERGES, np.zeros_like(flat)
        costs = ModeCosts(G, target.q, alpha)
        mean = max(target.mean @ costs.excess, 0) + 1e-12
        capped = np.maximum(target.caps @ costs.excess, 1)
        over, away = np.log(capped), flat - FIRST_GUESS.ravel()
        weights = target.mean / mean + 2 * penalty * (over / capped) @ target.caps
        value = np.log(mean) + penalty * over @ over + ridge * away @ away
        return value, (units * costs.gradient(weights)).ravel() + 2 * ridge * away

    flat, options = FIRST_GUESS.ravel(), {"maxiter": 80, "gtol": 1e-3}
    for penalty in (0.0, CAP_PENALTY):
        flat = minimize(objective, flat, (penalty,), "BFGS", jac=True, options=options).x
    return units * flat.reshape(units.shape)
