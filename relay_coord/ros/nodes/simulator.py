"""The built-in simulator: robots that follow cmd_vel, walls that stop them, and their lidars."""

import math
from functools import partial

from builtin_interfaces.msg import Time
from nav_msgs.msg import OccupancyGrid
from rosgraph_msgs.msg import Clock
from std_msgs.msg import Float32

from relay_coord.geometry import STAND_STILL, Command
from relay_coord.motion.base_path import advanced, along_path
from relay_coord.motion.kinematics import shortened
from relay_coord.protocol import topics
from relay_coord.protocol.itinerary import HeardLimit
from relay_coord.ros.adapters import qos
from relay_coord.ros.adapters.convert import stamp_at
from relay_coord.ros.adapters.endpoints import Publisher, subscribe
from relay_coord.ros.adapters.occupancy_grid import write_map
from relay_coord.ros.adapters.planner_turns import PlannerWait
from relay_coord.ros.adapters.robot.simulated_robot import (
    BatteryPublisher,
    SimulatedLidar,
    SimulatedRobot,
)
from relay_coord.ros.runtime import FleetNode
from relay_coord.scenario.model import Base, Relay, Robot
from relay_coord.scenario.settings import LOCKSTEP
from relay_coord.scenario.simulators import as_simulated
from relay_coord.sim.battery import batteries_of
from relay_coord.sim.lidar import SCAN_PERIOD
from relay_coord.sim.site import Site, robots_around
from relay_coord.sim.slam import MAP_PERIOD, SimulatedSlam

COMMAND_TIMEOUT = 0.5
"""In real time a robot stops this many seconds after its last command."""

LOCKSTEP_TIMEOUT = 5.0
"""Seconds after which lockstep goes on without a relay, in real time until the fleet has healed."""


