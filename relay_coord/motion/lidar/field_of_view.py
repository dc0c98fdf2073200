"""The directions in which a lidar sees, and so in which its robot may drive."""

import cmath
import math

import numpy as np

from relay_coord.geometry import Point
from relay_coord.motion.tuning import Tuning


class FieldOfView:
    """All directions are in the body frame."""

    def __init__(self, angles: np.ndarray | None = None) -> None:
        """`angles` are those in which the lidar works. Without them, nothing is hidden."""
        self._blind: list[tuple[Point, float]] = []
        self.is_blind = angles is not None and not len(angles)
        self.centre = 1 + 0j
        """The middle of the widest sector that is seen."""
        self.may_widen = False
        """Whether a turn on the spot may show that a sector is only empty, not blind."""
        if angles is None:
            return
        starts, widths = gaps_between(angles)
        self._blind = [
            (cmath.rect(1.0, start + width / 2), width / 2)
            for start, width in zip(starts, widths, strict=True)
        ]
        if self._blind:
            seen = (np.roll(starts, -1) - starts - widths + 1e-9) % math.tau
            self.centre = cmath.rect(1.0, (starts + widths + seen / 2)[seen.argmax()])

    def sees(self, direction: Point) -> bool:
        """Tell whether the robot may drive this way."""
        return all(
            abs(cmath.phase(direction / middle)) > half_width + Tuning.ANGLE_MARGIN
            for middle, half_width in self._blind
        )

    def hides(self, angles: np.ndarray) -> np.ndarray:
        is_hidden = np.zeros(len(angles), bool)
        for middle, half_width in self._blind:
            is_hidden |= np.cos(angles - cmath.phase(middle)) >= math.cos(half_width)
        return is_hidden


def gaps_between(angles: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return the start and the width of each sector wider than BLIND_SECTOR that has no angle."""
    if not len(angles):
        return np.zeros(1), np.full(1, math.tau)
    angles = np.sort(angles % math.tau)
    widths = np.diff(angles, append=angles[0] + math.tau)
    is_gap = widths > Tuning.BLIND_SECTOR
    return angles[is_gap], widths[is_gap]


UNRESTRICTED = FieldOfView()
