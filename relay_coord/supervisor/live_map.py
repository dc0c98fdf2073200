"""What the planner knows of a site that SLAM is still mapping.

Invariant: relays are scheduled only on a map that came after the last jump of any robot's pose.
"""

import math
from collections.abc import Iterable, Mapping
from dataclasses import replace

import numpy as np

from relay_coord.errors import InputError
from relay_coord.geometry import Point
from relay_coord.protocol.itinerary import Itinerary, Mode
from relay_coord.protocol.messages import Beacon, Status
from relay_coord.radio.link_reports import Reports
from relay_coord.radio.signal_fit import FILTER_LAG, STILL
from relay_coord.radio.unmapped_loss import UnmappedLoss
from relay_coord.scenario.model import Scenario
from relay_coord.supervisor.planner import Plan
from relay_coord.world.occupancy import OccupancyMap
from relay_coord.world.polyline import length, sampled, split
from relay_coord.world.slam_map import MapMessage, free_area, read_slam_map, without_bodies

SILENCE = 30.0
"""Seconds without a map that are worth a warning: three of slam_toolbox's periods."""
NEW_FLOOR = 2.0
"""Square metres by which the free floor changes before the places are looked at again."""
SETTLING = 6.0
"""Seconds for which a relay's pose is waited for after a jump: twice what it should take."""
JITTER = 0.5
"""Seconds by which a lead's pose may be late, so that the next seems to come too fast."""

_OUTLINE = np.append(0.9 * np.exp(2j * np.pi * np.arange(12) / 12), 0)


