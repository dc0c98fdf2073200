"""Whether a relay and everything that it hears have come to rest, so that it may send less."""

from collections.abc import Mapping

from relay_coord.geometry import Point

STILL_WITHIN, STILL_FOR = 0.05, 5.0
"""Metres, which allow for a pose's noise, and seconds."""

IDLE_POSE_PERIOD = 0.3
"""Seconds. The watchdog and the other robots' safety filters allow for a pose this old."""


class IdleDetector:
    def __init__(self) -> None:
        self._marks: Mapping[str, Point] = {}
        self._moved_at = 0.0

    def is_idle(self, now: float, positions: Mapping[str, Point]) -> bool:
        if positions.keys() != self._marks.keys() or any(
            abs(positions[name] - mark) > STILL_WITHIN for name, mark in self._marks.items()
        ):
            self._marks, self._moved_at = positions, now
        return now - self._moved_at > STILL_FOR
