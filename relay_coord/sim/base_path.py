"""Where a base with a `path` is at a given time."""

import cmath
from itertools import pairwise

from relay_coord.geometry import STAND_STILL, Command, Pose, unit
from relay_coord.scenario.model import Base


def path_duration(base: Base) -> float:
    """Return the seconds that a base's path takes if it never slows down."""
    return sum(abs(b - a) for a, b in pairwise((base.position, *base.path))) / base.speed


def along_path(base: Base, seconds: float) -> tuple[Pose, Command]:
    """Return the pose and velocity of a base that drives its path once, and stays at the end."""
    pose, left = base.start, base.speed * max(seconds, 0.0)
    for point in base.path:
        leg = point - pose.position
        if left < abs(leg):
            return Pose(pose.position + left * unit(leg), cmath.phase(leg)), Command(
                base.speed + 0j
            )
        pose, left = Pose(point, cmath.phase(leg) if leg else pose.heading), left - abs(leg)
    return pose, STAND_STILL
