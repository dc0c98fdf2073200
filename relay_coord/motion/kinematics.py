"""Lengths, limits and stopping distances. A limit of None is no limit."""

import math
from dataclasses import dataclass

from relay_coord.geometry import Point
from relay_coord.motion.tuning import Tuning
from relay_coord.scenario.model import Robot


def reaction_time(robot: Robot, period: float) -> float:
    """Return the seconds from a pose being true until the command made from it is replaced."""
    return max(period, Tuning.PEER_PERIOD) + robot.latency


def cruise_speed(robot: Robot) -> float:
    """Return a robot's full speed along a path: 1 m/s if it has no `max_speed`."""
    return robot.max_speed or 1.0


def shortened(vector: Point, limit: float | None) -> Point:
    if limit is None or abs(vector) <= limit:
        return vector
    return vector * (limit / abs(vector))


def clamped(value: float, limit: float | None) -> float:
    return value if limit is None else max(-limit, min(limit, value))


@dataclass(frozen=True)
class Brakes:
    """Speed is held for the reaction time, then shed. Serves driving and turning alike."""

    reaction: float
    deceleration: float | None

    def distance(self, speed: float) -> float:
        """Return how far it takes to stop, with the sign of the speed."""
        slowing = abs(speed) / (2 * self.deceleration) if self.deceleration else 0.0
        return speed * (self.reaction + slowing)

    def speed(self, distance: float) -> float:
        """Return the highest speed that stops within the distance."""
        if self.deceleration is None or distance == math.inf:
            return distance / self.reaction
        root = math.sqrt(self.reaction**2 + 2 * distance / self.deceleration)
        return 2 * distance / (self.reaction + root)
