"""Whether a robot is getting anywhere."""

import math

from relay_coord.geometry import Point
from relay_coord.motion.tuning import Tuning
from relay_coord.world.polyline import Polyline, length

_OVERDUE = 2 * Tuning.DETOUR_TIME
"""Seconds without getting nearer: time to back out for the others, and to come in again."""


class Progress:
    """Time counts only as far as the robot was asked to move, so a low pace is no stall."""

    def __init__(self, spacing: float) -> None:
        self._spacing = spacing
        self._moved_from = self._goal = complex(math.inf)
        self._least_to_go = self._to_go = math.inf
        self._is_gaining = False
        self._standing_for = self._no_nearer_for = 0.0

    @property
    def is_held_up(self) -> bool:
        return self._standing_for > Tuning.STANDING_TIME

    @property
    def is_stuck(self) -> bool:
        is_overdue = self._no_nearer_for > _OVERDUE and not self._is_gaining
        return is_overdue or self._standing_for > Tuning.STALL_TIME

    def note(
        self, seconds: float, position: Point, pace: float, is_driving: bool, route: Polyline
    ) -> bool:
        """Return True whenever a robot that tries to drive has been stuck for another period."""
        seconds *= min(1.0, 2 * pace / self._spacing)
        stalls, loops = self._periods()
        self._standing_for += seconds
        self._no_nearer_for += seconds
        if not is_driving or abs(position - self._moved_from) > self._spacing:
            self._moved_from, self._standing_for = position, 0.0
        to_go, step = length(route), Tuning.COMFORT * self._spacing
        self._is_gaining = to_go < self._to_go - seconds * self._spacing / 10
        self._to_go = to_go
        is_nearer = to_go < max(self._least_to_go - step, self._spacing)
        if is_nearer or abs(route[-1] - self._goal) > Tuning.BLOCK * self._spacing:
            self._goal, self._least_to_go, self._no_nearer_for = route[-1], to_go, 0.0
        return is_driving and (self._periods()[0] > stalls or self._periods()[1] > loops)

    def _periods(self) -> tuple[float, float]:
        return self._standing_for // Tuning.STALL_TIME, self._no_nearer_for // _OVERDUE
