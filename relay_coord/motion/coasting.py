"""A robot whose relay dies drives on, so it stands some way from where it was last heard."""

import math
from typing import NamedTuple

from relay_coord.geometry import Point
from relay_coord.motion.inputs import PeerState
from relay_coord.motion.kinematics import Brakes
from relay_coord.motion.tuning import Tuning
from relay_coord.scenario.model import Scenario
from relay_coord.world.drivable import COMFORT
from relay_coord.world.polyline import Polyline, between, locate, sampled

COASTING = COMFORT
"""Metres beside its path that a robot may have rolled after it died."""


def watchdog_timeout(scenario: Scenario) -> float:
    """Return the seconds of a relay's silence after which its watchdog stops the robot."""
    return scenario.step_period + Tuning.MAX_DELAY


class _Track(NamedTuple):
    position: Point
    heard_at: float
    speed: float


class Coasting:
    """Estimates each robot's speed from its positions, in case they stop coming."""

    def __init__(self, scenario: Scenario) -> None:
        self._scenario = scenario
        self._seconds = watchdog_timeout(scenario) + Tuning.MAX_DELAY
        self._tracks: dict[str, _Track] = {}
        self._paths: dict[str, Polyline] = {}

    def follow(self, now: float, name: str, peer: PeerState, top_speed: float) -> None:
        """Note a position. Until a second one comes, a robot is as fast as it could be."""
        heard_at, intent = now - peer.age, peer.intent
        self._paths[name] = intent.path if intent and intent.is_scheduled else ()
        if name not in self._tracks:
            speed = min(top_speed, self._speed_from_rest(name, peer.position))
            self._tracks[name] = _Track(peer.position, heard_at, speed)
        last = self._tracks[name]
        if (seconds := abs(heard_at - last.heard_at)) > Tuning.PEER_PERIOD / 2:
            shown = min(top_speed, Tuning.SPEED_UP * abs(peer.position - last.position) / seconds)
            remembered = last.speed * math.exp(-seconds / Tuning.STANDING_TIME)
            self._tracks[name] = _Track(peer.position, heard_at, max(shown, remembered))

    def _speed_from_rest(self, name: str, position: Point) -> float:
        """Return the speed that a robot still at its start can gain before that is heard."""
        relay = self._scenario.relay_named[name]
        if abs(position - relay.position) > Tuning.NOISE:
            return math.inf
        return (relay.robot.max_acceleration or math.inf) * Tuning.MAX_DELAY

    def margin(self, name: str) -> float:
        """Return how far from its last position a dead robot may have come to rest."""
        if name not in self._tracks:
            return 0.0
        robot = self._scenario.relay_named[name].robot
        brakes = Brakes(self._seconds + robot.latency, robot.max_acceleration)
        return brakes.distance(self._tracks[name].speed)

    def region(self, name: str, position: Point) -> tuple[list[Point], float]:
        """Return points, and a margin round them, within which a dead robot has come to rest.

        On a scheduled path it drives fast only while it faces that way, so it ends near the path.
        """
        margin, path = self.margin(name), self._paths.get(name)
        if not path or margin <= COASTING:
            return [position], margin
        along = locate(path, position)[1]
        return sampled(between(path, along, along + margin), COASTING).tolist(), COASTING
