"""What a scan's numbers mean.

Ranges are read as REP 117 has them: inf is no return, and -inf is a thing too near to measure. Any
other range beyond the limits is no return, such as the 0 of an LDS-01. NaN is no reading:
a failed beam by REP 117, but no return from an LDS-02, LD06 or LD19. `Coverage` tells them apart.
"""

import math
from typing import NamedTuple

import numpy as np

from relay_coord.motion.inputs import Scan
from relay_coord.motion.tuning import Tuning

DEGREES = 360


class Beams(NamedTuple):
    """Arrays with an entry for each beam, in the body frame."""

    angles: np.ndarray
    ranges: np.ndarray
    """To the return, or else `range_max`, or NaN."""
    ends: np.ndarray
    is_return: np.ndarray
    is_too_near: np.ndarray


def has_geometry(scan: Scan) -> bool:
    angles_are_finite = math.isfinite(scan.angle_min + scan.angle_increment)
    has_beams = bool(scan.angle_increment and len(scan.ranges))
    return angles_are_finite and has_beams and 0 <= scan.range_min < scan.range_max


def is_too_far_sighted(scan: Scan, radius: float) -> bool:
    """Tell whether `range_min` hides more round the robot than it can remember."""
    return scan.range_min > radius + Tuning.CLOSE_BY


def read_beams(scan: Scan, radius: float) -> Beams:
    ranges = np.array(scan.ranges, dtype=float)
    angles = scan.angle_min + scan.mounting.heading + scan.angle_increment * np.arange(len(ranges))
    is_too_near = ranges == -np.inf
    # A range below `range_min` is believed, unless it is small enough to be an error code.
    nearest = min(scan.range_min, max(radius, Tuning.POSITION_ERROR))
    is_return = (ranges >= nearest) & (ranges <= scan.range_max) & (ranges > 0)
    is_return = is_return & np.isfinite(ranges) | is_too_near
    ranges[is_too_near] = max(scan.range_min, Tuning.REST_MARGIN)
    ranges[~(is_return | np.isnan(ranges))] = scan.range_max
    ends = scan.mounting.position + np.where(is_return, ranges, 0.0) * np.exp(1j * angles)
    return Beams(angles, ranges, ends, is_return, is_too_near)


def degree_of(angles: np.ndarray) -> np.ndarray:
    """Number each direction. Beams cannot be counted on: they change from scan to scan."""
    return np.round(np.degrees(angles)).astype(int) % DEGREES
