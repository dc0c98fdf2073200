"""Which other robots could come near, so that a relay's traffic does not grow with the fleet.

Invariant: a robot is within its `_slack` of the position that it last announced to the whole
fleet. A relay listens to the exact poses of a robot from when that allows them to meet within
LISTEN_AHEAD seconds. A robot without `max_speed` has no such bound, and is always listened to.
"""

import math

from relay_coord.agent.positions import Positions
from relay_coord.geometry import Point
from relay_coord.motion.inputs import PeerState
from relay_coord.motion.kinematics import Brakes
from relay_coord.motion.tuning import Tuning
from relay_coord.protocol.intent import Intent
from relay_coord.protocol.messages import Announcement, IntentUpdate, Message, Position
from relay_coord.scenario.model import Scenario
from relay_coord.world.drivable import SPACING

LISTEN_AHEAD = 3.0
"""Seconds for an announcement to arrive, and a subscription to be matched."""

SEPARATIONS_IN_VIEW = 5
"""On the plane, the driver plans round the robots that are this near."""

MAX_REPORTED_DEAD = 8


def keeps_robots_apart(scenario: Scenario) -> bool:
    return scenario.safety.min_separation is not None or scenario.has_walls


class NearbyRobots:
    def __init__(
        self, scenario: Scenario, name: str, positions: Positions, hears_all: bool
    ) -> None:
        self._scenario, self._name, self._positions = scenario, name, positions
        self.names = frozenset(scenario.starts if keeps_robots_apart(scenario) else ()) - {name}
        """The robots and bases whose poses the driver needs."""
        others = sorted(self.names.intersection(scenario.relay_named))
        self._slack = {n: Tuning.FORESIGHT * self._top_speed(n) for n in (name, *others)}
        self._ranges = {n: math.inf if hears_all else self._meeting_range(n) for n in others}
        self._announces = any(map(math.isfinite, self._ranges.values()))
        self._listening_since = dict.fromkeys(others, -math.inf)
        self._announced: dict[str, Announcement] = {}
        self._dead: dict[str, Position] = {}
        self._intents: dict[str, tuple[float, Intent | None]] = {}
        self._sent_intent: tuple[float, Intent | None] = (-math.inf, None)

    def hear_announcement(self, now: float, sender: str, announcement: Announcement) -> None:
        if sender in self._ranges and announcement != self._announced.get(sender):
            self._announced[sender] = announcement
            self._learn(now, sender, Position(announcement.point, announcement.stamp))

    def hear_of_dead(self, now: float, dead: dict[str, Position]) -> None:
        """Learn from a neighbour where silent robots stand, and pass that on."""
        for name in dead.keys() & self._ranges.keys():
            if self._learn(now, name, dead[name]):
                self._dead[name] = dead[name]

    def hear_intent(self, now: float, sender: str, update: IntentUpdate) -> None:
        self._intents[sender] = now, update.intent

    def review(self, now: float, here: Point, neighbours: frozenset[str]) -> list[Message]:
        """Choose whom to listen to, and return this robot's announcement if one is due."""
        before, self._listening_since = self._listening_since, {}
        for name in self._ranges:
            if name in neighbours or self._could_come_near(name, here, name in before):
                self._listening_since[name] = before.get(name, now)
                self._note_if_dead(now, name)
        if before.keys() != self._listening_since.keys():
            self.names = self.names.difference(before).union(self._listening_since)

        last = self._announced.get(self._name)
        if not self._announces or (last and abs(here - last.point) < self._slack[self._name]):
            return []
        self._announced[self._name] = Announcement(here, now)
        return [self._announced[self._name]]

    def share_intent(self, now: float, intent: Intent | None) -> list[Message]:
        sent_at, sent = self._sent_intent
        interval = Tuning.PLAN_PERIOD if intent == sent else Tuning.MAX_DELAY / 2
        if (intent or sent) and now - sent_at >= interval:
            self._sent_intent = now, intent
            return [IntentUpdate(intent)]
        return []

    def dead_near(self, here: Point) -> dict[str, Position]:
        nearest = sorted(self._dead, key=lambda name: abs(self._dead[name].point - here))
        return {name: self._dead[name] for name in nearest[:MAX_REPORTED_DEAD]}

    def state_of(self, now: float, name: str) -> PeerState:
        position, dead_after = self._positions.latest[name], self._scenario.dead_after
        if name not in self._scenario.relay_named:
            return PeerState(position, 0.0)
        age = self._positions.age(now, name)
        if name not in self._dead and now - self._listening_since.get(name, -math.inf) < dead_after:
            age = min(age, dead_after)  # its first pose may still be on the way
        heard_at, intent = self._intents.get(name, (-math.inf, None))
        return PeerState(position, age, intent if now - heard_at <= dead_after else None)

    def _learn(self, now: float, name: str, position: Position) -> bool:
        """Use a second-hand or coarse position if nothing later is known. Tell whether it was."""
        known = (self._positions.last_heard, self._announced, self._dead)
        stamps = [source[name].stamp for source in known if name in source]
        if not self._positions.is_silent(now, name) or position.stamp < max(stamps, default=0.0):
            return False
        self._positions.latest[name] = position.point
        self._dead.pop(name, None)
        return True

    def _note_if_dead(self, now: float, name: str) -> None:
        last = self._positions.last_heard.get(name)
        if not self._positions.is_silent(now, name):
            self._dead.pop(name, None)
        elif last and last.point == self._positions.latest[name]:
            self._dead[name] = last

    def _could_come_near(self, name: str, here: Point, is_listening: bool) -> bool:
        distance = abs(self._positions.latest[name] - here)
        # Subscribing is dear, so one step of a robot's announcements does not undo it.
        return distance <= self._ranges[name] + self._slack[name] * (2 if is_listening else 1)

    def _meeting_range(self, other: str) -> float:
        scenario = self._scenario
        robots = [scenario.relay_named[name].robot for name in (self._name, other)]
        speeds = [self._top_speed(name) for name in (self._name, other)]
        if math.inf in speeds:
            return math.inf
        separation = scenario.safety.min_separation or sum(robot.radius for robot in robots)
        closing = sum(
            Brakes(LISTEN_AHEAD + robot.latency, robot.max_acceleration).distance(speed)
            for robot, speed in zip(robots, speeds, strict=True)
        )
        in_view = Tuning.WINDOW * SPACING if scenario.has_walls else 0.0
        return max(separation + closing, SEPARATIONS_IN_VIEW * separation, in_view)

    def _top_speed(self, name: str) -> float:
        return self._scenario.relay_named[name].robot.max_speed or math.inf
