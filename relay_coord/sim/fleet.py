"""The real controllers and planner, on simulated robots and a simulated radio."""

import heapq
import math
from collections.abc import Iterable, Mapping

import numpy as np

from relay_coord.agent.agent import PLANNER
from relay_coord.agent.controller import Controller
from relay_coord.analysis.outcome import Frame
from relay_coord.energy.gauge import Reading
from relay_coord.geometry import STAND_STILL, Command, Point, Pose, xy
from relay_coord.motion.base_path import advanced, along_path, path_duration
from relay_coord.sim.battery import batteries_of
from relay_coord.sim.extra_loss import ExtraLoss
from relay_coord.sim.mesh import Mesh
from relay_coord.sim.network import Network
from relay_coord.sim.robots import Body
from relay_coord.sim.sensors import Sensors
from relay_coord.sim.site import Disc, Site
from relay_coord.sim.slam import MAP_PERIOD, SimulatedSlam
from relay_coord.sim.transport import Transport
from relay_coord.supervisor.planner import Plan
from relay_coord.supervisor.supervisor import Supervisor


class SimulatedFleet:
    """In each step the relays exchange messages, and then each robot drives for one period.

    The run begins with the fleet assembled: each relay has its plan and has heard the others
    once, as far as the radio reaches. To add faults, override `sense` or `drive`.
    """

    def __init__(
        self,
        plan: Plan,
        network: Network,
        *,
        obstacles: Mapping[str, Disc] | None = None,
        extra_loss: Iterable[ExtraLoss] = (),
    ) -> None:
        scenario = plan.scenario
        self._plan, self.scenario = plan, scenario
        self.network, self._roster = network, scenario.roster
        self.steps = 0
        self.site = Site(scenario.map, obstacles)
        self.mesh = Mesh(scenario, network.seed, extra_loss) if scenario.radio else None
        self.bases: dict[str, Point] = {base.name: base.position for base in scenario.bases}
        self.headings = {base.name: base.heading for base in scenario.bases}
        self.path_seconds = {base.name: 0.0 for base in scenario.bases if base.path}
        """How far each lead is along its path's own timetable."""
        self.bodies = {relay.name: Body(relay.robot, relay.start) for relay in scenario.relays}
        self.batteries = batteries_of(scenario)
        self.delivered = 0.0
        """The policy's messages, as `simulate` adds them up."""
        self.skipped = 0
        """Steps that have passed for the batteries alone. `steps` and `now` leave them out."""
        self.commands: dict[str, Command] = dict.fromkeys(self.bodies, STAND_STILL)
        self.relays: dict[str, Controller] = {}
        """The living."""
        self.transport = Transport(scenario, self.relays, network, self.mesh)
        self.sensors = Sensors(scenario, self.site, self.mesh, lambda: self.positions, network.seed)
        self.slam = SimulatedSlam(scenario) if scenario.is_live else None
        self._publishing_bases: set[str] = set()
        """As in ROS, a base that has never moved publishes nothing."""
        self._timers: list[tuple[float, str]] = []
        for name in ("planner", *self.bodies):
            self.start(name)
        if self.planner and not (plan.schedule and scenario.radio):
            self.planner.start_fleet()
        self.transport.introduce(-scenario.step_period)

    @property
    def now(self) -> float:
        return self.steps * self.scenario.step_period

    @property
    def planner(self) -> Supervisor | None:
        return self.transport.planner

    @property
    def positions(self) -> dict[str, Point]:
        """Where the relays and bases really are."""
        return {name: body.pose.position for name, body in self.bodies.items()} | self.bases

    @property
    def dead(self) -> frozenset[str]:
        return frozenset(self.bodies.keys() - self.relays.keys())

    def start(self, name: str) -> None:
        """Start a relay or the planner afresh."""
        self.transport.forget(PLANNER if name == "planner" else name)
        if name == "planner":
            self.transport.planner = Supervisor(self._plan)
        else:
            period = self.scenario.step_period
            self.relays[name] = Controller(self.scenario, name, period, check_pose=True)
            self.relays[name].pose_monitor.step_period = period
            self.transport.offer_plan(self.now, name)

    def kill(self, name: str) -> None:
        """End the planner, or a relay and its radio."""
        self.transport.forget(PLANNER if name == "planner" else name)
        if name == "planner":
            self.transport.planner = None
        else:
            self.relays.pop(name, None)
            self.commands[name] = STAND_STILL  # as its watchdog would

    def frame(self) -> Frame:
        points = np.array([xy(point) for point in self.positions.values()])
        margins = None
        if self.mesh and self.mesh.extra_loss:  # or else the model's margins are the true ones
            self.mesh.update(self.positions, self.dead)
            margins = self.mesh.margins
        if self.planner:
            self._roster = self.planner.plan.scenario.roster
        charges = {name: battery.level for name, battery in self.batteries.items()}
        traffic = self.transport.messages, self.transport.bytes
        return Frame(points, self.dead, *traffic, margins, charges=charges, roster=self._roster)

    def step(self) -> None:
        now, period = self.now, self.scenario.step_period
        if self.mesh:
            self.mesh.update(self.positions, self.dead)
        self.transport.begin_step(now)
        for base in self.scenario.bases:
            if base.is_mobile or self.bases[base.name] != base.position:
                self._publishing_bases.add(base.name)
            if base.name in self._publishing_bases:
                self.transport.publish_base(
                    now, base.name, Pose(self.bases[base.name], self.headings[base.name])
                )
        if self.slam:
            self.slam.scan({n: at for n, at in self.positions.items() if n not in self.dead})
            if self.steps % math.ceil(MAP_PERIOD / period) == 0:
                self.transport.publish_map(now, self.slam.map)
        self._timers = []
        for name in self.relays:
            self._update(now, name)
            if name in self.batteries:
                self.report_charge(now, name)
        self._exchange_messages(until=now + 0.999 * period)
        for name in self.bodies:
            self.drive(name, period)
        self._run_batteries(period)
        self.steps += 1
        for base in self.scenario.bases:
            if base.path:
                limit, done = (
                    self.transport.speed_limit(now, base.name),
                    self.path_seconds[base.name],
                )
                done = self.path_seconds[base.name] = advanced(base, done, period, limit)
                pose = along_path(base, done)[0]
                self.bases[base.name], self.headings[base.name] = pose.position, pose.heading

    @property
    def is_settled(self) -> bool:
        """Whether nothing but a battery can set a fleet that stands in motion again."""
        leads = [base for base in self.scenario.bases if base.path]
        return (
            not any(b.repeat or self.path_seconds[b.name] < path_duration(b) for b in leads)
            and all(command == STAND_STILL for command in self.commands.values())
            and not any(relay.needs_attention for relay in self.relays.values())
        )

    def seconds_of_charge(self) -> float:
        """Return a time in which no relay loses a fiftieth of its charge, or has to leave."""
        times = [math.inf]
        for name in self.batteries.keys() & self.relays.keys():
            battery, duty = self.batteries[name].battery, self.relays[name].agent.duty
            times.append(battery.joules / battery.idle_power / 50)
            times.append(duty.seconds_to_leave(self.bodies[name].pose.position) / 2)
        return min(times)

    def skip(self, steps: int) -> None:
        """Let steps pass in which nothing moves. No node's clock sees them."""
        seconds = steps * self.scenario.step_period
        self.skipped += steps
        self._run_batteries(seconds)
        for relay in self.relays.values():
            relay.agent.duty.skipped += seconds

    def report_charge(self, now: float, name: str) -> None:
        self.relays[name].agent.hear_battery(now, Reading(self.batteries[name].level))

    def _run_batteries(self, seconds: float) -> None:
        for name, battery in self.batteries.items():
            battery.run(seconds, self.bodies[name].pose.position)
            if battery.level == 0 and not battery.is_charging and name in self.relays:
                self.kill(name)

    def sense(self, now: float, name: str) -> None:
        """Give a relay its sensors' readings. This precedes each update of its controller."""
        relay, pose = self.relays[name], self.bodies[name].pose
        relay.sense(now, pose)
        self.sensors.read(now, name, pose, relay)

    def drive(self, name: str, seconds: float) -> None:
        """Move a robot, living or dead, by its latest command."""
        self.site.drive(name, self.bodies[name], self.commands[name], seconds)

    def _exchange_messages(self, until: float) -> None:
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
        self.sense(now, name)
        output = relay.update(now)
        if output.command:
            self.commands[name] = output.command
        for message in output.messages:
            self.transport.publish(now, name, message)
        if is_first or relay.wake_at != was_due:
            heapq.heappush(self._timers, (relay.wake_at, name))
