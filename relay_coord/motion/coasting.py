"""A robot whose relay dies drives on, so it stands some way from where it was last heard."""

import math
from typing import NamedTuple

from relay_coord.geometry import Point
from relay_coord.motion.inputs import PeerState
from relay_coord.motion.kinematics import LATENCY, Brakes
from relay_coord.scenario.model import Scenario

_UNSEEN = 0.5
"""Seconds for a late pose, a few lost ones, and the watchdog's next look at its clock."""
_SPURT = 1.5
"""A robot may speed up by this factor after the last that is heard of it."""
_MEMORY = 2.0
"""Seconds over which a speed is forgotten. One that has paused to turn may set off again."""


def watchdog_timeout(scenario: Scenario) -> float:
    """Return the seconds of a relay's silence after which its watchdog stops the robot."""
    return scenario.step_period + 0.4


class _Track(NamedTuple):
    position: Point
    heard_at: float
    speed: float


class Coasting:
    def __init__(self, scenario: Scenario) -> None:
        self._scenario = scenario
        self._seconds = watchdog_timeout(scenario) + _UNSEEN
        self._tracks: dict[str, _Track] = {}

    def follow(self, now: float, name: str, seen: PeerState, top_speed: float) -> None:
        """Note a sighting. A robot is taken to be at `top_speed` until it has been watched."""
        heard_at = now - seen.age
        last = self._tracks.setdefault(name, _Track(seen.position, heard_at, top_speed))
        if (seconds := abs(heard_at - last.heard_at)) > LATENCY / 2:
            shown = min(top_speed, _SPURT * abs(seen.position - last.position) / seconds)
            remembered = last.speed * math.exp(-seconds / _MEMORY)
            self._tracks[name] = _Track(seen.position, heard_at, max(shown, remembered))

    def margin(self, name: str) -> float:
        """Return how far from its last sighting a dead robot may have come to rest."""
        if name not in self._tracks:
            return 0.0
        brakes = Brakes(self._seconds, self._scenario.relay_named[name].robot.max_acceleration)
        return brakes.distance(self._tracks[name].speed)