class LiveMap:
    def __init__(self, scenario: Scenario) -> None:
        assert scenario.radio
        self._scenario, self._unmapped = scenario, UnmappedLoss(scenario.radio)
        self._radii = {
            each.name: each.robot.radius for each in scenario.relays + scenario.bases if each.robot
        }
        self.latest: OccupancyMap | None = None
        """The last good one."""
        self._revised_area, self._revisions = math.inf, 0
        self._heard_at, self._jumped_at, self._jumper = -math.inf, -math.inf, ""
        self._refusal = ""
        self._is_checked = True
        self._poses: dict[str, tuple[float, Point]] = {}
        self._rests: dict[str, tuple[float, Point]] = {}
        """Since when each robot has stood where."""
        self._reports: dict[tuple[str, str], tuple[float, float]] = {}

    @property
    def revision(self) -> object:
        """Changes whenever there may be better places."""
        return self._revisions, self._unmapped.per_metre

    @property
    def has_heard(self) -> bool:
        """Whether any map has come, good or not."""
        return bool(self.latest or self._refusal)

    def hear_map(self, now: float, message: MapMessage) -> None:
        try:
            self.latest, self._refusal = read_slam_map(message, self._scenario.frame), ""
        except InputError as error:
            self._refusal = str(error)
            return
        if abs((area := free_area(self.latest)) - self._revised_area) >= NEW_FLOOR:
            self._revised_area, self._revisions = area, self._revisions + 1
        self._heard_at, self._is_checked = now, False

    def withdraw(self, reason: str, last_good: OccupancyMap | None) -> None:
        """Go back from a map on which no plan could be made. If that fails too, have none."""
        self.latest, self._refusal = None if self._refusal == reason else last_good, reason

    def hear_relay(self, now: float, name: str, beacon: Beacon) -> None:
        """A relay withholds its position after a jump, until it believes it again."""
        if beacon.position is not None:
            self.hear_pose(now, name, beacon.position)
        elif self._poses.pop(name, None):
            self._note_jump(now, name)

    def hear_pose(self, now: float, name: str, point: Point) -> None:
        (then, there), self._poses[name] = self._poses.get(name, (now, point)), (now, point)
        base = self._scenario.base_named.get(name)
        if base and abs(point - there) > base.speed * (now - then + JITTER):
            self._note_jump(now, name)
        if abs(point - self._rests.get(name, (now, math.inf))[1]) > STILL:
            self._rests[name] = now, point

    def is_usable(self, now: float) -> bool:
        """After a jump the next map is waited for; if SLAM is silent, the last one has to do."""
        is_bent = self._heard_at <= self._jumped_at and now - self._heard_at < SILENCE
        is_settling = self._jumper not in self._poses and now - self._jumped_at < SETTLING
        return self.latest is not None and not (is_bent or is_settling)

    def applied(self, plan: Plan, positions: Mapping[str, Point] | None = None) -> Plan:
        """Return a plan on the latest map, less the bodies of robots at these positions."""
        assert self.latest
        occupancy = (
            without_bodies(self.latest, self._bodies(positions)) if positions else self.latest
        )
        return plan.on_map(replace(plan.scenario, map=occupancy, radio=self._unmapped.radio))

    def bars(self, legs: Iterable[Mapping[str, Itinerary]], statuses: Mapping[str, Status]) -> bool:
        """Tell, once for each map, whether it no longer shows a path that lies ahead as free."""
        if self._is_checked or not self.latest:
            return False
        self._is_checked, outlines = True, [np.empty(0, complex)]
        for name, status in statuses.items():
            own = [leg[name] for leg in legs if name in leg]
            begun = [each.epoch for each in own].index(status.epoch) if _is_on(own, status) else 0
            for each in (each for each in own[begun:] if len(each.path) > 1):
                done = status.stage / max(each.last_stages[name], 1) * (each.epoch == status.epoch)
                ahead = split(each.path, done * length(each.path))[1]
                points = sampled(ahead, self.latest.resolution)
                outlines.append((points[:, None] + self._radii[name] * _OUTLINE).ravel())
        points = np.concatenate(outlines)
        points = points[self.latest.is_solid(points)]
        for centre, radius in self._bodies({name: at for name, (_, at) in self._poses.items()}):
            points = points[abs(points - centre) > radius + self.latest.resolution]
        return bool(len(points))

    def beyond_the_map(self, now: float, reports: Reports) -> Reports:
        """Relays have no map, so they report each link's loss beyond open air. Take the walls off.

        What links at rest lose in unmapped space is learnt from.
        """
        if not self.latest:
            return {name: {} for name in reports}
        return {
            name: {peer: self._unexplained(now, name, peer, dB) for peer, dB in heard.items()}
            for name, heard in reports.items()
        }

    @staticmethod
    def weak_signals(statuses: Mapping[str, Status], reports: Reports) -> dict[str, float]:
        """Return the dB beyond the map that each relay reads which has stopped for its signal.

        One that drives reads a mean over places with different walls, which tells nothing.
        """
        weak = [name for name, status in statuses.items() if status.mode is Mode.WEAK_SIGNAL]
        return {name: max(reports[name].values(), default=0.0) for name in weak}

    def warnings(self, now: float) -> list[str]:
        topic, found = self._scenario.map_topic, []
        fallback = "the last good one stays in use" if self.latest else "the relays wait"
        if self._refusal:
            found.append(f"the map on {topic} is refused: {self._refusal}; {fallback}")
        elif not self.latest:
            found.append(f"no map has come on {topic}; {fallback}")
        elif now - self._heard_at >= SILENCE:
            found.append(f"{topic} has been silent for {now - self._heard_at:.0f} s; {fallback}")
        if self.latest and not self.is_usable(now):
            found.append(f"the pose of {self._jumper} has jumped; waiting for the next map")
        return found

    def _unexplained(self, now: float, name: str, peer: str, decibels: float) -> float:
        (a, since), (b, other_since) = self._rest_of(name), self._rest_of(peer)
        if self._reports.get((name, peer), (None,))[0] != decibels:  # tracing is slow
            assert self.latest
            if now - max(since, other_since) >= FILTER_LAG:
                self._unmapped.measure(a, b, decibels, self.latest)
            rest = max(decibels - self._unmapped.radio.loss_in_walls(a, b, self.latest), 0.0)
            self._reports[name, peer] = decibels, rest
        return self._reports[name, peer][1]

    def _note_jump(self, now: float, name: str) -> None:
        self._jumped_at, self._jumper, self._revised_area = now, name, math.inf

    def _bodies(self, positions: Mapping[str, Point]) -> list[tuple[Point, float]]:
        return [(at, self._radii[name]) for name, at in positions.items() if name in self._radii]

    def _rest_of(self, name: str) -> tuple[Point, float]:
        start = (-math.inf, self._scenario.starts[name])
        return self._poses.get(name, start)[1], self._rests.get(name, start)[0]


def _is_on(itineraries: Iterable[Itinerary], status: Status) -> bool:
    return any(each.epoch == status.epoch for each in itineraries)
