"""Whether a robot is getting anywhere."""

import math

from relay_coord.geometry import Point
from relay_coord.motion.tuning import Tuning


class Progress:
    """Time counts only as far as the robot was asked to move, so a low pace is no stall."""

    def __init__(self, spacing: float) -> None:
        self._spacing = spacing
        self._moved_from = complex(math.inf)
        self._least_to_go = math.inf
        self.standing_for = 0.0
        """Seconds for which the robot has tried to move and has not."""
        self.no_nearer_for = 0.0

    def note(
        self, seconds: float, position: Point, pace: float, is_driving: bool, to_go: float
    ) -> None:
        seconds *= min(1.0, 2 * pace / self._spacing)
        self.standing_for += seconds
        self.no_nearer_for += seconds
        if not is_driving or abs(position - self._moved_from) > self._spacing:
            self._moved_from, self.standing_for = position, 0.0
        if to_go < self._least_to_go - Tuning.ON_PATH * self._spacing:
            self._least_to_go, self.no_nearer_for = to_go, 0.0

    def restart(self) -> None:
        """Note a new goal, or an arrival."""
        self._least_to_go, self.no_nearer_for = math.inf, 0.0
