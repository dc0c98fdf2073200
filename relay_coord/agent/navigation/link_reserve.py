"""The margin that a relay keeps on a link while it drives.

Invariant: a relay makes no move that the model says would take the margin of a link that is up
under a reserve. The reserve shrinks while that keeps both ends of the link standing, so a chain
that barely spans its gap still gets there.
"""

import math

from relay_coord.geometry import Point

FULL_RESERVE, LEAST_RESERVE = 3.0, 0.1
"""dB."""

STANDSTILL = 6.0
"""Seconds in which the reserve shrinks to the least."""

MOVED = 0.3
"""Metres that the other end of a link has to drive to end a standstill."""

HORIZON = 1.0
"""Seconds ahead that a move is judged."""


class Reserve:
    """The margin to keep on a link. It is full again once it has not bound for a while."""

    def __init__(self, full: float = FULL_RESERVE) -> None:
        self.full = self._least = full
        self._since = self._held_at = -math.inf
        self._mark = 0j

    def decibels(self, now: float) -> float:
        return self._least if now - self._held_at < STANDSTILL else self.full

    @property
    def is_spent(self) -> bool:
        return self._held_at - self._since >= STANDSTILL

    def held_by(self, now: float, other: Point, is_busy: bool = False) -> None:
        """Note that a link holds this relay back. A busy other end is waiting to move too."""
        if is_busy or now - self._held_at >= STANDSTILL or abs(other - self._mark) > MOVED:
            self._since, self._mark = now, other
        left = max(0.0, 1 - (now - self._since) / STANDSTILL)
        self._least = min(self.decibels(now), LEAST_RESERVE + left * (self.full - LEAST_RESERVE))
        self._held_at = now
