"""Choose a way that the walls allow: slide along them, and keep right round other robots."""

import cmath
import math
from collections.abc import Sequence

from relay_coord.geometry import Point, cross, dot, turned, unit
from relay_coord.motion.half_planes import HalfPlane, clearance, nearest_within
from relay_coord.motion.kinematics import shortened

LEFT, RIGHT = 1, -1
_STEP = math.radians(7.5)
_SLIGHT_TURN = math.radians(38)
_DEAD_END = math.radians(135)
_WOBBLE = 0.08
"""Radians that a way leaves to spare, for a robot that does not hold its heading exactly."""
_NUDGE, _NUDGE_SECONDS = 0.3, 10.0


class Passer:
    def __init__(self, separation: float) -> None:
        self._separation = separation
        self._side: int | None = None
        self._blocked_for = 0.0

    def way(
        self, seconds: float, half_planes: Sequence[HalfPlane], wanted: Point, range_: float
    ) -> Point:
        """Return the move to make in place of `wanted`, which aims at a point `range_` away."""
        direction = unit(wanted)
        blocking = [w for w in half_planes if w.blocks(direction, abs(wanted))]
        if not blocking:
            self.clear()
            return wanted
        self._blocked_for += seconds
        is_retreating = any(plane.room < 0 for plane in blocking)
        if not is_retreating and any(self._bars(plane, direction, range_) for plane in blocking):
            if detour := self._detour(half_planes, wanted):
                return detour
        else:
            self._side = None
        if any(plane.robot is not None for plane in blocking):
            # Head-on, sliding has no side to choose. The nudge fades, so that a robot whose
            # place is taken comes to rest.
            fading = math.exp(-self._blocked_for / _NUDGE_SECONDS)
            wanted = turned(wanted, RIGHT * _NUDGE * fading)
        return _slide(half_planes, wanted)

    def clear(self) -> None:
        """Note that nothing is in the way."""
        self._side, self._blocked_for = None, 0.0

    def _bars(self, plane: HalfPlane, direction: Point, range_: float) -> bool:
        """A point between two robots is no reason to go round either: they will make room."""
        if plane.robot is None:
            return False
        is_beyond = dot(direction, plane.robot) > 0 and range_ > abs(plane.robot)
        return is_beyond and abs(cross(direction, plane.robot)) < self._separation + plane.margin

    def _detour(self, half_planes: Sequence[HalfPlane], wanted: Point) -> Point | None:
        """Keep right, unless the left is all but free or the right is a dead end."""
        if self._side is None:
            if detour := _first_opening(half_planes, wanted, LEFT, _SLIGHT_TURN):
                return detour
            self._side = RIGHT
        if detour := _first_opening(half_planes, wanted, self._side, _DEAD_END):
            return detour
        if detour := _first_opening(half_planes, wanted, -self._side, _DEAD_END):
            self._side = -self._side
            return detour
        return _first_opening(half_planes, wanted, self._side, math.pi)


def _slide(half_planes: Sequence[HalfPlane], wanted: Point) -> Point:
    move = nearest_within(half_planes, wanted)
    if not move:
        return move
    # Along a wall with a spread, only a move that leans away from it gets anywhere.
    openings = [_first_opening(half_planes, move, side, _SLIGHT_TURN) for side in (RIGHT, LEFT)]
    return min(
        (opening for opening in openings if opening),
        key=lambda opening: abs(cmath.phase(opening / move)),
        default=shortened(move, clearance(half_planes, unit(move))),
    )


def _first_opening(
    half_planes: Sequence[HalfPlane], move: Point, side: int, widest: float
) -> Point | None:
    """Turn a move to one side until half of it, at least, is clear."""
    for steps in range(round(widest / _STEP) + 1):
        candidate = turned(move, side * steps * _STEP)
        clear = clearance(half_planes, unit(candidate), _WOBBLE)
        if clear >= abs(move) / 2:
            return shortened(candidate, clear)
    return None
