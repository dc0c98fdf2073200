"""A leg of a schedule: everybody drives one path, and waits for the others where it must.

The invariant: while each robot keeps to its waits, at any speed and with any pause, all that have
`uplinks` stay joined to the first base, and no two come nearer than their separation.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from relay_coord.geometry import Point
from relay_coord.world.polyline import Polyline, length


class Uplink(NamedTuple):
    """In one of its stages, a robot hears `parent` in any stage from `first` to `last`."""

    stage: int
    parent: str
    first: int
    last: int


@dataclass(frozen=True)
class LinkDrop:
    """Where the promise to stay in reach ends."""

    relay: str
    position: Point
    at_start: bool = False
    is_certain: bool = True
    """False if it is only unproved that the link holds there."""
    reason: str = ""
    remedy: str = ""


@dataclass
class Leg:
    paths: Mapping[str, Polyline]
    """The first base comes first, and a robot's parents before it."""
    points: Mapping[str, np.ndarray]
    """The middle of each stage."""
    waits: dict[str, dict[str, np.ndarray]] = field(default_factory=dict)
    """waits[a][b][k]: the stage that b must have entered before a enters its stage k."""
    uplinks: dict[str, list[Uplink]] = field(default_factory=dict)
    reserves: dict[str, float] = field(default_factory=dict)
    """The dB of margin that a robot's uplinks keep."""
    drops: dict[str, LinkDrop] = field(default_factory=dict)
    """For those without uplinks."""
    turns: list[str] | None = None
    """Who enters a stage when, in one order that keeps every wait. None if none was found."""

    @property
    def ends(self) -> dict[str, Point]:
        return {name: path[-1] for name, path in self.paths.items()}

    def metres(self, name: str) -> float:
        return length(self.paths[name])

    def seconds(self, speeds: Mapping[str, float]) -> float:
        return float(max(times[-1] for times in self.timetable(speeds).values()))

    def wait(self, name: str, stages: Any, other: str, until: Any) -> None:
        """Keep a robot out of a stage, or of each of an array, until another has entered one."""
        needed = np.zeros(len(self.points[name]) + 1, int)  # the stage after the last needs nothing
        np.maximum.at(needed, stages, until)
        if needed[:-1].any():
            waits = self.waits.setdefault(name, {})
            waits[other] = np.maximum(np.maximum.accumulate(needed[:-1]), waits.get(other, 0))

    def timetable(
        self, speeds: Mapping[str, float], start: float = 0.0, fixed: Mapping[str, np.ndarray] = {}
    ) -> dict[str, np.ndarray]:
        """Return when each robot reaches each of its points at full speed, unless that is fixed."""
        times = {
            name: start + np.linspace(0, self.metres(name) / speeds[name], len(points))
            for name, points in self.points.items()
        }
        steps = {name: (each[-1] - start) / max(len(each) - 1, 1) for name, each in times.items()}
        stages, times = dict.fromkeys(times, 0), {**times, **fixed}
        for name in (name for name in self.turns or () if name not in fixed):
            stage = stages[name] = stages[name] + 1
            ready = [
                times[other][needed[stage]] for other, needed in self.waits.get(name, {}).items()
            ]
            times[name][stage] = max([times[name][stage - 1], *ready]) + steps[name]
        return times


def untimed(
    starts: Mapping[str, Point], paths: Mapping[str, Polyline], drop: LinkDrop | None = None
) -> Leg:
    """Return a leg without waits or promises: the drivers settle the right of way themselves."""
    paths = {name: paths.get(name, (start,)) for name, start in starts.items()}
    points = {name: np.array(path, complex) for name, path in paths.items()}
    return Leg(paths, points, drops={drop.relay: drop} if drop else {})
