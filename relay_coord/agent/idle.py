"""Whether a relay and everything that it hears have come to rest, so that it may send less."""

from collections.abc import Mapping

from relay_coord.geometry import Point
from relay_coord.motion.tuning import Tuning

IDLE_POSE_PERIOD = Tuning.MAX_DELAY - Tuning.PEER_PERIOD
"""Seconds. The watchdog and the other robots' safety filters allow for a pose this old."""


class IdleDetector:
    def __init__(self) -> None:
        self._marks: Mapping[str, Point] = {}
        self._state: object = None
        self._changed_at = 0.0

    def is_idle(self, now: float, positions: Mapping[str, Point], state: object) -> bool:
        """A change of `state`, such as a new plan or a resume, ends the rest as a move does."""
        if (
            state != self._state
            or positions.keys() != self._marks.keys()
            or any(abs(positions[n] - mark) > Tuning.BODY_GAP for n, mark in self._marks.items())
        ):
            self._marks, self._state, self._changed_at = positions, state, now
        return now - self._changed_at > Tuning.PATIENCE
