"""Lengths and distances along a polyline: a tuple of at least one point."""

from itertools import pairwise

import numpy as np

from relay_coord.geometry import Point, dot, unit

Polyline = tuple[Point, ...]


def length(line: Polyline) -> float:
    return sum(abs(b - a) for a, b in pairwise(line))


def split(line: Polyline, metres: float) -> tuple[Polyline, Polyline]:
    """Return the parts before and after a distance along the line. Both hold the point there."""
    metres = max(metres, 0.0)
    for index, (a, b) in enumerate(pairwise(line), 1):
        if metres < abs(b - a):
            point = a + metres * unit(b - a)
            return (*line[:index], point), (point, *line[index:])
        metres -= abs(b - a)
    return line, line[-1:]


def between(line: Polyline, start: float, end: float) -> Polyline:
    """Return the part from one distance along the line to another, backwards if need be."""
    if end < start:
        return between(line, end, start)[::-1]
    part = split(split(line, end)[0], start)[1]
    return part if len(part) > 1 else part * 2


def point_at(line: Polyline, metres: float) -> Point:
    """Return the point this far along the line, or its nearer end."""
    return split(line, metres)[1][0]


def locate(line: Polyline, point: Point) -> tuple[float, float]:
    """Return a point's distance from the line, and how far along the line it is nearest."""
    best, passed = (abs(point - line[0]), 0.0), 0.0
    for a, b in pairwise(line):
        direction = unit(b - a)
        along = max(0.0, min(abs(b - a), dot(point - a, direction)))
        best = min(best, (abs(a + along * direction - point), passed + along))
        passed += abs(b - a)
    return best


def distances(line: Polyline, points: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return each point's distance from the line, and the line's direction where it is nearest."""
    nearest, directions = np.full(points.shape, np.inf), np.zeros(points.shape, complex)
    for a, b in pairwise(line if len(line) > 1 else line * 2):
        direction = unit(b - a)
        along = ((points - a) * direction.conjugate()).real.clip(0, abs(b - a))
        distance = abs(a + along * direction - points)
        directions[distance < nearest] = direction
        np.minimum(nearest, distance, out=nearest)
    return nearest, directions


def spaced(line: Polyline, count: int) -> np.ndarray:
    """Return so many evenly spaced points, from one end of the line to the other."""
    along = np.cumsum([0.0, *(abs(b - a) for a, b in pairwise(line))])
    return np.asarray(np.interp(np.linspace(0, along[-1], count), along, line), complex)


def sampled(line: Polyline, step: float) -> np.ndarray:
    """The same, at most `step` apart."""
    return spaced(line, int(length(line) / step) + 2)
