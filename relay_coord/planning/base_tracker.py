"""Where the bases are, which way they are going, and the trails of lead robots."""

from collections import deque

from relay_coord.geometry import Point
from relay_coord.planning.places.trail import Trail, TrailRecorder, first_trails
from relay_coord.scenario.model import Scenario

WINDOW = 3.0
"""Seconds over which a base's velocity is measured."""

CREEP = 0.1
"""A base that is slower than this many m/s is at rest."""


class BaseTracker:
    def __init__(self, scenario: Scenario) -> None:
        self.moved: dict[str, Point] = {}
        """The bases that have reported a position."""
        self._leads = {base.name for base in scenario.bases if base.is_mobile}
        self._recent: dict[str, deque[tuple[float, Point]]] = {}
        self._recorders = {
            name: TrailRecorder(trail[0]) for name, trail in first_trails(scenario).items()
        }

    def move(self, now: float, name: str, point: Point) -> None:
        self.moved[name] = point
        recent = self._recent.setdefault(name, deque(maxlen=1000))
        recent.append((now, point))
        while recent[0][0] < now - WINDOW:
            recent.popleft()
        if name in self._recorders:
            self._recorders[name].add(point)

    @property
    def trails(self) -> dict[str, Trail]:
        return {name: recorder.trail for name, recorder in self._recorders.items()}

    def velocities(self, now: float) -> dict[str, Point]:
        """Return the velocity of each base that is moving, or was when it was last heard.

        A lead robot reports all the time, so its silence means that it is out of reach.
        """
        found = {}
        for name, recent in self._recent.items():
            (then, there), (heard_at, here) = recent[0], recent[-1]
            velocity = (here - there) / max(heard_at - then, WINDOW / 3)
            if abs(velocity) > CREEP and (name in self._leads or now - heard_at < WINDOW):
                found[name] = velocity
        return found
