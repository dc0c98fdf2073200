"""Points, poses and velocities in the plane.

On a relay a point is a complex number, x + iy: sums and lengths read as they do on paper,
a rotation is a product, and nothing is faster in plain Python.
"""

import cmath
from dataclasses import dataclass

Point = complex

FARTHEST = 1e9
"""Metres from the origin beyond which a position is nonsense. UTM stays below 1e7."""


def is_sane(point: Point) -> bool:
    """Tell whether a point is finite and on the map. NaN fails both comparisons."""
    return abs(point.real) <= FARTHEST and abs(point.imag) <= FARTHEST


def dot(a: Point, b: Point) -> float:
    return a.real * b.real + a.imag * b.imag


def cross(a: Point, b: Point) -> float:
    """Positive if `b` points to the left of `a`."""
    return a.real * b.imag - a.imag * b.real


def unit(vector: Point) -> Point:
    return vector / abs(vector) if vector else 0j


def nearest_on(a: Point, b: Point, point: Point) -> Point:
    """Return the point of the segment from a to b that is nearest to another."""
    along = unit(b - a)
    return a + along * max(0.0, min(abs(b - a), dot(point - a, along)))


def turned(vector: Point, angle: float) -> Point:
    return vector * cmath.rect(1.0, angle)


def xy(point: Point) -> tuple[float, float]:
    return (point.real, point.imag)


@dataclass(frozen=True)
class Pose:
    position: Point
    heading: float = 0.0

    def compose(self, local: "Pose") -> "Pose":
        """Return where a pose given relative to this one lies in this one's frame."""
        position = self.position + turned(local.position, self.heading)
        return Pose(position, self.heading + local.heading)

    def relative_to(self, origin: "Pose") -> "Pose":
        position = turned(self.position - origin.position, -origin.heading)
        return Pose(position, self.heading - origin.heading)


@dataclass(frozen=True)
class Command:
    """A velocity in the robot's body frame: forward + i·left in m/s, and a turn in rad/s."""

    linear: Point = 0j
    angular: float = 0.0


STAND_STILL = Command()
