"""The law with memory, one mode at a time: what it costs, and whether it stays stable.

    (u, s⁺, t⁺) = G·(y, Ms, s, t)

A relay sends s with its position, and keeps t to itself. For an eigenvalue q of M, y = q·z and
Ms = q·s, so the law is a linear system in (z, s, t).
"""

from itertools import product

import numpy as np

from relay_coord.lq.riccati import mode_cost, mode_gain
from relay_coord.protocol.gains import STREAM_MAX_AGE

FOLLOWED_SHARES = ((1.0, 0.0), (0.5, 0.0), (0.1, 0.0), (0.5, 0.5), (0.0, 1.0))
"""The shares of a move that a robot may carry out in its step, and in the next."""
SLOWEST_FORGETTING = 0.95
"""The most of its memory that a standing fleet may keep from one step to the next."""
STABLE = 1 + 1e-12


class ModeCosts:
    """Each mode's excess cost over the optimum, from z = 1 and an empty memory.

    The excess is Σ αᵏ·(1 + αk(q))·(u − u*)², which loses no digits where it is small.
    """

    def __init__(self, G: np.ndarray, q: np.ndarray, alpha: float) -> None:
        self._q, self._alpha = q, alpha
        self._advance = A = closed_loop(G, q)
        self._error = A[:, 0] + np.outer(mode_gain(q, alpha) - 1, [1, 0, 0])
        self._price = 1 + alpha * mode_cost(q, alpha)
        twice = (A[:, :, None, :, None] * A[:, None, :, None, :]).reshape(-1, 9, 9)
        sums = np.linalg.inv(np.eye(9) - alpha * twice)
        stage = self._price[:, None, None] * self._error[:, :, None] * self._error[:, None, :]
        self._states = sums[:, :, 0].reshape(-1, 3, 3)
        self._to_go = (stage.reshape(-1, 1, 9) @ sums).reshape(-1, 3, 3)
        self.excess = self._to_go[:, 0, 0]

    def gradient(self, weights: np.ndarray) -> np.ndarray:
        """Return the derivative of weights·excess with respect to G."""
        slopes = self._alpha * self._to_go @ self._advance
        slopes[:, 0] += self._price[:, None] * self._error
        slopes = 2 * weights[:, None, None] * (slopes @ self._states)
        return np.hstack([np.tensordot(self._q, slopes[:, :, :2], 1), slopes[:, :, 1:].sum(axis=0)])


def closed_loop(G: np.ndarray, q: np.ndarray) -> np.ndarray:
    """Return, for each mode, the matrix that advances (z, s, t) by a step."""
    A = np.zeros((len(q), 3, 3))
    A[:, :, :2] = q[:, None, None] * G[:, :2]
    A[:, :, 1:] += G[:, 2:]
    A[:, 0, 0] += 1
    return A


def spectral_radius(matrices: np.ndarray) -> float:
    return float(np.abs(np.linalg.eigvals(matrices)).max())


def survives_slow_robots(G: np.ndarray, q: np.ndarray) -> bool:
    """Tell whether the memory decays in a robot that stands, and every mode in one that lags."""
    A = closed_loop(G, q)
    if spectral_radius(A[:, 1:, 1:]) > SLOWEST_FORGETTING:
        return False
    moves = A[:, 0] - [1, 0, 0]
    for now, later in FOLLOWED_SHARES:
        lagging = np.pad(A, ((0, 0), (0, 1), (0, 1)))
        lagging[:, 0, :3] = [1, 0, 0] + now * moves
        lagging[:, 0, 3], lagging[:, 3, :3] = later, moves
        if spectral_radius(lagging) > STABLE:
            return False
    return True


def survives_delays(G: np.ndarray, q: np.ndarray, diagonal: np.ndarray) -> bool:
    """Tell whether every mode is stable when the neighbours' z and s are some steps old.

    A relay's own values are always fresh. They carry the part of q that is on M's diagonal,
    so both ends of that part's range are checked. The memory must also decay by itself.
    """
    own = np.concatenate([np.maximum(q / 2, diagonal.min()), np.full(len(q), diagonal.max())])
    around = np.tile(q, 2) - own
    for z_age, s_age in product(range(STREAM_MAX_AGE + 1), range(STREAM_MAX_AGE + 1)):
        size = 3 + z_age + s_age
        A = np.zeros((len(own), size, size))
        A[:, :3, :3] = closed_loop(G, own)
        for state, older in enumerate((range(3, 3 + z_age), range(3 + z_age, size))):
            history = [state, *older]
            A[:, history[1:], history[:-1]] = 1
            if state == 0 or s_age < STREAM_MAX_AGE:  # an s of that age counts as zero
                A[:, :3, history[-1]] += np.outer(around, G[:, state])
        if spectral_radius(A) > STABLE or (z_age == 0 and spectral_radius(A[:, 1:, 1:]) >= 1):
            return False
    return True
