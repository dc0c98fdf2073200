"""ROS messages to and from the package's own types."""

import math
from array import array

from builtin_interfaces.msg import Time
from geometry_msgs.msg import Pose as PoseMessage
from geometry_msgs.msg import PoseStamped, Quaternion, Twist
from std_msgs.msg import Float64MultiArray

from relay_coord.geometry import Command, Pose, is_sane
from relay_coord.protocol.errors import BadMessage
from relay_coord.protocol.messages import POSITION_CYCLE, Position


def seconds(stamp: Time) -> float:
    return stamp.sec + stamp.nanosec * 1e-9


def stamp_at(time: float) -> Time:
    whole, nanoseconds = divmod(round(time * 1e9), 10**9)
    return Time(sec=whole, nanosec=nanoseconds)


def heading_of(q: Quaternion) -> float:
    """Return the yaw of a quaternion of any length; NaN if it has none."""
    sine = 2 * (q.w * q.z + q.x * q.y)
    cosine = q.w * q.w + q.x * q.x - q.y * q.y - q.z * q.z
    usable = (sine or cosine) and math.isfinite(sine + cosine)
    return math.atan2(sine, cosine) if usable else math.nan


def read_pose(message: PoseMessage) -> Pose:
    return Pose(complex(message.position.x, message.position.y), heading_of(message.orientation))


def write_pose(pose: Pose, message: PoseMessage) -> None:
    message.position.x, message.position.y = pose.position.real, pose.position.imag
    message.orientation.z = math.sin(pose.heading / 2)
    message.orientation.w = math.cos(pose.heading / 2)


def read_position(message: PoseStamped, frame: str) -> Position:
    """Read a neighbour's or a base's pose, which must be in the shared frame or name none."""
    if message.header.frame_id.removeprefix("/") not in (frame, ""):
        raise BadMessage("foreign")
    point = complex(message.pose.position.x, message.pose.position.y)
    if not is_sane(point):
        raise BadMessage("not finite")
    stamp = message.header.stamp
    return Position(point, seconds(stamp), stamp.nanosec % POSITION_CYCLE)


def write_position(position: Position, heading: float, stamp: Time, message: PoseStamped) -> None:
    stamp.nanosec += position.step - stamp.nanosec % POSITION_CYCLE
    message.header.stamp = stamp
    write_pose(Pose(position.point, heading), message.pose)


def read_command(message: Twist) -> Command:
    return Command(complex(message.linear.x, message.linear.y), message.angular.z)


def write_command(command: Command, message: Twist) -> None:
    message.linear.x, message.linear.y = float(command.linear.real), float(command.linear.imag)
    message.angular.z = float(command.angular)


def numbers_message(numbers: list[float]) -> Float64MultiArray:
    return Float64MultiArray(data=array("d", numbers))
