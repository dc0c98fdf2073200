"""The way that a robot has come. Without a map, it is the only ground known to be free."""

from itertools import pairwise

from relay_coord.geometry import Point, nearest_on
from relay_coord.world.polyline import length

Trail = tuple[Point, ...]

WIDTH = 0.05
"""Metres by which the stored trail may stray from the driven one."""

REJOIN = 0.3
"""A robot this near an earlier part of its trail has closed a loop, which is cut out."""


class TrailRecorder:
    def __init__(self, start: Point) -> None:
        self._corners = [start]
        self._since: list[Point] = []
        """The points after the last corner; they lie within WIDTH of one straight line."""

    @property
    def trail(self) -> Trail:
        return (*self._corners, *self._since[-1:])

    def add(self, point: Point) -> None:
        trail = self.trail
        if abs(point - trail[-1]) < 2 * WIDTH:
            return
        behind = length((*trail, point))
        for index, (a, b) in enumerate(pairwise(trail)):
            nearest = nearest_on(a, b, point)
            if abs(nearest - point) < REJOIN and behind - abs(nearest - a) > 3 * REJOIN:
                self._corners, self._since = [*trail[: index + 1], nearest], []
                break
            behind -= abs(b - a)
        corner = self._corners[-1]
        if any(abs(nearest_on(corner, point, each) - each) > WIDTH for each in self._since):
            self._corners.append(self._since[-1])
            self._since = []
        self._since = [*self._since[:: 2 if len(self._since) > 64 else 1], point]
