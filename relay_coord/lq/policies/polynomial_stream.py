"""`filter` with one exchange a step, each product taken on the step before's terms.

With D a delay of one step, a mode at s = (q − centre) / half_width moves by u = −q·p(sD)·z.
That is a linear recurrence, and its roots say whether the degree is safe.
"""

from itertools import islice, product
from typing import Any

import numpy as np
from numpy.polynomial.chebyshev import cheb2poly

from relay_coord.errors import InputError
from relay_coord.lq.policies.filter import Filter
from relay_coord.lq.policies.policy import Certificate, Mover
from relay_coord.lq.riccati import mode_cost
from relay_coord.protocol.gains import STREAM_MAX_AGE, StreamGains

HIGHEST_DEGREE = 4
"""Beyond it, the lag costs more than the better fit gains."""
AS_GOOD = 1.02
"""Each degree lengthens every message, so a gap within this factor of the least will do."""


class PolynomialStream(Filter):
    _gains_type = StreamGains

    def _choose_polynomials(self) -> list[np.ndarray]:
        wanted = self.options.rounds
        self._q = self.interval.grid(48)
        certified: list[np.ndarray] = []
        for fit in islice(self._fits(), (HIGHEST_DEGREE if wanted is None else wanted) + 1):
            if certified and not self._survives_delays(fit):
                break
            certified.append(fit)
        if wanted is None:
            gaps = [self._streamed_gap(certified[: degree + 1]) for degree in range(len(certified))]
            good = min(gaps) * AS_GOOD + 1e-9
            return certified[: 1 + next(degree for degree, gap in enumerate(gaps) if gap <= good)]
        if wanted >= len(certified):
            raise InputError(
                f"rounds: stream of degree {wanted} can diverge here on old values; "
                f"ask for {len(certified) - 1} or less, or use the filter policy"
            )
        return certified

    def _survives_delays(self, polynomial: np.ndarray) -> bool:
        ages = product(range(1, STREAM_MAX_AGE + 1), range(STREAM_MAX_AGE + 1))
        return all(self._radius(polynomial, *age) <= 1 + 1e-12 for age in ages)

    def _radius(self, polynomial: np.ndarray, term_age: int = 1, position_age: int = 0) -> float:
        size = (len(polynomial) - 1) * term_age + position_age + 1
        recurrence = self._recurrence(self._taps(polynomial, self._q, size, term_age, position_age))
        return float(np.abs(np.linalg.eigvals(recurrence)).max())

    def _taps(
        self,
        polynomial: np.ndarray,
        q: np.ndarray,
        size: int,
        term_age: int = 1,
        position_age: int = 0,
    ) -> np.ndarray:
        """Return, for each mode, the t of u(k) = −Σ_j t_j·z(k − j)."""
        taps = np.zeros((len(q), size))
        s = self.interval.scaled(q)
        for power, coefficient in enumerate(cheb2poly(polynomial)):
            taps[:, power * term_age + position_age] = q * coefficient * s**power
        return taps

    @staticmethod
    def _recurrence(taps: np.ndarray) -> np.ndarray:
        """Return, for each mode, the matrix that advances (z(k), z(k − 1), ...) by a step."""
        matrices = np.tile(np.eye(taps.shape[1], k=-1), (len(taps), 1, 1))
        matrices[:, 0] = -taps
        matrices[:, 0, 0] += 1
        return matrices

    def excess(self, q: np.ndarray) -> np.ndarray:
        """Return what each mode costs beyond the optimum's k(q)."""
        return self._costs(self.polynomials, q) - mode_cost(q, self.problem.alpha)

    def _streamed_gap(self, polynomials: list[np.ndarray]) -> float:
        ratios = self._costs(polynomials, self._q) / mode_cost(self._q, self.problem.alpha)
        return max(float(ratios.max()) - 1, 0.0)

    def _costs(self, polynomials: list[np.ndarray], q: np.ndarray) -> np.ndarray:
        """Work back from the steady recurrence through the first steps, whose degree is lower."""
        alpha, size = self.problem.alpha, len(polynomials)
        cost = None
        for polynomial in reversed(polynomials):
            taps = self._taps(polynomial, q, size)
            advance = self._recurrence(taps)
            stage = taps[:, :, None] * taps[:, None, :]
            stage[:, 0, 0] += q
            if cost is None:
                twice = np.einsum("mca,mdb->mabcd", advance, advance).reshape(-1, size**2, size**2)
                flat = np.linalg.solve(
                    np.eye(size**2) - alpha * twice, stage.reshape(-1, size**2, 1)
                )
                cost = flat.reshape(stage.shape)
            else:
                cost = stage + alpha * advance.transpose(0, 2, 1) @ cost @ advance
        assert cost is not None
        return cost[:, 0, 0]

    def mover(self) -> Mover:
        earlier: list[np.ndarray] = []

        def move(z: np.ndarray) -> np.ndarray:
            terms = [self._pull @ z]
            for term in earlier:
                moved = self._shifted @ term
                terms.append(2 * moved - terms[-2] if len(terms) > 1 else moved)
            earlier[:] = terms[: len(self.polynomials) - 1]
            return -np.tensordot(self.polynomials[len(terms) - 1], terms, axes=1)

        return move

    def certificate(self) -> Certificate:
        margin = max(1 - self._radius(self.polynomials[-1]), 0.0)
        return Certificate(margin, self._streamed_gap(self.polynomials))

    def estimates(self) -> tuple[int, Any]:
        degree = len(self.polynomials) - 1
        return min(degree, 1), degree
