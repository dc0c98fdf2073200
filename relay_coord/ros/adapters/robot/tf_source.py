"""A robot's pose from tf. Only a relay that uses it imports this, since tf2_ros may be missing."""

from collections.abc import Callable

from geometry_msgs.msg import TransformStamped
from rclpy.qos import QoSProfile, ReliabilityPolicy
from rclpy.time import Time
from tf2_msgs.msg import TFMessage
from tf2_ros import Buffer, TransformException

from relay_coord.geometry import Pose
from relay_coord.protocol import topics
from relay_coord.ros.adapters import qos
from relay_coord.ros.adapters.convert import heading_of, seconds
from relay_coord.ros.adapters.endpoints import subscribe
from relay_coord.ros.runtime import FleetNode
from relay_coord.scenario.leads import robot_frame
from relay_coord.scenario.model import Relay

MOVING = QoSProfile(depth=100, reliability=ReliabilityPolicy.BEST_EFFORT)

TIMEOUT = 2.0
"""Seconds for which a pose may be stale or missing before the buffer is cleared."""


class TfSource:
    """Reports a pose each time that the whole chain from the shared frame has a newer stamp.

    A buffer returns its last transform for ever. But the result has the stamp of the chain's
    oldest link, so a repeated stamp shows that some link has stopped.
    """

    def __init__(
        self, node: FleetNode, relay: Relay, on_pose: Callable[[Pose, float], None]
    ) -> None:
        self._node, self._on_pose = node, on_pose
        self._topic = topics.of_robot(relay.name, relay.robot.pose_topic)
        self._frames = (node.scenario.frame, robot_frame(node.scenario, relay.name))
        self._timeout = relay.robot.pose_timeout + TIMEOUT
        self._buffer = Buffer()
        self._static: dict[str, TransformStamped] = {}
        self._stamp = 0.0  # as that of a chain of static links, which cannot be a robot's
        self._updated_at = node.now()
        self._has_warned = False
        static_topic = topics.of_robot(relay.name, f"{relay.robot.pose_topic}_static")
        # tf2_ros's own listener has its topics fixed up to Jazzy.
        subscribe(node, TFMessage, self._topic, self._hear, MOVING)
        subscribe(node, TFMessage, static_topic, self._hear_static, qos.TF_STATIC)

    def _hear_static(self, message: TFMessage) -> None:
        for transform in message.transforms:
            self._static[transform.child_frame_id] = transform
            self._buffer.set_transform_static(transform, self._topic)

    def _hear(self, message: TFMessage) -> None:
        for transform in message.transforms:
            self._buffer.set_transform(transform, self._topic)
        is_overdue = self._node.now() - self._updated_at > self._timeout
        try:
            found = self._buffer.lookup_transform(*self._frames, Time())
        except TransformException as error:
            if is_overdue and not self._has_warned:
                self._warn(error)
        else:
            if (stamp := seconds(found.header.stamp)) != self._stamp:
                self._stamp, self._updated_at, self._has_warned = stamp, self._node.now(), False
                shift, turn = found.transform.translation, found.transform.rotation
                self._on_pose(Pose(complex(shift.x, shift.y), heading_of(turn)), stamp)
                return
        if is_overdue:  # a clock may have been set back, and the buffer prefers later stamps
            self._clear_moving()
            self._updated_at = self._node.now()

    def _clear_moving(self) -> None:
        """From Lyrical on `clear` drops static transforms too, and they are not sent again."""
        self._buffer.clear()
        for transform in self._static.values():
            self._buffer.set_transform_static(transform, self._topic)

    def _warn(self, error: Exception) -> None:
        self._has_warned = True
        shared, own = self._frames
        self._node.get_logger().warning(
            f"{self._topic} does not lead from '{shared}' to '{own}'; check the localiser, and "
            f"`frame` and `base_frame` in the scenario. tf2 says: {error}"
        )
