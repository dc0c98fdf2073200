"""`filter`: u = −p(M)·R⁻¹(Qz)_f, with a polynomial p close to the optimal h(q) = f(q)/q.

R⁻¹(Qz)_f needs the neighbours' positions, and each product with M = R⁻¹Q_f one more exchange.
Only the ends of M's spectrum are needed, so no dense matrix is.
"""

from collections.abc import Iterator
from itertools import islice

import numpy as np
from numpy.polynomial.chebyshev import chebfit, chebval
from scipy import sparse

from relay_coord.errors import InputError
from relay_coord.lq.chebyshev import Interval, apply_series
from relay_coord.lq.policies.policy import Certificate, Mover, Options, Policy
from relay_coord.lq.problem import Problem, spectrum_ends
from relay_coord.lq.riccati import mode_cost, mode_gain
from relay_coord.protocol.gains import MAX_DEGREE, FilterGains, Gains


class Filter(Policy):
    takes_rounds = True
    _gains_type = FilterGains

    def __init__(self, problem: Problem, options: Options) -> None:
        super().__init__(problem, options)
        if (options.rounds or 0) > MAX_DEGREE:
            raise InputError(f"rounds: {options.rounds} is more than this policy's {MAX_DEGREE}")
        self.interval = Interval(*spectrum_ends(self.rows[:, : problem.n], problem.r))
        self._pull = (sparse.diags(1 / problem.r) @ self.rows).tocsr()
        self._shifted = self.interval.shifted(self._pull[:, : problem.n])
        self.polynomials = self._choose_polynomials()
        """One for each degree, since a relay that misses a round falls back on a lower one."""

    def _choose_polynomials(self) -> list[np.ndarray]:
        scenario, wanted = self.problem.scenario, self.options.rounds
        self.rounds = scenario.max_rounds if wanted is None else wanted
        polynomials = []
        for polynomial in islice(self._fits(), self.rounds + 1):
            polynomials.append(polynomial)
            gap = self._worst_gap(polynomial)
            if wanted is None and gap <= scenario.tolerance:
                self.rounds = len(polynomials) - 1
                return polynomials
        if wanted is None:
            self.notes.append(
                f"the cap of {self.rounds} rounds binds: the worst gap is {gap:.2g}, above the "
                f"tolerance of {scenario.tolerance:g}; raise max_rounds or tolerance"
            )
        return polynomials

    def _fits(self) -> Iterator[np.ndarray]:
        """Yield a stable polynomial of degree 0, 1, 2, ...

        The fit spans the interval: one at the eigenvalues alone swings wildly between them.
        The weights make a residual count for what it adds to the mode's relative cost.
        """
        alpha, q = self.problem.alpha, self.interval.nodes(512)
        k, f = mode_cost(q, alpha), mode_gain(q, alpha)
        weights = q * np.sqrt((1 + alpha * k) / (k * (1 - alpha * (1 - f) ** 2)))
        x = self.interval.scaled(q)
        # Degree 0 is the last resort. Held from overshooting, it is safe on positions of any age.
        best = np.minimum(chebfit(x, f / q, 0, w=weights), 1 / self.interval.high)
        while True:
            yield best
            fit = chebfit(x, f / q, len(best), w=weights)
            best = min(fit, np.append(best, 0.0), key=self._worst_gap)

    def _mode_gains(self, polynomial: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        q = self.interval.grid(1024)
        return q, q * chebval(self.interval.scaled(q), polynomial)

    def _worst_gap(self, polynomial: np.ndarray) -> float:
        """A mode with gain f costs (q + f²) / (1 − α(1 − f)²), against k(q) at best."""
        alpha, (q, f) = self.problem.alpha, self._mode_gains(polynomial)
        if f.min() <= 0 or f.max() >= 2:
            return np.inf
        ratios = (q + f * f) / (1 - alpha * (1 - f) ** 2) / mode_cost(q, alpha)
        return max(float(ratios.max()) - 1, 0.0)

    def mover(self) -> Mover:
        return lambda z: apply_series(-self.polynomials[-1], self._shifted, self._pull @ z)

    def gains(self, relay: int) -> Gains:
        return self._gains_type(
            self.problem.row(self._pull, relay),
            self.interval.centre,
            self.interval.half_width,
            tuple(tuple(polynomial.tolist()) for polynomial in self.polynomials),
        )

    def certificate(self) -> Certificate:
        _, f = self._mode_gains(self.polynomials[-1])
        return Certificate(float(min(f.min(), 2 - f.max())), self._worst_gap(self.polynomials[-1]))
