"""Each kind of pose source, converted to a pose in the shared frame."""

from collections.abc import Callable
from importlib import import_module
from typing import Any

from geometry_msgs.msg import PoseStamped, PoseWithCovarianceStamped
from nav_msgs.msg import Odometry
from rclpy.qos import QoSProfile

from relay_coord.dependencies import require_pose_source, turtlesim_package
from relay_coord.geometry import Pose
from relay_coord.protocol import topics
from relay_coord.ros.adapters import qos
from relay_coord.ros.adapters.convert import read_pose, seconds
from relay_coord.ros.adapters.endpoints import subscribe
from relay_coord.ros.runtime import FleetNode
from relay_coord.scenario.model import Relay
from relay_coord.scenario.simulators import IDENTITY, WorldTransform

OnPose = Callable[[Pose, float], None]
"""Takes a pose in the shared frame, and its stamp: zero if it has none."""

MESSAGE_TYPES: dict[str, type] = {
    "odometry": Odometry,
    "start_relative_odometry": Odometry,
    "pose": PoseStamped,
    "pose_with_covariance": PoseWithCovarianceStamped,
}


def pose_field(message: Any) -> Any:
    return message.pose if isinstance(message, PoseStamped) else message.pose.pose


def origin_of(relay: Relay) -> Pose:
    """Return where the zero of the robot's poses lies in the shared frame."""
    return relay.start if relay.robot.pose_source == "start_relative_odometry" else Pose(0j)


def follow_pose(
    node: FleetNode,
    relay: Relay,
    on_pose: OnPose,
    profile: QoSProfile = qos.LATEST,
    fit: WorldTransform = IDENTITY,
) -> None:
    source, topic = relay.robot.pose_source, topics.of_robot(relay.name, relay.robot.pose_topic)
    require_pose_source(source)
    origin = Pose(fit.origin).compose(origin_of(relay))

    def hear(message: Any) -> None:
        on_pose(origin.compose(read_pose(pose_field(message))), seconds(message.header.stamp))

    def hear_turtle(message: Any) -> None:
        pose = Pose(complex(message.x, message.y) / fit.scale, message.theta)
        on_pose(origin.compose(pose), 0.0)

    if source == "tf":
        from relay_coord.ros.adapters.robot.tf_source import TfSource

        TfSource(node, relay, on_pose)
    elif source == "turtlesim":
        kind = import_module(f"{turtlesim_package()}.msg").Pose
        subscribe(node, kind, topic, hear_turtle, profile)
    else:
        subscribe(node, MESSAGE_TYPES[source], topic, hear, profile)
