"""Whether a robot is wired as its scenario says: its pose, its cmd_vel and its start."""

import math
from collections.abc import Iterator, Mapping, Sequence

from relay_coord.doctor.survey import Endpoint, Finding, Reading, RobotSurvey
from relay_coord.errors import some_of
from relay_coord.geometry import is_sane
from relay_coord.protocol import topics
from relay_coord.scenario.model import Relay

POSE_TYPES = {
    "odometry": ["nav_msgs/msg/Odometry"],
    "start_relative_odometry": ["nav_msgs/msg/Odometry"],
    "pose": ["geometry_msgs/msg/PoseStamped"],
    "pose_with_covariance": ["geometry_msgs/msg/PoseWithCovarianceStamped"],
    "tf": ["tf2_msgs/msg/TFMessage"],
    "turtlesim": ["turtlesim/msg/Pose", "turtlesim_msgs/msg/Pose"],
}
UNREAD_SOURCES = ("tf", "turtlesim")
"""Their message packages may be missing on this host, so the graph and the relay must tell."""
COMMAND_TYPES = {
    "twist": ["geometry_msgs/msg/Twist"],
    "twist_stamped": ["geometry_msgs/msg/TwistStamped"],
    "auto": ["geometry_msgs/msg/Twist", "geometry_msgs/msg/TwistStamped"],
}
FAR = 0.5
"""Metres from the stated start that are more than careless placing."""
_UNMOVED = 1e-3


def pose_findings(
    relay: Relay, seen: RobotSurvey, published: Mapping[str, Sequence[str]]
) -> Iterator[Finding]:
    source, topic = relay.robot.pose_source, topics.of_robot(relay.name, relay.robot.pose_topic)
    fitting = [end for end in seen.pose_publishers if end.type in POSE_TYPES[source]]
    if not seen.pose_publishers:
        yield Finding("no_pose", f"nobody publishes {topic}", _where_else(relay, published))
    elif not fitting:
        found = seen.pose_publishers[0].type
        other = next((name for name, types in POSE_TYPES.items() if found in types), None)
        yield Finding(
            "pose_type",
            f"{topic} carries {found}, and `pose_source: {source}` needs {POSE_TYPES[source][0]}",
            f"set `pose_source: {other}`" if other else "set `pose_topic` to a topic with its pose",
        )
    elif seen.reading:
        yield from _reading_findings(topic, seen.reading, relay.robot.pose_timeout)
    elif source not in UNREAD_SOURCES:
        yield Finding(
            "no_pose",
            f"{fitting[0].node} offers {topic}, but no message came",
            "see that the robot is switched on and localised, and that no firewall drops UDP",
        )


def command_findings(relay: Relay, seen: RobotSurvey) -> Iterator[Finding]:
    wanted, topic = relay.robot.cmd_vel_type, topics.of_robot(relay.name, relay.robot.cmd_vel_topic)
    fitting = [end for end in seen.listeners if end.type in COMMAND_TYPES[wanted]]
    if not seen.listeners:
        yield Finding(
            "no_listener",
            f"nobody listens to {topic}",
            f"start the robot's driver in the namespace /{relay.name}, or set `cmd_vel_topic`",
        )
    elif not fitting:
        listener = seen.listeners[0]
        is_twist = listener.type in COMMAND_TYPES["auto"]
        yield Finding(
            "cmd_vel_type",
            f"{listener.node} takes {topic} as {listener.type}, which the relay does not send",
            "set `cmd_vel_type: auto`" if is_twist else "set `cmd_vel_topic` to one with a Twist",
        )
    yield from (_qos_finding(topic, end) for end in fitting if end.mismatch)


def start_findings(relay: Relay, seen: RobotSurvey, may_have_driven: bool) -> Iterator[Finding]:
    if not seen.reading or not is_sane(read := seen.reading.pose.position):
        return
    source = relay.robot.pose_source
    off = abs(read if source == "start_relative_odometry" else read - relay.position)
    is_held = seen.status is not None and not seen.status.is_ok
    is_at_zero = source == "odometry" and abs(read) < (_UNMOVED if may_have_driven else FAR)
    if off <= FAR or (may_have_driven and not (is_at_zero and is_held)):
        return
    if is_at_zero:
        remedy = "wheel odometry starts at zero: set `pose_source: start_relative_odometry`"
    elif source == "start_relative_odometry":
        remedy = "unless it has driven from its `position`, put it there and restart its driver"
    else:
        remedy = "unless it has driven from there, correct `position` or its localisation"
    where = f"({read.real:.2f}, {read.imag:.2f})"
    yield Finding("far_from_start", f"it reads {where}, {off:.2f} m from its start", remedy)


def _reading_findings(topic: str, reading: Reading, timeout: float) -> Iterator[Finding]:
    if not (is_sane(reading.pose.position) and math.isfinite(reading.pose.heading)):
        yield Finding(
            "bad_pose",
            f"{topic} has a position or an orientation that is not finite, or not set",
            "see that the robot is tracked, and that its quaternion is filled in",
        )
    if reading.interval > timeout:
        yield Finding(
            "slow_pose",
            f"{topic} comes every {reading.interval:.1f} s, and is stale after {timeout:g} s",
            "publish it more often or raise `pose_timeout`; with AMCL, set `pose_source: tf`",
        )


def _qos_finding(topic: str, listener: Endpoint) -> Finding:
    return Finding(
        "qos",
        f"the QoS of {listener.node} keeps it from hearing {topic}: {listener.mismatch}",
        "make that subscription volatile, with no deadline and the default liveliness",
    )


def _where_else(relay: Relay, published: Mapping[str, Sequence[str]]) -> str:
    """Point to poses in the robot's namespace or in none, where a driver puts them by default."""
    remedy = f"start the robot's driver in the namespace /{relay.name}, or set `pose_topic`"
    candidates = [
        topic
        for topic, types in sorted(published.items())
        if set(types) & set(POSE_TYPES[relay.robot.pose_source])
        and (topic.startswith(f"/{relay.name}/") or topic.count("/") == 1)
        and topic != topics.pose(relay.name)
    ]
    return f"{remedy}; that type is on {some_of(candidates)}" if candidates else remedy
