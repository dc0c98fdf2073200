"""The safety filter: the nearest velocity to the wanted one that the half-planes allow.

Invariant: the robot can hold its latest command for its reaction time, then brake, and stop
inside every half-plane. The drives enforce it by shortening a command or by braking; this module
only picks a direction in which they will not have to. A half-plane grants a share of a gap, and
two robots' shares leave room for what each cannot yet know, so no gap closes.

Assumptions: poses are right and at most `latency` old; robots brake at least as hard as
`max_acceleration`, and after a pulse as hard as they set off; every living relay keeps this
invariant; robots near enough to meet hear each other; and a dead robot stops within the margin
that `Coasting` gives it.
"""

import cmath
import math
from collections.abc import Sequence

from relay_coord.geometry import Point, turned, unit
from relay_coord.motion.half_planes import ALL_ROUND, HalfPlane, clearance, nearest_within
from relay_coord.motion.kinematics import Brakes, shortened
from relay_coord.motion.tuning import Tuning


def with_room_for(half_planes: list[HalfPlane], stop: float) -> list[HalfPlane]:
    """Close each half-plane that has less room than the `stop` metres of the least move.

    Motors with a dead band cannot creep up to a limit, so the direction has to change before that.
    """
    if not stop:
        return half_planes
    return [
        plane._replace(room=0.0) if 0 < plane.room < stop and plane.spread < ALL_ROUND else plane
        for plane in half_planes
    ]


def filtered(
    wanted: Point, half_planes: Sequence[HalfPlane], brakes: Brakes
) -> tuple[Point, HalfPlane | None]:
    """Return the velocity to drive, and the tightest half-plane if that is not the wanted one."""
    # Half-planes bound stopping distances, so the choice is made among those.
    direction, length = unit(wanted), brakes.distance(abs(wanted))
    blocking = [plane for plane in half_planes if plane.blocks(direction, length)]
    if not blocking:
        return wanted, None
    tightest = min(blocking, key=lambda plane: plane.room)
    length = min([length] + [plane.room for plane in half_planes if plane.spread == ALL_ROUND])
    near = [plane for plane in half_planes if plane.room <= length or tightest.room < 0]
    move = _slide(near, direction * length)
    return unit(move) * brakes.speed(abs(move)), tightest


def _slide(half_planes: Sequence[HalfPlane], wanted: Point) -> Point:
    move = nearest_within(half_planes, wanted)
    if not move:
        return move
    # Along a half-plane with a spread, only a move that leans away from it gets anywhere.
    openings = [_first_opening(half_planes, move, side) for side in (-1, 1)]
    return min(
        (opening for opening in openings if opening),
        key=lambda opening: abs(cmath.phase(opening / move)),
        default=shortened(move, clearance(half_planes, unit(move))),
    )


def _first_opening(half_planes: Sequence[HalfPlane], move: Point, side: int) -> Point | None:
    """Turn a move to one side, while it goes more ahead than aside, until half of it is clear."""
    step = 2 * Tuning.HEADING_ERROR
    for steps in range(math.ceil(math.pi / 4 / step)):
        candidate = turned(move, side * steps * step)
        clear = clearance(half_planes, unit(candidate), Tuning.HEADING_ERROR)
        if clear >= abs(move) / 2:
            return shortened(candidate, clear)
    return None
