"""When steps begin. No clocks are synchronised: whoever is a step ahead sets the pace."""

import math

from relay_coord.protocol.messages import STEP_CYCLE, steps_ahead

DEADLINE = 0.6
"""The share of a step for which a relay waits on its neighbours."""

_ROUNDING = 1e-4


class StepClock:
    """A relay begins a step when its period is up, or on hearing that a neighbour has begun it.

    Neighbours thus settle one message's delay apart, and no delay can speed the fleet up.
    """

    def __init__(self, period: float) -> None:
        self._period = period
        self._announced: int | None = None
        self.step = 0
        self.began = -math.inf
        self.skipped = 0
        """Steps that passed while this relay was not running."""

    @property
    def deadline(self) -> float:
        return self.began + DEADLINE * self._period

    @property
    def next_begins(self) -> float:
        return self.began + self._period

    def hear(self, step: int) -> None:
        if steps_ahead(step, self.step if self._announced is None else self._announced) > 0:
            self._announced = step

    def is_due(self, now: float) -> bool:
        slack = _ROUNDING * self._period
        return self._announced is not None or not self.began <= now + slack < self.next_begins

    def begin(self, now: float) -> None:
        periods = (now - self.began) / self._period + _ROUNDING
        if 1 <= periods < math.inf:
            self.skipped += int(periods) - 1
            self.step = (self.step + int(periods)) % STEP_CYCLE
            self.began += (
                int(periods) * self._period
            )  # being woken late does not shift the later steps
        else:
            self.step = (self.step + 1) % STEP_CYCLE
            self.began = now
        if self._announced is not None and steps_ahead(self._announced, self.step) > 0:
            self.step, self.began = self._announced, now
        self._announced = None
