"""The velocity that follows a path, by pure pursuit."""

import cmath
from itertools import pairwise

from relay_coord.geometry import Point, unit
from relay_coord.motion.kinematics import Brakes
from relay_coord.motion.tuning import Tuning
from relay_coord.world.lattice import DRIVE_MARGIN
from relay_coord.world.polyline import Polyline, length, locate, split


class Follower:
    def __init__(self, brakes: Brakes, spacing: float, may_cut: bool = True) -> None:
        """A robot that knows of no wall beside its path may not cut the corners."""
        self._brakes, self._spacing, self._may_cut = brakes, spacing, may_cut
        self.corners: Polyline = ()
        """The path, from the last corner that the robot has passed. Empty if it has none."""
        self.ahead: Polyline = ()
        """The path, from the point that is nearest to the robot."""
        self.off_path = 0.0

    def follow(self, path: Polyline) -> None:
        self.corners = self.ahead = path
        self.off_path = 0.0

    def advance(self, position: Point) -> None:
        if not self.corners:
            return
        # Only the next stretch counts: a later one may run by on the other side of a wall.
        reach = abs(position - self.ahead[0]) + Tuning.COMFORT * self._spacing
        self.off_path, along = locate(split(self.ahead, reach)[0], position)
        self.ahead = split(self.ahead, along)[1]
        self.corners = self.corners[-max(2, len(self.ahead)) :]

    def to_go(self, position: Point) -> float:
        if len(self.ahead) > 2:
            return length(self.ahead) + self.off_path
        return abs(self.ahead[-1] - position) if self.ahead else 0.0

    def velocity(self, position: Point, pace: float) -> Point:
        if not self.ahead:
            return 0j
        path, past_corner = self.ahead, Tuning.LOOKAHEAD * self._spacing
        to_stop, along = Tuning.FIXED_GAP_SHARE * self.to_go(position), 0.0
        for (a, b), (_, c) in pairwise(pairwise(path[:5])):
            along += abs(b - a)
            turn = abs(cmath.phase((c - b) * (b - a).conjugate()))
            to_stop = min(to_stop, along / 2 + past_corner / max(2 * turn, 0.01))
        to_corner = abs(path[1] - path[0]) if len(path) > 1 else 0.0
        # With a late pose, a robot that soon reaches the point it aims at weaves about its path.
        steady = Tuning.TURN_SHARE * (to_corner + past_corner) / self._brakes.reaction
        speed = min(pace, self._brakes.speed(to_stop), steady)
        lookahead = past_corner + min(to_corner, 2 * self._brakes.distance(speed))
        while not self._may_cut and lookahead > self._spacing and _cuts(path, lookahead):
            lookahead -= self._spacing / 2
        return speed * unit(split(path, lookahead)[1][0] - position)


def _cuts(path: Polyline, metres: float) -> bool:
    """Tell whether the chord of a path's first metres leaves the room that every path has."""
    near = split(path, metres)[0]
    return any(locate((near[0], near[-1]), corner)[0] > DRIVE_MARGIN for corner in near[1:-1])
