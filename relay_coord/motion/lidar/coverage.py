"""In which directions a lidar is known to work.

Many lidars leave a beam out, or send NaN, both where nothing is in range and where they are blind.
Invariant: a direction counts as seen only if it has given a reading, and has not since failed to
show what was there a scan before. A turn on the spot sweeps whatever is in range through all
directions, so those that are still silent after a full turn are blind.
"""

import math

import numpy as np

from relay_coord.motion.lidar.beams import DEGREES, degree_of
from relay_coord.motion.lidar.field_of_view import UNRESTRICTED, FieldOfView, gaps_between
from relay_coord.motion.tuning import Tuning

_ANGLES = np.radians(np.arange(DEGREES))


class Coverage:
    def __init__(self) -> None:
        self.view = UNRESTRICTED
        self._has_read = np.zeros(DEGREES, bool)
        self._readings, self._heading = np.empty(0), 0.0
        self._swept = (0.0, 0.0)
        """The radians that the robot has looked round to its right and left of `_heading`."""

    def add(self, heading: float, readings: np.ndarray, marks_no_return: bool) -> None:
        """Take the angles of the beams that gave a reading, in the body frame.

        A lidar that marks no return with inf is blind wherever it gives none.
        """
        turn, before = math.remainder(heading - self._heading, math.tau), self._has_read.copy()
        if marks_no_return:
            self._has_read[:] = False
        elif self._drop_failed_sectors(self._readings - turn, readings):
            self._swept = (0.0, 0.0)
        elif abs(turn) < Tuning.BLIND_SECTOR and len(readings):
            self._swept = (max(0.0, self._swept[0] + turn), max(0.0, self._swept[1] - turn))
        self._has_read[degree_of(readings)] = True
        self._readings, self._heading = readings, heading
        if self.view is UNRESTRICTED or (before != self._has_read).any():
            self.view = FieldOfView(_ANGLES[self._has_read])
        is_settled = marks_no_return or sum(self._swept) >= math.tau
        self.view.may_widen = bool(len(readings)) and not is_settled

    def _drop_failed_sectors(self, expected: np.ndarray, readings: np.ndarray) -> bool:
        """Forget each silent sector in which a wide thing has vanished. Tell whether one has."""
        has_failed = False
        for start, width in zip(*gaps_between(readings), strict=True):
            offsets = (expected[self._has_read[degree_of(expected)]] - start) % math.tau
            offsets = np.sort(offsets[(offsets > 0) & (offsets < width)])
            steps = np.diff(offsets)
            if steps[steps < Tuning.BLIND_SECTOR].sum() > Tuning.BLIND_SECTOR:
                self._has_read[(_ANGLES - start) % math.tau < width] = False
                has_failed = True
        return has_failed
