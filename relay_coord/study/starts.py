"""Seeded random starts."""

import cmath
import math
import random
from dataclasses import replace

from relay_coord.geometry import Point
from relay_coord.scenario.model import Relay, Scenario
from relay_coord.world.fence import Fence

DRAWS = 200
"""After so many misses the disc is halved, so a relay that is boxed in stays where it is."""


def with_random_starts(scenario: Scenario, metres: float, seed: int) -> Scenario:
    """Move each start to a point within `metres` of it, evenly over those that are allowed."""
    draw, places = random.Random(f"starts {seed}").random, dict(scenario.starts)
    rules = _Rules(scenario)
    for relay in scenario.relays:
        for attempt in range(20 * DRAWS):
            radius = metres / 2 ** (attempt // DRAWS)
            point = relay.position + cmath.rect(radius * math.sqrt(draw()), math.tau * draw())
            if rules.allow(relay, point, places):
                places[relay.name] = point
                break
    relays = tuple(replace(relay, position=places[relay.name]) for relay in scenario.relays)
    return replace(scenario, relays=relays)


class _Rules:
    """A start is on free floor in sight of the scenario's own, and keeps every safety limit."""

    def __init__(self, scenario: Scenario) -> None:
        self._scenario = scenario
        self._fence = Fence(scenario.safety.geofence) if scenario.safety.geofence else None
        self._radii = {relay.name: relay.robot.radius for relay in scenario.relays}
        self._radii |= {base.name: base.robot.radius for base in scenario.bases if base.robot}
        self._have_bodies = bool(scenario.safety.min_separation or any(self._radii.values()))

    def allow(self, relay: Relay, point: Point, places: dict[str, Point]) -> bool:
        occupancy, safety = self._scenario.map, self._scenario.safety
        radius, longest = relay.robot.radius, safety.max_link_length or math.inf
        if occupancy and (
            occupancy.clearance(point) <= radius or occupancy.walls(relay.position, point)[0]
        ):
            return False
        if self._fence and self._fence.depth(point) <= radius:
            return False
        if any(abs(point - places[n]) > longest for n in self._scenario.neighbours[relay.name]):
            return False
        return not self._have_bodies or all(
            abs(point - places[name]) >= max(radius + other, safety.min_separation or 0)
            for name, other in self._radii.items()
            if name != relay.name
        )
