"""The interface of a constraint source, and the rule that all of them share."""

import math
from collections.abc import Iterable, Mapping
from typing import NamedTuple, Protocol

from relay_coord.geometry import Point
from relay_coord.motion.half_planes import HalfPlane
from relay_coord.motion.inputs import PeerState
from relay_coord.motion.tuning import Tuning


class Situation(NamedTuple):
    """What a robot knows at one step."""

    now: float
    position: Point
    links: Mapping[str, PeerState]
    robots: Mapping[str, PeerState]


class ConstraintSource(Protocol):
    def half_planes(self, situation: Situation) -> Iterable[HalfPlane]:
        """Return half-planes such that a robot that stops inside them all keeps this limit."""


def less_margin(gap: float, limit: float = math.inf) -> float:
    """Stop a little short of a limit, but retreat only once it is broken."""
    margin = min(Tuning.REST_MARGIN, 0.01 * limit)
    return max(0.0, gap - margin) if gap >= 0 else gap - margin
