"""When a robot is near enough to stop, and far enough to start again."""

import math

from relay_coord.geometry import Point
from relay_coord.motion.inputs import VelocityRequest
from relay_coord.motion.tuning import Tuning
from relay_coord.scenario.model import Scenario


def closing_time(scenario: Scenario, name: str) -> float:
    """Return a relay's imbalance over its speed under EAP III: the time scale of every policy."""
    cost, kappa_m = scenario.cost, scenario.relay_named[name].kappa_m
    inertia = 2 * (1 - cost.alpha) / cost.alpha * kappa_m / cost.kappa_c
    return (1 + inertia / (sum(scenario.neighbours[name].values()) or 1.0)) * scenario.step_period


class GoalChecker:
    """Follows the offset to the robot's point of balance, averaged as far as its noise needs."""

    def __init__(self, scenario: Scenario, name: str, period: float) -> None:
        relay = scenario.relay_named[name]
        # Small imbalances add up: the middle of a chain of N is (N + 1)² / 4 of them off.
        self._tolerance = relay.robot.goal_tolerance
        self._imbalance = relay.robot.goal_tolerance / ((len(scenario.relays) + 1) ** 2 / 4)
        self._period = period
        self._horizon = 4 * closing_time(scenario, name)
        self._is_resting = False
        self._mean = self._last = self._last_change = 0j
        self._variance = 0.0

    def velocity(
        self, request: VelocityRequest, wanted: Point, driven: Point, least_move: float
    ) -> Point:
        """Return `wanted`, smoothed, or zero at rest.

        `driven` is the move since the last call, and `least_move` the shortest that can be made.
        """
        if not request.velocity or not request.imbalance:
            return 0j
        seconds, near = request.imbalance / abs(request.velocity), self._tolerance
        if request.goal is None:
            # A policy that looks beyond the neighbours can be content with some imbalance.
            seconds, near = min(seconds, self._horizon), self._imbalance
        offset = wanted * seconds
        uncertainty = self._average(offset, driven, near)
        # From half the least move, that move would end as far off on the other side.
        wake = max(near, 3 / 4 * least_move) + Tuning.WAKE_ERRORS * uncertainty
        sleep = max(near / 2, 2 / 3 * least_move) + uncertainty
        self._is_resting = abs(self._mean) <= (wake if self._is_resting else sleep)
        return 0j if self._is_resting else self._mean / seconds

    def _average(self, offset: Point, driven: Point, near: float) -> float:
        """Update the mean offset, and return its standard error."""
        change = offset - self._last
        roughness = min(abs(change - self._last_change), Tuning.NOISE) ** 2 / 6
        self._last, self._last_change = offset, change
        least_weight = min(1.0, self._period / Tuning.STANDING_TIME)
        self._variance += (roughness - self._variance) * least_weight
        noise, expected = math.sqrt(self._variance), self._mean - driven
        if abs(offset - expected) > 4 * noise or abs(offset) > 10 * noise:
            self._mean = offset
            return 0.0
        weight = max(least_weight, min(1.0, (near / 4) ** 2 / (self._variance or 1.0)))
        self._mean = expected + (offset - expected) * weight
        return noise * math.sqrt(weight / (2 - weight))
