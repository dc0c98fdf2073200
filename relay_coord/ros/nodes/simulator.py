"""The built-in simulator: robots that know of nothing but cmd_vel."""

import math
from collections.abc import Callable
from typing import Any

from builtin_interfaces.msg import Time
from geometry_msgs.msg import Twist, TwistStamped
from nav_msgs.msg import Odometry
from rosgraph_msgs.msg import Clock

from relay_coord.geometry import STAND_STILL, is_sane
from relay_coord.protocol import topics
from relay_coord.ros.adapters import qos
from relay_coord.ros.adapters.convert import read_command, stamp_at, write_command, write_pose
from relay_coord.ros.adapters.endpoints import Publisher, subscribe
from relay_coord.ros.adapters.pose_sources import MESSAGE_TYPES, origin_of, pose_field
from relay_coord.ros.runtime import FleetNode
from relay_coord.scenario.model import Relay
from relay_coord.scenario.settings import LOCKSTEP
from relay_coord.scenario.simulators import as_simulated
from relay_coord.sim.robots import Body

COMMAND_TIMEOUT = 0.5
"""In real time a robot stops this many seconds after its last command."""

LOCKSTEP_TIMEOUT = 5.0
"""Seconds after which lockstep goes on without a relay, in real time until the fleet has healed."""


class SimulatedRobot:
    def __init__(self, node: FleetNode, relay: Relay, on_command: Callable[[str], None]) -> None:
        robot, lockstep = relay.robot, node.settings["lockstep"]
        self._node, self._name, self._on_command = node, relay.name, on_command
        self._origin = origin_of(relay)
        self.body = Body(robot, relay.start)
        self.command = STAND_STILL
        self.commanded_at = -math.inf
        self._message = MESSAGE_TYPES[robot.pose_source]()
        is_relative = robot.pose_source == "start_relative_odometry"
        self._message.header.frame_id = "odom" if is_relative else node.scenario.frame
        if isinstance(self._message, Odometry):
            self._message.child_frame_id = robot.base_frame
        profile = qos.LATCHED if lockstep else qos.RELIABLE
        topic = topics.of_robot(relay.name, robot.pose_topic)
        self._poses = Publisher(node, type(self._message), topic, profile)
        kind = TwistStamped if robot.cmd_vel_type == "twist_stamped" else Twist
        topic = topics.of_robot(relay.name, robot.cmd_vel_topic)
        subscribe(node, kind, topic, self._hear, profile)

    def publish(self, stamp: Time) -> None:
        self._message.header.stamp = stamp
        write_pose(self.body.pose.relative_to(self._origin), pose_field(self._message))
        if isinstance(self._message, Odometry):
            write_command(self.body.velocity, self._message.twist.twist)
        self._poses.publish(self._message)

    def _hear(self, message: Any) -> None:
        command = read_command(message.twist if isinstance(message, TwistStamped) else message)
        self.command = (
            command if is_sane(command.linear) and is_sane(command.angular) else STAND_STILL
        )
        self.commanded_at = self._node.now()
        self._on_command(self._name)


class SimulatorNode(FleetNode):
    def __init__(self) -> None:
        super().__init__("sim", LOCKSTEP)
        self._robots = {
            relay.name: SimulatedRobot(self, as_simulated(relay, "builtin"), self._on_command)
            for relay in self.scenario.relays
        }
        self._ticked_at = self.now()
        if self.settings["lockstep"]:
            self._clocks = Publisher(self, Clock, topics.CLOCK, qos.RELIABLE)
            self._steps = 0
            self._commanded_in = dict.fromkeys(self._robots, -1)
            self._awaited = set(self._robots)
            self._timeout = math.inf  # until all have started
            self._publish_step()
            self.every(0.1, self._check_timeout)
        else:
            self.every(min(self.scenario.step_period, 0.1) / 2, self._tick_in_real_time)

    def _tick_in_real_time(self) -> None:
        now, stamp = self.now(), self.get_clock().now().to_msg()
        for robot in self._robots.values():
            is_fresh = now - robot.commanded_at < COMMAND_TIMEOUT
            robot.body.drive(robot.command if is_fresh else STAND_STILL, now - self._ticked_at)
            robot.publish(stamp)
        self._ticked_at = now

    def _on_command(self, name: str) -> None:
        if self.settings["lockstep"]:
            self._commanded_in[name] = self._steps
            self._awaited.discard(name)
            if not self._awaited:
                self._tick_in_lockstep(LOCKSTEP_TIMEOUT)

    def _check_timeout(self) -> None:
        if self.now() - self._ticked_at > self._timeout:
            self._tick_in_lockstep(timeout=0.05)

    def _tick_in_lockstep(self, timeout: float) -> None:
        period = self.scenario.step_period
        for name, robot in self._robots.items():
            silence = (self._steps - self._commanded_in[name]) * period
            robot.body.drive(STAND_STILL if silence else robot.command, period)
            if silence < 2 * self.scenario.dead_after:
                self._awaited.add(name)
            else:
                self._awaited.discard(name)
        self._steps, self._ticked_at, self._timeout = self._steps + 1, self.now(), timeout
        self._publish_step()

    def _publish_step(self) -> None:
        stamp = stamp_at((1 + self._steps) * self.scenario.step_period)  # zero means "no stamp"
        self._clocks.publish(Clock(clock=stamp))
        for robot in self._robots.values():
            robot.publish(stamp)
