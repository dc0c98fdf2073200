"""The region round a robot in which it must be able to stop."""

import cmath
import math
from collections.abc import Sequence
from typing import NamedTuple

from relay_coord.geometry import Point, dot

ALL_ROUND = math.pi
"""The spread of a half-plane that limits motion in every direction."""


class HalfPlane(NamedTuple):
    """The robot may advance `room` metres along `normal`. Negative room asks it to retreat."""

    normal: Point
    room: float
    reason: str
    spread: float = 0.0
    """Radians by which the normal may be off, because what it points at is moving."""
    robot: Point | None = None
    """The offset to the robot behind this wall, which can be driven round."""
    margin: float = 0.0
    """Metres beyond the separation that this robot is given, because its place is in doubt."""

    def blocks(self, direction: Point, length: float) -> bool:
        return self.room < 0 or (self.room < length and self.clearance(direction) < length)

    def clearance(self, direction: Point, sweep: float = 0.0) -> float:
        """Return the longest path allowed whose heading stays within `sweep` of `direction`."""
        angle = abs(cmath.phase(direction * self.normal.conjugate())) - sweep - self.spread
        closing = math.cos(max(0.0, angle))
        return max(0.0, self.room) / closing if closing > 1e-9 else math.inf


def clearance(half_planes: Sequence[HalfPlane], direction: Point, sweep: float = 0.0) -> float:
    return min([plane.clearance(direction, sweep) for plane in half_planes], default=math.inf)


def nearest_within(half_planes: Sequence[HalfPlane], wanted: Point) -> Point:
    """Project a move onto the half-planes. If retreats conflict, only ask for no advance."""
    planes = [(plane.normal, plane.room) for plane in half_planes if plane.spread < ALL_ROUND]
    nearest = _project(planes, wanted)
    longest_retreat = max([0.0] + [-room for _, room in planes])
    # Between two nearly opposite retreats the only way out is a long dash sideways.
    if nearest is None or abs(nearest) > abs(wanted) + 10 * longest_retreat + 1e-9:
        nearest = _project([(normal, max(0.0, room)) for normal, room in planes], wanted)
    return nearest or 0j


def _project(planes: Sequence[tuple[Point, float]], wanted: Point) -> Point | None:
    """Add one half-plane at a time: if it cuts off the best point, the new best is on its edge."""
    best = wanted
    for count, (normal, room) in enumerate(planes):
        if dot(best, normal) <= room:
            continue
        foot, along = normal * room, normal * 1j
        low, high = -math.inf, math.inf
        for earlier, earlier_room in planes[:count]:
            slope, slack = dot(along, earlier), earlier_room - dot(foot, earlier)
            if slope > 1e-9:
                high = min(high, slack / slope)
            elif slope < -1e-9:
                low = max(low, slack / slope)
            elif slack < -1e-12:
                return None
        if low > high + 1e-12:
            return None
        best = foot + along * max(low, min(high, dot(wanted, along)))
    return best
