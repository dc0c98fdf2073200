"""`stream`: the best of three laws that need one exchange a step.

That is nearly always the law with memory. The streamed polynomial and EAP III are candidates too,
so that `stream` never costs more than either from the scenario's start.
"""

from typing import Any

import numpy as np

from relay_coord.lq.policies.eap3 import Eap3
from relay_coord.lq.policies.memory_fit import FitTarget, fit_memory
from relay_coord.lq.policies.memory_stream import MemoryStream
from relay_coord.lq.policies.offsets import Offsets
from relay_coord.lq.policies.policy import Certificate, Mover, Options, Policy
from relay_coord.lq.policies.polynomial_stream import PolynomialStream
from relay_coord.lq.problem import Problem
from relay_coord.lq.riccati import mode_cost
from relay_coord.protocol.gains import Gains

NO_GAP = 1e-9
RIDGES = (0.02, 0.2, 2.0)
"""Ever more cautious fits, tried until one beats the other laws."""
START_CAP = 0.97
"""The fit aims below the others' gap from the start, since it overshoots its caps a little."""
WORST_CAP = 1.3
"""The fit may let the worst gap exceed the polynomial's by this factor, for a lower mean."""


class Stream(Policy):
    takes_rounds = True

    def __init__(self, problem: Problem, options: Options) -> None:
        super().__init__(problem, options)
        polynomial = PolynomialStream(problem, options)
        self.chosen: Policy = _best_law(polynomial) if options.rounds is None else polynomial

    def mover(self) -> Mover:
        return self.chosen.mover()

    def gains(self, relay: int) -> Gains:
        return self.chosen.gains(relay)

    def certificate(self) -> Certificate:
        return self.chosen.certificate()

    def estimates(self) -> tuple[int, Any]:
        return self.chosen.estimates()


def _best_law(polynomial: PolynomialStream) -> Policy:
    """Of the laws that are no worse than the two simple ones from the start, take the best mean."""
    offsets, eap3 = Offsets(polynomial.problem), Eap3(polynomial.problem, polynomial.options)
    gaps: dict[Policy, np.ndarray] = {
        polynomial: offsets.gaps(polynomial.excess(offsets.q)),
        eap3: offsets.gaps_of_divisors(eap3.divisors),
    }
    start_gap, mean_gap = np.min(list(gaps.values()), axis=0).clip(0) + NO_GAP
    target = _fit_target(polynomial, offsets, start_gap)
    for ridge in RIDGES if mean_gap > 2 * NO_GAP else ():
        memory = MemoryStream(polynomial, fit_memory(target, polynomial.problem.alpha, ridge))
        gaps[memory] = offsets.gaps(memory.excess(offsets.q))
        if (gaps[memory] <= [start_gap, mean_gap - 2 * NO_GAP]).all():
            break
    return min(gaps, key=lambda law: (gaps[law][0] > start_gap, gaps[law][1]))


def _fit_target(polynomial: PolynomialStream, offsets: Offsets, start_gap: float) -> FitTarget:
    """Spread the modes over a fixed grid, so that the fit's work does not grow with the fleet."""
    q = np.unique(polynomial.interval.grid(32))
    spread = np.array([np.interp(offsets.q, q, unit) for unit in np.eye(len(q))])
    # Rounded, so that moving the map's origin leaves the gains exactly as they are.
    start, mean = np.round(offsets.shares @ spread.T, 5)
    start_cap = START_CAP * float(f"{start_gap:.3g}")
    worst_cap = WORST_CAP * (polynomial.certificate().worst_gap or 0.0) + NO_GAP
    caps = np.vstack([start / start_cap, np.eye(len(q)) / worst_cap])
    optimal = mode_cost(q, polynomial.problem.alpha)
    return FitTarget(q, mean / optimal, caps / optimal)
