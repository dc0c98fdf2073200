"""Where a lead robot is, which way it is going, and how far along its `path` it has come."""

import math
from collections import deque
from typing import NamedTuple

import numpy as np

from relay_coord.geometry import Point, Pose, turned
from relay_coord.scenario.model import Base, Scenario
from relay_coord.world.polyline import Polyline, between, length, sampled
from relay_coord.world.trail import TrailRecorder

STEP = 0.5
"""Metres that a base, or a dead robot, moves before the schedule is looked at again."""
PAUSE = 8.0
"""Seconds within STEP of one point after which a lead is no longer expected to drive on."""
SPACING = 0.05
AHEAD_COST = 0.1
"""Where a path passes twice, a point counts as so much further off for each metre ahead."""


class LeadState(NamedTuple):
    name: str
    position: Point
    heading: Point
    trail: Polyline
    metres: float
    """Along its `path`, over all rounds."""
    path_ahead: Polyline
    """Empty if it has no `path`, has left it, or has come to its end."""
    is_moving: bool
    """Or it was when it was lost."""
    is_lost: bool
    has_ended: bool = False
    """Whether it stands at the end of its `path`."""
    is_pressed: bool = False
    """Whether the end of its reach, or a relay, lies shortly ahead of it."""
    is_held: bool = False
    """Whether its speed limit has stopped it here. It is then taken to want to drive on."""


class LeadTracker:
    def __init__(self, base: Base, dead_after: float) -> None:
        self._base, self._dead_after = base, dead_after
        self._round = length((base.position, *base.path))
        self._line = (base.position, *base.path * (1 + base.repeat))
        self._points = sampled(self._line, SPACING)
        self._step = length(self._line) / (len(self._points) - 1)
        self._index, self._rounds, self._is_on_path = 0, 0, True
        self._trail = TrailRecorder(base.position)
        self._pose, self._mark = base.start, base.position
        self._heard_at, self._moved_at = math.inf, -math.inf
        self._recent: deque[tuple[float, Point]] = deque(maxlen=10)

    def move(self, now: float, pose: Pose) -> None:
        self._pose, self._heard_at = pose, now
        self._recent.append((now, pose.position))
        self._trail.add(pose.position)
        if abs(pose.position - self._mark) > STEP:
            self._mark, self._moved_at = pose.position, now
        gaps = abs(self._points[self._index :] - pose.position)
        nearest = int((gaps + AHEAD_COST * self._step * np.arange(len(gaps))).argmin())
        self._is_on_path = bool(gaps[nearest] < 2 * STEP)
        self._index += nearest * self._is_on_path
        if self._base.repeat and self._index * self._step >= self._round:
            self._index, self._rounds = self._index - len(self._points) // 2, self._rounds + 1
            self._index = max(self._index, 0)

    def expect(self, now: float) -> None:
        """From now on it is lost if it stays silent, though it has never been heard."""
        self._heard_at = min(self._heard_at, now)

    @property
    def speed(self) -> float:
        """The m/s that it has just shown."""
        (then, there), (now, here) = (self._recent[k] if self._recent else (0, 0j) for k in (0, -1))
        return abs(here - there) / (now - then) if now > then else 0.0

    def state(self, now: float) -> LeadState:
        """A lead robot reports all the time, so its silence means that it is out of reach."""
        along, here = self._index * self._step, self._pose.position
        ahead = between(self._line, along, along + self._round)
        is_ahead = self._is_on_path and length(ahead) > 2 * SPACING
        has_ended = bool(self._base.path) and self._is_on_path and not is_ahead
        is_lost = now - self._heard_at > self._dead_after
        return LeadState(
            self._base.name,
            here,
            turned(1, self._pose.heading),
            self._trail.trail,
            self._rounds * self._round + along,
            (here, *ahead[1:]) if is_ahead else (),
            not has_ended and (self._heard_at if is_lost else now) - self._moved_at < PAUSE,
            is_lost,
            has_ended,
        )


def followed_lead(scenario: Scenario) -> Base | None:
    """Return the lead whose way the relays cover. Any other counts as a base that is moved."""
    return next((base for base in scenario.bases[:0:-1] if base.is_mobile), None)


def first_lead(scenario: Scenario) -> LeadState | None:
    base = followed_lead(scenario)
    return LeadTracker(base, scenario.dead_after).state(0.0) if base else None
