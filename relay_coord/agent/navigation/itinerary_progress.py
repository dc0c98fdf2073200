"""How far a relay and the others are along one itinerary, and how far it may go."""

import numpy as np

from relay_coord.geometry import Point
from relay_coord.motion.kinematics import cruise_speed
from relay_coord.motion.separation import tracking_error
from relay_coord.protocol.itinerary import Itinerary, Mode
from relay_coord.protocol.messages import RouteProgress
from relay_coord.scenario.model import Scenario
from relay_coord.world.polyline import Polyline, between, length, spaced

LOOKAHEAD = 2.0
"""Seconds of driving. A relay that would have to stop within them asks the others to hurry."""
NEAR = 0.8
"""Metres from its path that a robot may be, and from a corner that it need not pass exactly."""


class ItineraryProgress:
    """Stages only grow, so each relay passes on the highest that it has heard of everybody."""

    def __init__(self, scenario: Scenario, name: str, itinerary: Itinerary) -> None:
        self.itinerary, self._name, self._relays = itinerary, name, scenario.relay_named
        robot, path = scenario.relay_named[name].robot, itinerary.path
        self._error, self._reach = tracking_error(robot), LOOKAHEAD * cruise_speed(robot)
        self._last = itinerary.last_stages[name]
        is_spaced = itinerary.is_timed and path
        self._points = spaced(path, self._last + 1) if is_spaced else np.array(path, complex)
        self._metres = np.cumsum([0.0, *abs(np.diff(self._points))])
        self._stages = {n: -1 if n in self._relays else 0 for n in itinerary.last_stages} | {
            name: 0
        }
        self.limit, self.holder = 0, ""
        self._find_limit()

    @property
    def stage(self) -> int:
        return self._stages[self._name]

    @property
    def has_ended(self) -> bool:
        return self.stage == self._last

    @property
    def have_all_ended(self) -> bool:
        return self._stages == self.itinerary.last_stages

    @property
    def have_relays_ended(self) -> bool:
        lasts = self.itinerary.last_stages.items()
        return all(self._stages[name] == last for name, last in lasts if name in self._relays)

    @property
    def unready(self) -> list[str]:
        """The relays whose itineraries it waits for, before all set off."""
        stages = self._stages.items() if self.itinerary.starts_together else ()
        return [name for name, stage in stages if stage < 0 and name in self._relays]

    def merge(self, stages: tuple[int, ...]) -> None:
        lasts = self.itinerary.last_stages
        for (name, last), stage in zip(lasts.items(), stages or lasts.values(), strict=False):
            if name != self._name:
                self._stages[name] = min(max(self._stages[name], stage), last)

    def advance(self, here: Point, could_have_stopped: bool) -> None:
        self._find_limit()
        gaps = abs(self._points[self.stage : self.limit + 1] - here)
        if not self.itinerary.path:
            self._stages[self._name] = self._last * could_have_stopped
        elif self.itinerary.is_timed:
            self._stages[self._name] = (
                self.limit if gaps[-1] < self._error else self.stage + int(gaps.argmin())
            )
        elif len(gaps) > 1 and gaps[1] < self._error + NEAR * (len(gaps) > 2):
            self._stages[self._name] += 1

    def is_off_path(self, here: Point) -> bool:
        is_bound = self.itinerary.is_timed and self.itinerary.path and not self.has_ended
        return bool(is_bound) and abs(self._points[self.stage] - here) > NEAR + self._error

    def ahead(self) -> tuple[Point, Polyline]:
        """Return the point that the robot may drive to, and its path there if that is fixed."""
        if not self.itinerary.is_timed or self.has_ended:
            return complex(self._points[min(self.stage + 1, self._last)]), ()
        step = length(self.itinerary.path) / self._last
        path = between(self.itinerary.path, step * self.stage, step * self.limit)
        return path[-1], path

    def report(self, here: Point, mode: Mode) -> RouteProgress:
        names, stages = [n for n in self._stages if n in self._relays], tuple(self._stages.values())
        points = self._points if self.itinerary.path else np.full(self._last + 1, here)
        metres, following = self._metres[: len(points)], min(self.stage + 1, self._last)
        to_go = abs(points[following] - here) + metres[-1] - metres[min(following, len(metres) - 1)]
        soon = np.searchsorted(metres, metres[min(self.stage, len(metres) - 1)] + self._reach)
        return RouteProgress(
            float(to_go) if to_go > self._relays[self._name].robot.goal_tolerance else 0.0,
            complex(points[min(soon, self.limit)]),
            names.index(self._name),
            len(names) - 1 - names.index(self._name),
            mode in (Mode.DRIVING, Mode.WAITING) and bool(self.holder) and bool(self.limit < soon),
            self.itinerary.epoch,
            () if self.have_all_ended else stages,
        )

    def _find_limit(self) -> None:
        self.limit, self.holder = self.itinerary.limit(self._name, self._stages)
        if self.unready:
            self.limit, self.holder = 0, self.unready[0]
