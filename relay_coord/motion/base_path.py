"""Where a base with a `path` is at a given time of that path's own timetable."""

import cmath
from collections.abc import Iterator
from itertools import chain, pairwise, repeat

from relay_coord.geometry import STAND_STILL, Command, Point, Pose, unit
from relay_coord.scenario.model import Base


def path_duration(base: Base) -> float:
    """Return the seconds that one round of a base's path takes if it never slows down."""
    return sum(abs(b - a) / base.speed + pause for a, b, pause in _legs(base))


def along_path(base: Base, seconds: float) -> tuple[Pose, Command]:
    """Return a base's pose and velocity. Unless its path repeats, it stays at the end."""
    left = max(seconds, 0.0) % path_duration(base) if base.repeat else max(seconds, 0.0)
    heading = base.heading
    for a, b, pause in _legs(base):
        heading = cmath.phase(b - a) if b != a else heading
        driving = abs(b - a) / base.speed
        if left < driving:
            return Pose(a + left * base.speed * unit(b - a), heading), Command(base.speed + 0j)
        if left < driving + pause:
            return Pose(b, heading), STAND_STILL
        left -= driving + pause
    return Pose((base.position, *base.path)[-1], heading), STAND_STILL


def advanced(base: Base, done: float, seconds: float, speed_limit: float) -> float:
    """Return the time of its timetable after so many seconds. A lead that yields falls behind."""
    is_limited = base.yields and along_path(base, done)[1] != STAND_STILL
    return done + seconds * (min(speed_limit / base.speed, 1.0) if is_limited else 1.0)


def metres_left(base: Base, seconds: float) -> float:
    """Return what is still to drive of the first round."""
    metres = 0.0
    for a, b, pause in _legs(base):
        metres += max(abs(b - a) - base.speed * max(seconds, 0.0), 0.0)
        seconds -= abs(b - a) / base.speed + pause
    return metres


def _legs(base: Base) -> Iterator[tuple[Point, Point, float]]:
    """Yield each leg's start, its end, and the pause there."""
    pauses = chain(base.pauses, repeat(0.0))
    for (a, b), pause in zip(pairwise((base.position, *base.path)), pauses, strict=False):
        yield a, b, pause
