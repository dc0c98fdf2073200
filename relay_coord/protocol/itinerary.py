"""One robot's part of a schedule: its path, cut into stages, and whom it waits for."""

import math
from bisect import bisect_right
from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import IntEnum

from relay_coord.geometry import Point

MAX_STAGES = 1000
LIMIT_PERIOD, LIMIT_TIMEOUT = 0.25, 1.0
"""Seconds between a lead's speed limits, and after which one that has heard none must stand."""


@dataclass(frozen=True)
class HeardLimit:
    """The last speed limit that a lead has heard."""

    heard_at: float = -math.inf
    speed: float = 0.0

    def allowed(self, now: float) -> float:
        """Return the m/s in force: none if the limit is old, negative or no number."""
        is_fresh = abs(now - self.heard_at) < LIMIT_TIMEOUT
        return self.speed if is_fresh and self.speed >= 0 else 0.0


class Mode(IntEnum):
    """What a relay does about its schedule. docs/architecture.md draws the transitions."""

    IDLE = 0
    DRIVING = 1
    WAITING = 2
    ARRIVED = 3
    BLOCKED = 4
    WEAK_SIGNAL = 5
    OFF_PATH = 6
    CUT_OFF = 7


@dataclass(frozen=True)
class Itinerary:
    """Stage k is the stretch round the k-th of evenly spaced points on the path."""

    epoch: int
    path: tuple[Point, ...]
    """Empty to halt, wherever the robot is."""
    last_stages: dict[str, int]
    """Of everybody who takes part. Each is linked by way of those before it."""
    waits: dict[str, tuple[int, ...]] = field(default_factory=dict)
    """For each of its own stages, the stage that another robot must have entered first."""
    is_timed: bool = True
    """If not, nobody waits: each driver finds its own way to the path's corners."""
    starts_together: bool = False
    """Whether it first waits until every other relay has its own."""
    outage: float = 0.0
    """Seconds for which some of them may be out of reach. 0 if all are proved to stay in it."""
    is_linked: bool = False
    """Whether this robot is proved to."""

    def limit(self, name: str, stages: Mapping[str, int]) -> tuple[int, str]:
        """Return the last stage that a robot may enter, and who keeps it from the next."""
        limit, holder = self.last_stages[name], ""
        for other, needed in self.waits.items():
            allowed = bisect_right(needed, max(stages.get(other, 0), 0)) - 1
            if allowed < limit:
                limit, holder = allowed, other
        return limit, holder

    def is_sound(self, name: str) -> bool:
        count = self.last_stages.get(name, MAX_STAGES) + 1
        fits_path = self.is_timed or len(self.path) == count
        return (
            count <= MAX_STAGES
            and fits_path
            and all(
                len(needed) == count and needed[0] == 0 and list(needed) == sorted(needed)
                for needed in self.waits.values()
            )
        )
