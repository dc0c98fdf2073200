"""Whether a robot is wired as its scenario says: its pose, its cmd_vel and its start."""

import math
from collections.abc import Iterator, Mapping, Sequence

from relay_coord.doctor.survey import Endpoint, Finding, Reading, RobotSurvey
from relay_coord.errors import some_of
from relay_coord.geometry import is_sane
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
ASKEW = 0.15
"""Radians. A start heading that is this far off puts the robot 0.75 m off after 5 m."""
_UNMOVED = 1e-3
_AMCL = "AMCL publishes amcl_pose only after the robot has moved: set `pose_source: tf`"
_ZERO_ODOMETRY = "zero its odometry: restart its driver or, on a TurtleBot 4, call `reset_pose`"


def pose_findings(
    relay: Relay, seen: RobotSurvey, published: Mapping[str, Sequence[str]]
) -> Iterator[Finding]:
    source, topic = relay.robot.pose_source, seen.topic(relay, relay.robot.pose_topic)
    fitting = [end for end in seen.pose_publishers if end.type in POSE_TYPES[source]]
    if not seen.pose_publishers:
        yield Finding("no_pose", f"nobody publishes {topic}", _where_else(relay, seen, published))
    elif not fitting:
        found = seen.pose_publishers[0].type
        other = next((name for name, types in POSE_TYPES.items() if found in types), None)
        remedy = f"set `pose_source: {other}`" if other else "set `pose_topic` to its pose's topic"
        yield Finding(
            "pose_type",
            f"{topic} carries {found}, and `pose_source: {source}` needs {POSE_TYPES[source][0]}",
            f"{_AMCL}, without `pose_topic`" if topic.endswith("/amcl_pose") else remedy,
        )
    elif seen.reading:
        yield from _reading_findings(topic, seen.reading, relay.robot.pose_timeout)
    elif source not in UNREAD_SOURCES:
        remedy = "see that the robot is switched on and localised, and that no firewall drops UDP"
        yield Finding(
            "no_pose",
            f"{fitting[0].node} offers {topic}, but no message came",
            f"{remedy}; {_AMCL}" if source == "pose_with_covariance" else remedy,
        )


def command_findings(relay: Relay, seen: RobotSurvey) -> Iterator[Finding]:
    wanted, topic = relay.robot.cmd_vel_type, seen.topic(relay, relay.robot.cmd_vel_topic)
    fitting = [end for end in seen.listeners if end.type in COMMAND_TYPES[wanted]]
    if not seen.listeners:
        yield Finding(
            "no_listener",
            f"nobody listens to {topic}",
            f"start the robot's driver in the namespace {seen.namespace}/{relay.name}, "
            "or set `cmd_vel_topic`",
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


def nav2_findings(relay: Relay, seen: RobotSurvey) -> Iterator[Finding]:
    if not seen.has_nav2:
        yield Finding(
            "no_nav2",
            f"no bt_navigator takes {seen.topic(relay, 'goal_pose')}",
            f"start Nav2 in the namespace {seen.namespace}/{relay.name}, or remove `driver: nav2`",
        )


def start_findings(relay: Relay, seen: RobotSurvey, may_have_driven: bool) -> Iterator[Finding]:
    if not seen.reading or not is_sane(read := seen.reading.pose.position):
        return
    source = relay.robot.pose_source
    off = abs(read if source == "start_relative_odometry" else read - relay.position)
    is_held = seen.status is not None and not seen.status.is_ok
    is_at_zero = source == "odometry" and abs(read) < (_UNMOVED if may_have_driven else FAR)
    if off <= FAR and not may_have_driven and source == "start_relative_odometry":
        yield from _heading_findings(seen.reading.pose.heading)
    if off <= FAR or (may_have_driven and not (is_at_zero and is_held)):
        return
    if is_at_zero:
        remedy = "wheel odometry starts at zero: set `pose_source: start_relative_odometry`"
    elif source == "start_relative_odometry":
        remedy = f"unless it has driven from its `position`, put it there and {_ZERO_ODOMETRY}"
    else:
        remedy = "unless it has driven from there, correct `position` or its localisation"
    where = f"({read.real:.2f}, {read.imag:.2f})"
    yield Finding("far_from_start", f"it reads {where}, {off:.2f} m from its start", remedy)


def _heading_findings(heading: float) -> Iterator[Finding]:
    """Only odometry that counts from the start depends on the scenario's `heading`."""
    if abs(heading) > ASKEW:
        yield Finding(
            "start_heading",
            f"its odometry reads a heading of {math.degrees(heading):.0f} degrees, not 0",
            f"face it along its `heading` and {_ZERO_ODOMETRY}; a TurtleBot3 whose driver "
            "keeps the heading must be switched on facing that way",
        )


def _reading_findings(topic: str, reading: Reading, timeout: float) -> Iterator[Finding]:
    if not (is_sane(reading.pose.position) and math.isfinite(reading.pose.heading)):
        yield Finding(
            "bad_pose",
            f"{topic} has a position or an orientation that is not finite, or not set",
            "see that the robot is tracked, and that its quaternion is filled in",
        )
    if reading.interval == math.inf:
        yield Finding("slow_pose", f"{topic} has a latched pose, but no new one comes", _AMCL)
    elif reading.interval > timeout:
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


def _where_else(relay: Relay, seen: RobotSurvey, published: Mapping[str, Sequence[str]]) -> str:
    """Point to poses in the robot's namespace or in none, where a driver puts them by default."""
    home = f"{seen.namespace}/{relay.name}"
    remedy = f"start the robot's driver in the namespace {home}, or set `pose_topic`"
    candidates = [
        topic
        for topic, types in sorted(published.items())
        if set(types) & set(POSE_TYPES[relay.robot.pose_source])
        and (topic.startswith(f"{home}/") or topic.count("/") == 1)
        and topic != seen.topic(relay, "relay/pose")
    ]
    return f"{remedy}; that type is on {some_of(candidates)}" if candidates else remedy
