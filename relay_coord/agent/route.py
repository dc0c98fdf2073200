"""A relay's branch of the planned route, and the points on it that the relay may head for."""

from itertools import accumulate, chain

from relay_coord.geometry import Point
from relay_coord.protocol.placement import Branch
from relay_coord.world.polyline import Polyline

WAYPOINT_AHEAD, WAYPOINT_REACHED = 2.0, 1.0
"""Metres."""


class Route:
    def __init__(self, branch: Branch, name: str, place: Point) -> None:
        self.branch, self.place = branch, place
        self.line = Polyline(chain.from_iterable(branch.legs))
        ends = accumulate(len(leg) for leg in branch.legs)
        self._stations = [0.0, *(self.line.along[end - 1] for end in ends)]
        """Metres along the line of each place, and of both ends."""
        self.index = branch.names.index(name)
        self.station = self._stations[self.index]
        self._waypoint: tuple[float, bool] | None = None

    def spread(self, before: int, after: int) -> float:
        """Return the station of a relay with so many living ones before and after it.

        They are evenly spaced on the coordinate in which the planned places are.
        """
        legs = len(self.branch.legs)
        if self.index == legs:  # a junction or a leaf
            return self.station
        leg, rest = divmod((before + 1) * legs, before + after + 2)
        start, end = self._stations[leg : leg + 2]
        return start + (end - start) * rest / (before + after + 2)

    def waypoint(self, here: Point, station: float) -> Point:
        """Return the next point on the way along the line to a station. It changes seldom."""
        at = self.line.project(here)
        is_forward = station > at
        if self._waypoint is not None:
            held, was_forward = self._waypoint
            is_short = (held < station) == is_forward == was_forward
            if is_short and abs(self.line.at(held) - here) > WAYPOINT_REACHED:
                return self.line.at(held)
        if abs(station - at) <= WAYPOINT_AHEAD:
            self._waypoint = None
            return self.line.at(station)
        self._waypoint = at + (WAYPOINT_AHEAD if is_forward else -WAYPOINT_AHEAD), is_forward
        return self.line.at(self._waypoint[0])