class SimulatorNode(FleetNode):
    """A base plays its `path` from when the fleet is running. Without one it obeys cmd_vel."""

    sees_hidden_map = True

    def __init__(self) -> None:
        super().__init__("sim", LOCKSTEP)
        scenario, lockstep = self.scenario, self.settings["lockstep"]
        profile = qos.LATCHED if lockstep else qos.RELIABLE
        self._site = Site(scenario.map)
        self._leads = {
            base.name: SimulatedRobot(self, _carrier_of(base), profile)
            for base in scenario.bases
            if base.is_mobile
        }
        self._relays: dict[str, SimulatedRobot] = {}
        self._lidars: dict[str, SimulatedLidar] = {}
        for relay in scenario.relays:
            robot = SimulatedRobot(self, as_simulated(relay, "builtin"), profile)
            robot.obey(profile, partial(self._on_command, relay.name))
            self._relays[relay.name] = robot
            if relay.robot.scan_topic:
                self._lidars[relay.name] = SimulatedLidar(self, relay, robot.body, profile)
        for base in scenario.bases:
            if base.robot and not base.path:
                self._leads[base.name].obey(qos.RELIABLE)
        self._batteries = batteries_of(scenario)
        self._charges = [
            BatteryPublisher(self, scenario.relay_named[name], battery)
            for name, battery in self._batteries.items()
        ]
        self._slam = SimulatedSlam(scenario) if self.settings["explore"] else None
        self._maps = self._slam and Publisher(
            self, OccupancyGrid, topics.SIMULATED_MAP, qos.LATCHED
        )
        self._mapped_at = -math.inf
        self._not_started = set(self._relays)
        self._path_times = {base.name: 0.0 for base in scenario.bases if base.path}
        self._limits: dict[str, HeardLimit] = {}
        for name in self._leads if scenario.radio else ():
            subscribe(
                self, Float32, topics.speed_limit(name), partial(self._on_limit, name), qos.RELIABLE
            )
        self._ticked_at = self.now()
        if lockstep:
            self._clocks = Publisher(self, Clock, topics.CLOCK, qos.LATCHED)
            self._planner = PlannerWait(self, self._tick_if_due, LOCKSTEP_TIMEOUT)
            self._steps = 0
            self._commanded_in = dict.fromkeys(self._relays, -1)
            self._awaited = set(self._relays)
            self._timeout = math.inf  # until all have started
            self._publish_step()
            self.every(0.1, self._tick_if_due)
        else:
            self.every(min(scenario.step_period, 0.1) / 2, self._tick_in_real_time)
            if self._lidars:
                self.every(SCAN_PERIOD, lambda: self._publish_scans(self._stamp()))

    def _on_command(self, name: str) -> None:
        self._not_started.discard(name)
        if self._relays[name].command != STAND_STILL:  # the others may never be started
            self._not_started.clear()
        if self.settings["lockstep"]:
            self._commanded_in[name] = self._steps
            self._awaited.discard(name)
            self._tick_if_due()

    def _tick_in_real_time(self) -> None:
        now = self.now()
        seconds, self._ticked_at = max(now - self._ticked_at, 0.0), now
        for name, robot in self._relays.items():
            self._drive(name, robot, self._fresh_command(robot), seconds)
        self._move_leads(seconds)
        self._publish_poses(self._stamp())

    def _tick_if_due(self) -> None:
        is_late = abs(self.now() - self._ticked_at) > self._timeout
        if (is_late or not self._awaited) and not self._planner.is_awaited(self._fleet_time()):
            self._tick_in_lockstep(0.05 if self._awaited else LOCKSTEP_TIMEOUT)

    def _fleet_time(self) -> float:
        if self.settings["lockstep"]:  # a stamp of zero would mean "no stamp"
            return (1 + self._steps) * self.scenario.step_period
        return self.now()

    def _tick_in_lockstep(self, timeout: float) -> None:
        period = self.scenario.step_period
        for name, robot in self._relays.items():
            silence = (self._steps - self._commanded_in[name]) * period
            self._drive(name, robot, STAND_STILL if silence else robot.command, period)
            if silence < 2 * self.scenario.dead_after:
                self._awaited.add(name)
            else:
                self._awaited.discard(name)
        self._move_leads(period)
        self._steps, self._ticked_at, self._timeout = self._steps + 1, self.now(), timeout
        self._publish_step()

    def _fresh_command(self, robot: SimulatedRobot) -> Command:
        """A command is dropped for good once it is old, or from before the clock was reset."""
        if not 0 <= self.now() - robot.commanded_at < COMMAND_TIMEOUT:
            robot.command = STAND_STILL
        return robot.command

    def _drive(self, name: str, robot: SimulatedRobot, command: Command, seconds: float) -> None:
        had_contact = name in self._site.contacts
        battery = self._batteries.get(name)
        command = STAND_STILL if battery and battery.level == 0 else command
        self._site.drive(name, robot.body, command, seconds)
        if battery:
            battery.run(seconds, robot.body.pose.position)
        if name in self._site.contacts and not had_contact:
            at = robot.body.pose.position
            self.get_logger().warning(f"{name} hit a wall at ({at.real:.2f}, {at.imag:.2f})")

    def _on_limit(self, name: str, message: Float32) -> None:
        self._limits[name] = HeardLimit(self._fleet_time(), message.data)

    def _move_leads(self, seconds: float) -> None:
        is_planned = self._limits or not (self.scenario.map and self.scenario.radio)
        for name, lead in self._leads.items():
            base = self.scenario.base_named[name]
            limit = self._limits.get(name, HeardLimit()).allowed(self._fleet_time())
            if not base.path:
                command = self._fresh_command(lead)
                linear = shortened(command.linear, limit if base.yields else None)
                self._drive(name, lead, Command(linear, command.angular), seconds)
            elif is_planned and not self._not_started:
                done = self._path_times[name] = advanced(
                    base, self._path_times[name], seconds, limit
                )
                lead.body.pose, lead.body.velocity = along_path(base, done)

    def _publish_step(self) -> None:
        stamp = stamp_at(self._fleet_time())
        self._clocks.publish(Clock(clock=stamp))
        self._publish_scans(stamp)
        self._publish_poses(stamp)  # last, since a relay's pose opens its step

    def _publish_poses(self, stamp: Time) -> None:
        for charge in self._charges:
            charge.publish(stamp)
        for robot in (*self._leads.values(), *self._relays.values()):
            robot.publish(stamp)
        if self._slam and self._maps:
            robots, now = self._leads | self._relays, stamp.sec + stamp.nanosec * 1e-9
            self._slam.scan({name: robot.body.pose.position for name, robot in robots.items()})
            if abs(now - self._mapped_at) >= MAP_PERIOD:
                self._mapped_at = now
                self._maps.publish(write_map(self._slam.map, self.scenario.frame))

    def _publish_scans(self, stamp: Time) -> None:
        robots = self._leads | self._relays
        positions = {name: robot.body.pose.position for name, robot in robots.items()}
        for name, lidar in self._lidars.items():
            lidar.publish(stamp, self._site, robots_around(name, self.scenario, positions))

    def _stamp(self) -> Time:
        return self.get_clock().now().to_msg()


def _carrier_of(base: Base) -> Relay:
    """Describe what carries a base. Without a `robot` it publishes on the base's pose topic."""
    robot = base.robot or Robot(pose_source="pose", pose_topic="relay/pose")
    return as_simulated(Relay(base.name, base.position, base.heading, 0.0, robot), "builtin")
