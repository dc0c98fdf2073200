"""The goal of a relay on the plane while something is in the way of its policy's velocity.

A relay is drawn to its neighbours, so it would follow the one that is trying to pass it, or hold
it in a corner. Its resting place depends on nobody's motion.
"""

import math
from collections.abc import Mapping

import numpy as np

from relay_coord.geometry import Point, dot
from relay_coord.motion.constraints.source import Situation
from relay_coord.motion.goal_checker import closing_time
from relay_coord.motion.inputs import VelocityRequest
from relay_coord.motion.tuning import Tuning
from relay_coord.scenario.graph import without
from relay_coord.scenario.model import Scenario


class DetourGoal:
    def __init__(self, scenario: Scenario, name: str) -> None:
        self._scenario, self._name = scenario, name
        self._separation = scenario.safety.min_separation or 0.0
        self._spacing = self._separation / Tuning.SPACINGS_PER_SEPARATION
        self._closing_time = closing_time(scenario, name)
        self._bases = {base.name: base.position for base in scenario.bases}
        self._solved_for: object = None
        self._places: dict[str, Point] = {}
        self._needed_until = -math.inf

    def goal(
        self, situation: Situation, request: VelocityRequest, is_in_the_way: bool
    ) -> tuple[Point | None, float]:
        """Return the goal and the pace. The goal is None while the policy can be followed."""
        now, position = situation.now, situation.position
        is_new = now >= self._needed_until
        # Were the policy to steer again at once, the links would pull it back into the same spot.
        if is_in_the_way or self._meets_out_of_formation(situation):
            self._needed_until = now + max(Tuning.FORESIGHT, self._closing_time)
        if now >= self._needed_until:
            return None, 0.0
        place = self._resting_places(situation)[self._name]
        # Without a separation it hears only its neighbours. If they pull it away from the place,
        # a relay further off has died or a base has moved, and the place is out of date.
        if is_new and not self._separation and dot(place - position, request.velocity) <= 0:
            self._needed_until = now
            return None, 0.0
        # A relay whose links are in balance has no speed of its own to get out of the way with.
        least = (self._separation or Tuning.POSITION_ERROR) / self._closing_time
        closing = abs(place - position) / max(self._closing_time, 1.0)
        return place, min(max(abs(request.velocity), least), closing)

    def _meets_out_of_formation(self, situation: Situation) -> bool:
        for name, peer in situation.robots.items():
            offset = peer.position - situation.position
            is_alive = peer.age <= self._scenario.dead_after and name not in self._bases
            if is_alive and abs(offset) < self._separation + Tuning.LOOKAHEAD * self._spacing:
                places = self._resting_places(situation)
                planned = places[name] - places[self._name]
                if abs(offset - planned) > Tuning.ARRIVED * self._spacing:
                    return True
        return False

    def _resting_places(self, situation: Situation) -> dict[str, Point]:
        peers, scenario = {**situation.links, **situation.robots}, self._scenario
        dead = {n for n, peer in peers.items() if peer.age > scenario.dead_after} - {*self._bases}
        self._bases |= {name: peers[name].position for name in self._bases if name in peers}
        if self._solved_for != (dead, self._bases):
            self._solved_for = (dead, dict(self._bases))
            self._places = resting_places(without(scenario, dead), self._bases)
        return self._places


def resting_places(scenario: Scenario, bases: Mapping[str, Point]) -> dict[str, Point]:
    """Find where the pulls on every relay cancel."""
    places = scenario.starts | dict(bases)
    rows = {name: row for row, name in enumerate(scenario.relay_named)}
    laplacian, pulls = np.zeros((len(rows), len(rows))), np.zeros(len(rows), complex)
    for name, row in rows.items():
        for other, weight in scenario.neighbours[name].items():
            pulls[row] += weight * (places[other] - places[name])
            laplacian[row, row] += weight
            if other in rows:
                laplacian[row, rows[other]] = -weight
    moves = np.linalg.solve(laplacian, pulls).tolist()
    return places | {name: places[name] + moves[row] for name, row in rows.items()}
