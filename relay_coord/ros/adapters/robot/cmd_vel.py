"""The publisher of a robot's commands, as Twist or TwistStamped."""

from typing import Any

from geometry_msgs.msg import Twist, TwistStamped
from rclpy.qos import QoSProfile

from relay_coord.geometry import STAND_STILL, Command
from relay_coord.protocol import topics
from relay_coord.ros.adapters import qos
from relay_coord.ros.adapters.convert import write_command
from relay_coord.ros.adapters.endpoints import Publisher, subscribers_of
from relay_coord.ros.runtime import FleetNode
from relay_coord.scenario.leads import robot_frame
from relay_coord.scenario.model import Robot

STAMPED = "geometry_msgs/msg/TwistStamped"
MONITORING_TOOLS = ("_ros2cli", "rosbag2", "rqt")
"""These subscribe with whatever type is being published, so they say nothing of the robot."""
ZEROS_FOR = 2.0
"""Seconds of zeros after which cmd_vel is left to others, such as a joystick or a twist_mux."""


def listeners(node: Any, topic: str) -> list[Any]:
    """Return the endpoints that subscribe to a topic in order to act on it."""
    found = subscribers_of(node, topic)
    return [endpoint for endpoint in found if not endpoint.node_name.startswith(MONITORING_TOOLS)]


class CommandPublisher:
    def __init__(
        self,
        node: FleetNode,
        relay: str,
        robot: Robot,
        profile: QoSProfile = qos.RELIABLE,
        scale: float = 1.0,
    ) -> None:
        """`scale` is the robot's units of length in a metre."""
        self._node, self._robot, self._profile, self._scale = node, robot, profile, scale
        self._frame = robot_frame(node.scenario, relay)
        self._topic = topics.of_robot(relay, robot.cmd_vel_topic)
        self._zeros_since: float | None = None
        self._open(stamped=robot.cmd_vel_type == "twist_stamped")

    @property
    def is_heard(self) -> bool:
        return self._publisher.is_heard

    def follow_robot(self) -> None:
        """Under `auto`, change to the type that the robot subscribes to. Call this now and then."""
        if self._robot.cmd_vel_type != "auto":
            return
        types = {endpoint.topic_type for endpoint in listeners(self._node, self._topic)}
        if types and (STAMPED in types) != self._stamped:
            self._publisher.close()
            self._open(stamped=STAMPED in types)

    def drive(self, command: Command | None) -> None:
        """Send a command, unless it is a zero and the robot has heard ZEROS_FOR seconds of them."""
        if command is None:
            return
        if command != STAND_STILL or not self.is_heard:
            self.rearm()
        elif self._zeros_since is None:
            self._zeros_since = self._node.now()
        elif self._node.now() - self._zeros_since > ZEROS_FOR:
            return
        self.send(command)

    def rearm(self) -> None:
        """Let the next zero begin a new ZEROS_FOR seconds."""
        self._zeros_since = None

    def send(self, command: Command) -> None:
        if self._scale != 1.0:
            command = Command(command.linear * self._scale, command.angular)
        if self._stamped:
            self._message.header.stamp = self._node.get_clock().now().to_msg()
        write_command(command, self._message.twist if self._stamped else self._message)
        self._publisher.publish(self._message)

    def stop_at_exit(self) -> None:
        self.send(STAND_STILL)
        self._publisher.wait_until_delivered(seconds=1)

    def _open(self, stamped: bool) -> None:
        self.rearm()
        self._stamped = stamped
        self._message = TwistStamped() if stamped else Twist()
        if stamped:
            self._message.header.frame_id = self._frame
        self._publisher = Publisher(self._node, type(self._message), self._topic, self._profile)
