"""One exchange a step, with memory: (u, s⁺, t⁺) = G·(y, Ms, s, t), where y = R⁻¹(Qz)_f."""

from typing import Any

import numpy as np
from scipy import sparse

from relay_coord.lq.policies.memory_modes import (
    ModeCosts,
    closed_loop,
    spectral_radius,
    survives_delays,
    survives_slow_robots,
)
from relay_coord.lq.policies.policy import Certificate, Mover, Policy
from relay_coord.lq.policies.polynomial_stream import PolynomialStream
from relay_coord.lq.riccati import mode_cost
from relay_coord.protocol.gains import Gains, MemoryGains

SHARES = np.linspace(1, 0.1, 10)


class MemoryStream(Policy):
    """The fitted G is weakened as far as stability needs.

    Its move is scaled down for robots that lag. For late messages it is also blended with the
    polynomial of degree 0, which is safe on positions of any age.
    """

    def __init__(self, polynomial: PolynomialStream, G: np.ndarray) -> None:
        problem = polynomial.problem
        super().__init__(problem, polynomial.options)
        self._interval = polynomial.interval
        self._pull = (sparse.diags(1 / problem.r) @ self.rows).tocsr()
        self._memoryless = float(polynomial.polynomials[0][0])
        q, diagonal = self._interval.grid(16), self._pull.diagonal()
        memoryless = np.zeros_like(G)
        memoryless[0, 0] = -self._memoryless
        slowed = (G * [[share], [1], [1]] for share in SHARES)
        self.fresh = next((G for G in slowed if survives_slow_robots(G, q)), memoryless)
        blends = (memoryless + share * (self.fresh - memoryless) for share in SHARES)
        self.stale = next((G for G in blends if survives_delays(G, q, diagonal)), memoryless)

    def excess(self, q: np.ndarray) -> np.ndarray:
        """Return what each mode costs beyond the optimum's k(q)."""
        return ModeCosts(self.fresh, q, self.problem.alpha).excess

    def mover(self) -> Mover:
        relays = self._pull[:, : self.problem.n]
        memory: list[np.ndarray] = []

        def move(z: np.ndarray) -> np.ndarray:
            y = self._pull @ z
            s, t = memory or (np.zeros_like(y),) * 2
            inputs = np.array([y, relays @ s, s, t]).reshape(4, -1)
            u, *memory[:] = (self.fresh @ inputs).reshape(3, *y.shape)
            return u

        return move

    def gains(self, relay: int) -> Gains:
        fresh, stale = (tuple(map(tuple, G.tolist())) for G in (self.fresh, self.stale))
        return MemoryGains(self.problem.row(self._pull, relay), fresh, stale, self._memoryless)

    def certificate(self) -> Certificate:
        q = self._interval.grid(256)
        radius = spectral_radius(closed_loop(self.fresh, q))
        gaps = self.excess(q) / mode_cost(q, self.problem.alpha)
        return Certificate(max(1 - radius, 0.0), max(float(gaps.max()), 0.0))

    def estimates(self) -> tuple[int, Any]:
        return 1, 1
