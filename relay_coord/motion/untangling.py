"""Relays that meet in the wrong order head for their resting places until they are clear.

Keeping right is not enough for a chain. A relay is drawn to its neighbours, so it would follow
the one that is trying to pass it, or hold it in a corner.
"""

import math
import random
from collections.abc import Mapping

from relay_coord.geometry import Point, dot, unit
from relay_coord.motion.coasting import Coasting
from relay_coord.motion.inputs import PeerState, VelocityRequest
from relay_coord.motion.kinematics import shortened
from relay_coord.motion.resting import closing_time
from relay_coord.motion.stalemate import Stalemate
from relay_coord.scenario.graph import without
from relay_coord.scenario.model import Scenario
from relay_coord.world.fence import Fence

# In units of min_separation:
_NEAR = 1.5
_MISPLACED = 0.4
_FAR = 1.3
_LANE = 2.2

_LEAST_SECONDS = 4.0


class Untangler:
    def __init__(
        self,
        scenario: Scenario,
        name: str,
        separation: float,
        fence: Fence | None,
        coasting: Coasting,
    ) -> None:
        self._scenario, self._name, self._separation = scenario, name, separation
        self._closing_time = closing_time(scenario, name)
        self._fence, self._coasting = fence, coasting
        # Uneven spells keep a crowd from repeating one dance. The seed keeps runs repeatable.
        self._dice = random.Random(name)
        self._spell = max(_LEAST_SECONDS, self._closing_time)
        self._stalemate = Stalemate(self._dice, separation, self._spell)
        self._seconds_left, self._seconds_aside = 0.0, -math.inf
        self._bases = {base.name: base.position for base in scenario.bases}
        self._solved_for: object = None
        self._places: dict[str, Point] = {}

    def request(
        self,
        seconds: float,
        position: Point,
        request: VelocityRequest,
        peer_states: Mapping[str, PeerState],
    ) -> VelocityRequest | None:
        """Return the wish to follow in place of the policy's, while there is a tangle."""
        self._seconds_left -= seconds
        self._seconds_aside -= seconds
        near = {
            name: seen.position - position
            for name, seen in peer_states.items()
            if abs(seen.position - position) < _NEAR * self._separation
            and seen.age <= self._scenario.dead_after
            and name not in self._bases
        }
        if not near and self._seconds_left <= 0:
            return None
        places = self._resting_places(peer_states)
        home, spell = places[self._name], self._spell
        for name, offset in near.items():
            if abs(offset - (places[name] - home)) <= _MISPLACED * self._separation:
                continue
            self._seconds_left = max(self._seconds_left, spell)
            to_go = abs(position + offset - places[name])
            has_right_of_way = to_go > max(abs(position - home), _FAR * self._separation)
            if has_right_of_way and self._seconds_aside < -spell:  # a spell at home between two
                self._seconds_aside = spell * self._dice.uniform(1, 4)
                self._seconds_left = self._seconds_aside
        if self._seconds_left <= 0:
            return None
        refuge = self._stalemate.refuge(seconds, position, abs(home - position))
        if refuge is not None:
            home, self._seconds_left = refuge, max(self._seconds_left, spell)
        elif self._seconds_aside > 0:
            home = self._aside(home, peer_states)
        # A relay that only follows has no speed of its own to get out of the way with.
        speed = max(abs(request.velocity), self._separation / self._closing_time)
        way = home - position
        return VelocityRequest(shortened(way / max(self._closing_time, 1.0), speed), abs(way))

    def _aside(self, home: Point, peer_states: Mapping[str, PeerState]) -> Point:
        """Leave a robot that has further to go a lane between this one and what cannot move."""
        dead_robots = {
            name: seen.position - home
            for name, seen in peer_states.items()
            if seen.age > self._scenario.dead_after
        }
        fixed = [
            (abs(offset) - self._separation / 2 - self._coasting.margin(name), unit(offset))
            for name, offset in dead_robots.items()
        ]
        fixed += self._fence.bearings(home) if self._fence else ()
        distance, toward = min(fixed, key=lambda bearing: bearing[0], default=(0.0, 0j))
        return home - toward * max(0.0, _LANE * self._separation - distance)

    def _resting_places(self, peer_states: Mapping[str, PeerState]) -> dict[str, Point]:
        dead = {name for name, seen in peer_states.items() if seen.age > self._scenario.dead_after}
        self._bases |= {
            name: peer_states[name].position for name in self._bases if name in peer_states
        }
        if self._solved_for != (dead, self._bases):
            self._solved_for = (dead, dict(self._bases))
            self._places = resting_places(without(self._scenario, dead), self._bases)
        return self._places


def resting_places(scenario: Scenario, bases: Mapping[str, Point]) -> dict[str, Point]:
    """Find where the pulls on every relay cancel, by conjugate gradients."""

    def pulls(at: Mapping[str, Point]) -> dict[str, Point]:
        return {
            name: sum(w * (at.get(n, 0j) - at[name]) for n, w in scenario.neighbours[name].items())
            for name in scenario.relay_named
        }

    places = scenario.starts | dict(bases)
    search = residual = pulls(places)
    size = first_size = sum(abs(pull) ** 2 for pull in residual.values())
    for _ in range(3 * len(residual)):
        if size <= 1e-20 * first_size:
            break
        response = pulls(search)
        step = -size / sum(dot(search[name], response[name]) for name in search)
        places |= {name: places[name] + step * search[name] for name in search}
        residual = {name: residual[name] + step * response[name] for name in search}
        size, last_size = sum(abs(pull) ** 2 for pull in residual.values()), size
        search = {name: residual[name] + size / last_size * search[name] for name in search}
    return places
