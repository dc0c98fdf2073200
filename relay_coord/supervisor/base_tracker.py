"""Where the bases are, which way they are going, and the trails of lead robots."""

from collections import deque

from relay_coord.geometry import Point
from relay_coord.placement.trail import Trail, TrailRecorder, first_trails
from relay_coord.scenario.model import Scenario

WINDOW = 3.0
"""Seconds over which a base's velocity is measured."""

PAUSE = 8.0
"""Seconds of rest after which a base is no longer expected to drive on."""

CREEP = 0.1
"""A base that is slower than this many m/s is at rest."""


class BaseTracker:
    def __init__(self, scenario: Scenario) -> None:
        self.moved: dict[str, Point] = {}
        """The bases that have reported a position."""
        self._leads = {base.name for base in scenario.bases if base.is_mobile}
        self._recent: dict[str, deque[tuple[float, Point]]] = {}
        self._last_moves: dict[str, tuple[float, Point]] = {}
        self._recorders = {
            name: TrailRecorder(trail[0]) for name, trail in first_trails(scenario).items()
        }

    def move(self, now: float, name: str, point: Point) -> None:
        self.moved[name] = point
        recent = self._recent.setdefault(name, deque(maxlen=1000))
        recent.append((now, point))
        while recent[0][0] < now - WINDOW:
            recent.popleft()
        velocity = (point - recent[0][1]) / max(now - recent[0][0], WINDOW / 3)
        if abs(velocity) > CREEP:
            self._last_moves[name] = (now, velocity)
        if name in self._recorders:
            self._recorders[name].add(point)

    @property
    def trails(self) -> dict[str, Trail]:
        return {name: recorder.trail for name, recorder in self._recorders.items()}

    def velocities(self, now: float) -> dict[str, Point]:
        """Return the velocity of each base that is moving, only pausing, or was lost on the move.

        A lead robot reports all the time, so its silence means that it is out of reach.
        """
        found = {}
        for name, (moved_at, velocity) in self._last_moves.items():
            known_until = self._recent[name][-1][0] if name in self._leads else now
            if known_until - moved_at < PAUSE:
                found[name] = velocity
        return found
