"""What is really in a simulated robot's way: walls, and obstacles that the map does not show."""

import math
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from relay_coord.analysis.contacts import THINNEST
from relay_coord.geometry import STAND_STILL, Command, Point, Pose
from relay_coord.scenario.model import Base, Relay, Scenario
from relay_coord.sim.robots import Body
from relay_coord.world.occupancy import OccupancyMap

SWEEP_STEP = THINNEST
"""Metres between the points at which a move is checked."""

_SWEEP_BATCH = 1000


@dataclass(frozen=True)
class Disc:
    centre: Point
    radius: float


def robots_around(name: str, scenario: Scenario, positions: Mapping[str, Point]) -> list[Disc]:
    """Return the bodies of the other relays, dead or alive, and of the lead robots."""
    members: tuple[Relay | Base, ...] = scenario.relays + scenario.bases
    return [
        Disc(positions[other.name], other.robot.radius)
        for other in members
        if other.robot and other.name != name
    ]


class Site:
    def __init__(
        self, occupancy: OccupancyMap | None, obstacles: Mapping[str, Disc] | None = None
    ) -> None:
        self.occupancy = occupancy
        """The true walls. They may be replaced by others than the scenario's."""
        self.obstacles = dict(obstacles or {})
        """By name. They may be added, moved and removed at any time."""
        self.contacts: Counter[str] = Counter()
        """For each robot, the moves that a wall or an obstacle has cut short."""

    def drive(self, name: str, body: Body, command: Command, seconds: float) -> None:
        """Drive a robot, and stop it dead where it first touches something."""
        start = body.pose.position
        body.drive(command, seconds)
        if (self.occupancy or self.obstacles) and body.pose.position != start:
            contact = self._first_contact(start, body.pose.position, body.radius)
            if contact is not None:
                body.pose, body.velocity = Pose(contact, body.pose.heading), STAND_STILL
                self.contacts[name] += 1

    def clearance(self, points: Any) -> Any:
        """Return the metres from a point, or from each of an array, to the nearest thing."""
        nearest = self.occupancy.clearance(points) if self.occupancy else math.inf
        for disc in self.obstacles.values():
            nearest = np.minimum(nearest, abs(points - disc.centre) - disc.radius)
        return nearest

    def _first_contact(self, start: Point, end: Point, radius: float) -> Point | None:
        """Return the last free point of a move that is not free all the way."""
        room, length, radius = self.clearance(start), abs(end - start), max(radius, SWEEP_STEP)
        if room - radius >= length:
            return None
        # A robot that already overlaps something may move away from it, but no further in.
        least = min(radius, room) - 1e-9
        count = math.ceil(length / SWEEP_STEP)
        for first in range(0, count, _SWEEP_BATCH):
            shares = np.arange(first, min(first + _SWEEP_BATCH, count) + 1) / count
            points = start + (end - start) * shares
            if (free := self._last_free(points, least)) is not None:
                # It stops near enough for the tally to see the contact.
                points = np.linspace(points[free], points[free + 1], _SWEEP_BATCH)
                return complex(points[self._last_free(points, least) or 0])
        return None

    def _last_free(self, points: np.ndarray, least: float) -> int | None:
        """Return the index before the first point with less clearance, if there is one."""
        is_blocked = self.clearance(points[1:]) < least
        if self.occupancy:
            is_blocked |= self.occupancy.is_solid(points[1:])
        return int(is_blocked.argmax()) if is_blocked.any() else None
