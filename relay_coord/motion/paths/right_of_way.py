"""Who goes first: first come, first served, and a robot that makes way inherits the priority.

A robot takes a ticket, later than any that it hears, when it sets off, and gives it up when it
arrives. Its path is a claim on robots with later tickets or none. The earliest ticket therefore
waits for nobody, and every ticket becomes the earliest in time.
"""

import math
from collections.abc import Mapping
from typing import NamedTuple

from relay_coord.geometry import Point
from relay_coord.motion.constraints.source import less_margin
from relay_coord.motion.inputs import PeerState
from relay_coord.motion.separation import lattice_spacing, lead_robots, separations
from relay_coord.motion.tuning import Tuning
from relay_coord.protocol.intent import SCHEDULED, Intent
from relay_coord.scenario.model import Scenario
from relay_coord.world.polyline import Polyline, length, locate, split

_STANDBY_TICKET = 1e6
"""Held beside an occupied goal. It claims nothing, but shows that the robot is not at its place."""


class Rank(NamedTuple):
    """The lower goes first."""

    ticket: float
    depth: int
    order: int
    """The robot's position in the scenario, which breaks ties."""


class Neighbour(NamedTuple):
    """A living robot nearby."""

    name: str
    position: Point
    separation: float
    rank: Rank
    path: Polyline
    """What lies ahead of it of the path that it has announced; may be empty."""
    is_final: bool
    can_yield: bool

    def passes(self, point: Point, pad: float = 0.0) -> bool:
        """Tell whether a robot at this point would be in the way of its path."""
        return less_margin(locate(self.path, point)[0] - self.separation, self.separation) <= pad


class RightOfWay:
    def __init__(self, scenario: Scenario, name: str) -> None:
        self._separations = separations(scenario, name)
        self.standoff = 0.0
        """Metres beyond each separation that this robot's paths must keep."""
        self._spacing = lattice_spacing(scenario, name)
        self._dead_after, self._leads = scenario.dead_after, lead_robots(scenario)
        self._orders = {other: order for order, other in enumerate(scenario.starts)}
        self._order = self._orders[name]
        self._lead_was: dict[str, tuple[float, Point]] = {}
        self._tickets_heard: list[float] = []
        self.ticket = math.inf
        self.neighbours: list[Neighbour] = []
        self.claims: list[Neighbour] = []
        """The neighbours whose paths this robot must respect."""
        self.yields_to: Neighbour | None = None
        """The first in rank of those whose paths it stands on."""

    @property
    def rank(self) -> Rank:
        if self.yields_to:
            return Rank(self.yields_to.rank.ticket, self.yields_to.rank.depth + 1, self._order)
        return Rank(self.ticket, 0, self._order)

    @property
    def is_awaited(self) -> bool:
        """Whether a robot nearby waits with a later ticket, or makes way for this one's."""
        return any(
            n.rank.ticket == self.ticket
            if n.rank.depth
            else self.ticket < n.rank.ticket < _STANDBY_TICKET and not n.path
            for n in self.neighbours
        )

    def observe(self, now: float, position: Point, robots: Mapping[str, PeerState]) -> None:
        living = {
            name: peer
            for name, peer in robots.items()
            if name in self._separations and (peer.age <= self._dead_after or name in self._leads)
        }
        tickets = [peer.intent.ticket for peer in living.values() if peer.intent]
        self._tickets_heard = [t for t in tickets if SCHEDULED < t < _STANDBY_TICKET - 2]
        self.neighbours = [
            self._neighbour(now, name, peer)
            for name, peer in living.items()
            if abs(peer.position - position) < Tuning.WINDOW * self._spacing
        ]

    def settle(self, position: Point) -> None:
        """Work out whose claims count, given the present ticket."""
        own = Rank(self.ticket, 0, self._order)
        claims = [n for n in self.neighbours if n.path and n.rank < own]
        # Making way begins at the limit and ends a pad beyond it, so that it does not flicker.
        pads = {self.yields_to.name: Tuning.PAD * self._spacing} if self.yields_to else {}
        crossed = [n for n in claims if n.passes(position, pads.get(n.name, 0.0))]
        self.yields_to = min(crossed, key=lambda n: n.rank, default=None)
        self.claims = [n for n in claims if n.rank < self.rank]

    def keep_ticket(self, metres_to_go: float, is_goal_occupied: bool) -> None:
        """Take a ticket on setting off, and give it up on arriving."""
        if metres_to_go < Tuning.ARRIVED * self._spacing:
            self.ticket = _STANDBY_TICKET if is_goal_occupied else math.inf
        elif self.ticket >= _STANDBY_TICKET:
            self.queue(metres_to_go)

    def queue(self, metres_to_go: float) -> None:
        """Take the last ticket. Of robots that do so together, the one going furthest is first."""
        last = max([0, *map(math.floor, self._tickets_heard)])
        self.ticket = last + 1 + 1 / (2 + metres_to_go)

    def jump_queue(self) -> None:
        """Take a ticket before every relay's, because there is no room to make way."""
        self.ticket = min([0, *map(math.floor, self._tickets_heard)]) - 1
        self.yields_to = None

    def _neighbour(self, now: float, name: str, peer: PeerState) -> Neighbour:
        intent = self._lead_intent(now, name, peer) if name in self._leads else peer.intent
        intent = intent or Intent(math.inf)
        path: Polyline = ()
        # A longer row of robots that make way than the fleet has is a cycle of stale intents.
        if intent.path and intent.depth < len(self._orders):
            off_path, along = locate(intent.path, peer.position)
            ahead = split(intent.path, along + self._spacing)[1]
            # A robot far from its path has changed its mind, and that message was lost.
            if length(ahead) and off_path < 2 * Tuning.COMFORT * self._spacing:
                path = ahead
        rank = Rank(intent.ticket, intent.depth, self._orders[name])
        separation = self._separations[name] + self.standoff
        can_yield = name not in self._leads
        return Neighbour(name, peer.position, separation, rank, path, intent.is_final, can_yield)

    def _lead_intent(self, now: float, name: str, peer: PeerState) -> Intent | None:
        """A lead robot announces nothing, so it is taken to drive straight on."""
        then, was_at = self._lead_was.get(name, (now, peer.position))
        self._lead_was[name] = now, peer.position
        if now <= then or abs(peer.position - was_at) < Tuning.NOISE:
            return None
        ahead = (peer.position - was_at) / (now - then) * Tuning.FORESIGHT
        return Intent(SCHEDULED, 0, (peer.position, peer.position + ahead))
