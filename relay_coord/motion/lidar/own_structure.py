"""Which of a lidar's returns come from its own robot, such as from the posts of a deck.

A post at the rim of the body reads a little outside it as often as inside. What tells it from an
obstacle is that it stays: the robot keeps the noise's width from those, so they seldom
read that near.
"""

import numpy as np

from relay_coord.motion.lidar.beams import DEGREES, Beams, degree_of
from relay_coord.motion.tuning import Tuning

_EDGE = 2
"""Degrees on each side of a post in which beams hit it only now and then."""


class OwnStructure:
    def __init__(self, radius: float) -> None:
        self._radius = radius
        self._votes = np.zeros(DEGREES)
        """In each direction, the returns from the body less the other beams, fading with age."""
        self._is_own = np.zeros(DEGREES, bool)

    def learn(self, seconds: float, beams: Beams) -> None:
        """Take in a scan, `seconds` after the last."""
        is_on_body = beams.is_return & (abs(beams.ends) < self._radius + Tuning.NOISE / 2)
        self._votes *= np.exp(-seconds / Tuning.DETOUR_TIME)
        self._votes += np.bincount(degree_of(beams.angles), 2.0 * is_on_body - 1, DEGREES)
        posts = np.flatnonzero(self._votes > 0)
        self._is_own[:] = False
        self._is_own[(posts[:, None] + np.arange(-_EDGE, _EDGE + 1)) % DEGREES] = True

    def covers(self, points: np.ndarray, angles: np.ndarray) -> np.ndarray:
        """Tell which points of the body frame, seen at these angles, are the robot's own."""
        return self._is_own[degree_of(angles)] & (abs(points) < self._radius + Tuning.BODY_GAP)
