"""The directions in which a lidar sees, and so in which its robot may drive."""

import cmath
import math

import numpy as np

from relay_coord.geometry import Point
from relay_coord.motion.tuning import Tuning


class FieldOfView:
    """All directions are in the body frame."""

    def __init__(self, angles: np.ndarray | None = None) -> None:
        """`angles` are those of the valid beams. Without them, nothing is hidden."""
        self._blind: list[tuple[Point, float]] = []
        self.is_blind = angles is not None and not len(angles)
        self.centre = 1 + 0j
        """The middle of the widest sector that is seen."""
        if angles is None or self.is_blind:
            return
        angles = np.sort(angles % math.tau)
        widths = np.diff(angles, append=angles[0] + math.tau)
        is_gap = widths > Tuning.BLIND_SECTOR
        starts, widths = angles[is_gap], widths[is_gap]
        self._blind = [
            (cmath.rect(1.0, start + width / 2), width / 2 + Tuning.VIEW_MARGIN)
            for start, width in zip(starts, widths, strict=True)
        ]
        if self._blind:
            seen = (np.roll(starts, -1) - starts - widths) % math.tau
            self.centre = cmath.rect(1.0, (starts + widths + seen / 2)[seen.argmax()])

    def sees(self, direction: Point) -> bool:
        return not self.is_blind and all(
            abs(cmath.phase(direction / middle)) > half_width for middle, half_width in self._blind
        )


UNRESTRICTED = FieldOfView()
