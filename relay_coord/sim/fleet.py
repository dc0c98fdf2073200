"""The real controllers and planner, on simulated robots and a simulated radio."""

import heapq
from collections import defaultdict

import numpy as np

from relay_coord.agent.agent import PLANNER
from relay_coord.agent.controller import Controller
from relay_coord.analysis.outcome import Frame
from relay_coord.geometry import STAND_STILL, Command, Point, xy
from relay_coord.planning.planner import Plan
from relay_coord.planning.supervisor import Supervisor
from relay_coord.protocol.messages import (
    NOT_STARTED,
    Beacon,
    Estimate,
    Message,
    Position,
    RelayPlan,
)
from relay_coord.protocol.wire import estimate_bytes, pose_bytes
from relay_coord.sim.network import Network
from relay_coord.sim.robots import Body


class SimulatedFleet:
    """A step is played as the model has it: the relays talk, then each robot drives for a step.

    The run begins with the fleet assembled: each relay has its share and has heard the others
    once. Only messages between relays cross the lossy network.
    """

    def __init__(self, plan: Plan, network: Network) -> None:
        self._plan, self._scenario = plan, plan.scenario
        self.network = network
        self.steps = 0
        self.bases: dict[str, Point] = {base.name: base.position for base in plan.scenario.bases}
        self.bodies = {r.name: Body(r.robot, r.start) for r in plan.scenario.relays}
        self.commands: dict[str, Command] = dict.fromkeys(self.bodies, STAND_STILL)
        self.relays: dict[str, Controller] = {}
        self.planner: Supervisor | None = None
        self._latched: dict[str, RelayPlan] = {}
        self._listeners: dict[str, list[str]] = {}
        self._timers: list[tuple[float, str]] = []
        self._messages = self._bytes = 0
        for name in ("planner", *self.bodies):
            self.start(name)
        self._introduce()

    @property
    def now(self) -> float:
        return self.steps * self._scenario.step_period

    def start(self, name: str) -> None:
        """Start a relay or the planner afresh."""
        if name == "planner":
            self.planner = Supervisor(self._plan)
            return
        self.relays[name] = Controller(self._scenario, name, self._scenario.step_period)
        if self.planner and name in self._latched:
            self.relays[name].agent.hear(self.now, PLANNER, self._latched[name])

    def kill(self, name: str) -> None:
        if name == "planner":
            self.planner, self._latched = None, {}
        else:
            self.relays.pop(name, None)
            self.commands[name] = STAND_STILL  # as its watchdog would

    def frame(self) -> Frame:
        points = [body.pose.position for body in self.bodies.values()] + list(self.bases.values())
        dead = frozenset(self.bodies.keys() - self.relays.keys())
        return Frame(np.array([xy(point) for point in points]), dead, self._messages, self._bytes)

    def step(self) -> None:
        now, period = self.now, self._scenario.step_period
        self._messages = self._bytes = 0
        self._hand_out_relay_plans(now)
        self._find_listeners()
        self._timers = []
        for name, relay in self.relays.items():
            for base in self.bases.keys() & (
                relay.agent.neighbour_table.watched | relay.obstacle_robots
            ):
                relay.agent.hear(now, base, Position(self.bases[base], now))
            self._update(now, name)
        self._talk(until=now + 0.999 * period)
        for name, body in self.bodies.items():
            body.drive(self.commands[name], period)
        self.steps += 1

    def _introduce(self) -> None:
        before, fleet_size = -self._scenario.step_period, len(self.bodies)
        beacon = Beacon(self._scenario.fingerprint, NOT_STARTED, 0, 0, fleet_size, True)
        self._hand_out_relay_plans(before)
        self._find_listeners()
        for sender, listeners in self._listeners.items():
            for name in listeners:
                for message in (Position(self._scenario.starts[sender], before), beacon):
                    self.relays[name].agent.hear(before, sender, message)

    def _hand_out_relay_plans(self, now: float) -> None:
        for relay_plan in self.planner.review(now) if self.planner else ():
            self._latched[relay_plan.relay] = relay_plan
            if relay_plan.relay in self.relays:
                self.relays[relay_plan.relay].agent.hear(now, PLANNER, relay_plan)

    def _find_listeners(self) -> None:
        self._listeners = defaultdict(list)
        for name, relay in self.relays.items():
            for sender in self.bodies.keys() & (
                relay.agent.neighbour_table.watched | relay.obstacle_robots
            ):
                self._listeners[sender].append(name)

    def _talk(self, until: float) -> None:
        while True:
            timer = self._timers[0][0] if self._timers else until
            now = max(min(self.network.next_arrival, timer), self.now)
            if now >= until:
                return
            if self.network.next_arrival <= timer:
                sender, name, message = self.network.receive()
                if name in self.relays:
                    self.relays[name].agent.hear(now, sender, message)
                    self._update(now, name)
            elif self.relays[name := heapq.heappop(self._timers)[1]].wake_at <= now:
                self._update(now, name)

    def _update(self, now: float, name: str) -> None:
        relay = self.relays[name]
        was_due, is_first = relay.wake_at, now == self.now
        relay.sense(now, self.bodies[name].pose)
        output = relay.update(now)
        if output.command:
            self.commands[name] = output.command
        for message in output.messages:
            self._broadcast(now, name, message)
        if is_first or relay.wake_at != was_due:
            heapq.heappush(self._timers, (relay.wake_at, name))

    def _broadcast(self, now: float, sender: str, message: Message) -> None:
        if isinstance(message, Beacon) and self.planner:
            self.planner.hear(now, sender, message)
        for name in self._listeners[sender]:
            is_neighbour = sender in self.relays[name].agent.neighbour_table.watched
            if is_neighbour or isinstance(message, Position):
                self.network.send(now, sender, name, message)
            if is_neighbour and not isinstance(message, Beacon):
                self._messages += 1
                self._bytes += self._size(message)

    def _size(self, message: Position | Estimate) -> int:
        if isinstance(message, Position):
            return pose_bytes(self._scenario.frame)
        return estimate_bytes(len(message.values))
