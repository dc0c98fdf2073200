"""The margin that a relay keeps on a link while it drives.

Invariant: a relay makes no move that the model says would take the margin of a link that is up
under a reserve. The reserve shrinks while that keeps both ends of the link standing, so a chain
that barely spans its gap still gets there.
"""

import math

from relay_coord.geometry import Point
from relay_coord.motion.tuning import Tuning
from relay_coord.radio.link_margins import MOVED, RESERVE

LEAST_RESERVE = 0.1
"""dB."""


class Reserve:
    """The margin to keep on a link. It is full again once it has not bound for a while."""

    def __init__(self) -> None:
        self._least = RESERVE
        self._since = self._held_at = -math.inf
        self._mark = 0j

    def decibels(self, now: float) -> float:
        return self._least if now - self._held_at < Tuning.PATIENCE else RESERVE

    def held_by(self, now: float, other: Point) -> None:
        """Note that a link, whose other end is at this point, holds the relay back."""
        if now - self._held_at >= Tuning.PATIENCE or abs(other - self._mark) > MOVED:
            self._since, self._mark = now, other
        left = max(0.0, 1 - (now - self._since) / Tuning.PATIENCE)
        self._least = min(self.decibels(now), LEAST_RESERVE + left * (RESERVE - LEAST_RESERVE))
        self._held_at = now
