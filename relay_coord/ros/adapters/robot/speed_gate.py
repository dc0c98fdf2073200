"""Passes a lead robot's commands on to it, slowed to the planner's speed limit."""

import math
from typing import Any

from geometry_msgs.msg import Twist, TwistStamped
from std_msgs.msg import Float32

from relay_coord.geometry import STAND_STILL, Command
from relay_coord.protocol import topics
from relay_coord.protocol.itinerary import LIMIT_PERIOD, HeardLimit
from relay_coord.ros.adapters import qos
from relay_coord.ros.adapters.convert import read_command
from relay_coord.ros.adapters.endpoints import publishers_of, subscribe
from relay_coord.ros.adapters.robot.cmd_vel import STAMPED, CommandPublisher
from relay_coord.ros.runtime import FleetNode
from relay_coord.scenario.model import Robot


class SpeedGate:
    """It leaves the robot alone until somebody publishes on its input, in either type."""

    def __init__(self, node: FleetNode, lead: str, robot: Robot) -> None:
        self._node, self._lead, self._robot = node, lead, robot
        self._output: CommandPublisher | None = None
        self._input: Any = None
        self._limit = HeardLimit()
        self._sent, self._sent_at = STAND_STILL, -math.inf
        subscribe(node, Float32, topics.speed_limit(lead), self._on_limit, qos.RELIABLE)
        node.every(LIMIT_PERIOD, self._review)

    def stop_at_exit(self) -> None:
        if self._output:
            self._output.stop_at_exit()

    @property
    def _allowed(self) -> float:
        return self._limit.allowed(self._node.now())

    def _on_limit(self, message: Float32) -> None:
        self._limit = HeardLimit(self._node.now(), message.data)

    def _on_command(self, message: Twist | TwistStamped) -> None:
        """A slowed robot keeps its curve. A held one may still turn, to face another way."""
        wanted, allowed = read_command(getattr(message, "twist", message)), self._allowed
        speed = abs(wanted.linear)
        if not math.isfinite(speed + wanted.angular):
            wanted = STAND_STILL
        elif speed > allowed:
            share = allowed / speed
            wanted = Command(wanted.linear * share, wanted.angular * (share or 1.0))
        self._send(wanted)

    def _review(self) -> None:
        self._follow_input()
        # Some robots keep their last command, and a keyboard sends only one per key.
        is_last = self._node.now() - self._sent_at > LIMIT_PERIOD
        if is_last and abs(self._sent.linear) > self._allowed + 1e-6:
            self._send(STAND_STILL)

    def _follow_input(self) -> None:
        topic = topics.unlimited_cmd_vel(self._lead)
        types = {endpoint.topic_type for endpoint in publishers_of(self._node, topic)}
        kind = TwistStamped if STAMPED in types else Twist
        if types and not (self._input and self._input.msg_type is kind):
            if self._input:
                self._node.destroy_subscription(self._input)
            self._output = self._output or CommandPublisher(self._node, self._lead, self._robot)
            self._input = subscribe(self._node, kind, topic, self._on_command, qos.LATEST)
        if self._output:
            self._output.follow_robot()

    def _send(self, command: Command) -> None:
        assert self._output
        self._sent, self._sent_at = command, self._node.now()
        self._output.send(command)
