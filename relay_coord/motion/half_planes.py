"""The region round a robot in which it must be able to stop."""

import cmath
import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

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
    is_obstacle: bool = False
    """Whether it stands for a thing that does not make way, so that a path must go round."""

    @property
    def stops_everything(self) -> bool:
        return self.spread == ALL_ROUND and self.room <= 0

    def blocks(self, direction: Point, length: float) -> bool:
        return self.room < 0 or (self.room < length and self.clearance(direction) < length)

    def clearance(self, direction: Point, sweep: float = 0.0) -> float:
        """Return the longest path allowed whose heading stays within `sweep` of `direction`."""
        angle = abs(cmath.phase(direction * self.normal.conjugate())) - sweep - self.spread
        closing = math.cos(max(0.0, angle))
        return max(0.0, self.room) / closing if closing > 1e-9 else math.inf


def clearance(half_planes: Sequence[HalfPlane], direction: Point, sweep: float = 0.0) -> float:
    return min([plane.clearance(direction, sweep) for plane in half_planes], default=math.inf)


def separating_lines(
    offsets: np.ndarray, reach: float, half_side: float = 0.0
) -> Iterator[tuple[Point, float]]:
    """Yield the normal and distance of a few lines that have all points within reach behind them.

    Each line passes through the nearest point that is not yet behind one. With `half_side`, the
    points are the middles of upright squares.
    """
    x, y = offsets.real, offsets.imag
    nearest = offsets
    if half_side:
        nearest = x - np.minimum(np.maximum(x, -half_side), half_side)
        nearest = nearest + 1j * (y - np.minimum(np.maximum(y, -half_side), half_side))
    distances = abs(nearest)
    while len(distances) and (distance := float(distances[index := distances.argmin()])) < reach:
        normal = complex(nearest[index]) / distance if distance else 1 + 0j
        yield normal, distance
        corner = half_side * (abs(normal.real) + abs(normal.imag))
        distances[x * normal.real + y * normal.imag >= distance + corner - 1e-6] = np.inf
        distances[index] = np.inf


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
