"""How a simulator's robots and world differ from those that the scenario describes."""

from dataclasses import dataclass, replace

from relay_coord.errors import some_of
from relay_coord.geometry import Point
from relay_coord.scenario.model import Relay, Robot, Scenario

TURTLESIM_SIDE = 11.089
TURTLESIM_MARGIN = 1.0
"""A turtle's width."""

GAZEBO_LIMITS = {
    "max_speed": 1.0,
    "max_turn_rate": 2.0,
    "max_acceleration": 2.0,
    "max_turn_acceleration": 4.0,
}
"""Wheels under a mass cannot follow any command. These stand in for limits that are not set."""


@dataclass(frozen=True)
class WorldTransform:
    """How the scenario's map lies in a simulator's world. It is never turned."""

    origin: Point = 0j
    """The point of the map that is the world's zero."""
    scale: float = 1.0
    """The world's units in a metre."""

    def to_world(self, point: Point) -> Point:
        return (point - self.origin) * self.scale


IDENTITY = WorldTransform()


def world_transform(sim: str, scenario: Scenario) -> WorldTransform:
    if sim == "turtlesim":
        centre, side = bounding_square(scenario)
        scale = (TURTLESIM_SIDE - 2 * TURTLESIM_MARGIN) / side
        return WorldTransform(centre - TURTLESIM_SIDE / 2 * (1 + 1j) / scale, scale)
    if sim == "gazebo":  # its camera looks at zero, and its graphics have single precision
        centre, _ = bounding_square(scenario)
        return WorldTransform(complex(round(centre.real), round(centre.imag)))
    return IDENTITY


def bounding_square(scenario: Scenario) -> tuple[Point, float]:
    """Return the centre and side of a square round the map, with room for robots to pass."""
    points = [*scenario.starts.values(), *(scenario.safety.geofence or ())]
    points += [point for base in scenario.bases for point in base.path]
    points += scenario.map.corners if scenario.map else ()
    xs, ys = [point.real for point in points], [point.imag for point in points]
    side = max(max(xs) - min(xs), max(ys) - min(ys), 1.0)
    centre = complex(max(xs) + min(xs), max(ys) + min(ys)) / 2
    return centre, side + 2 * (scenario.safety.min_separation or 0.0)


def as_simulated(relay: Relay, sim: str) -> Relay:
    """Return the relay with the body and wiring that its robot has in this simulator."""
    robot = relay.robot if sim == "none" else replace(relay.robot, driver="builtin")
    if sim == "builtin" and robot.pose_source in ("tf", "turtlesim"):
        robot = replace(robot, pose_source="odometry", pose_topic="odom")
    elif sim == "turtlesim":
        robot = _rewired(robot, "turtlesim", "pose", scan_topic=None)
    elif sim == "gazebo":
        limits = {key: getattr(robot, key) or limit for key, limit in GAZEBO_LIMITS.items()}
        robot = _rewired(robot, "odometry", "odom", scan_topic=robot.scan_topic and "scan")
        robot = replace(robot, model="diff_drive", **limits)  # type: ignore[arg-type]
    return replace(relay, robot=robot)


def fleet_in(sim: str, scenario: Scenario) -> Scenario:
    return replace(scenario, relays=tuple(as_simulated(relay, sim) for relay in scenario.relays))


def simulator_notes(scenario: Scenario, sim: str) -> list[str]:
    """Say which parts of the scenario this simulator leaves out."""
    pairs = list(zip(scenario.relays, fleet_in(sim, scenario).relays, strict=True))
    notes = []
    if names := [a.name for a, b in pairs if a.robot.driver != b.robot.driver]:
        notes.append(f"no simulator runs Nav2, so {some_of(names)} will use the built-in driver")
    if names := [a.name for a, b in pairs if a.robot.scan_topic and not b.robot.scan_topic]:
        notes.append(f"in {sim}, {some_of(names)} will drive without a lidar")
    mobile = [base.name for base in scenario.bases if base.is_mobile]
    if mobile and sim in ("turtlesim", "gazebo"):
        notes.append(f"in {sim}, {some_of(mobile)} will not drive")
    if sim == "turtlesim" and scenario.map:
        notes.append("turtlesim shows no walls; the turtles drive round those of the map")
    return notes


def _rewired(robot: Robot, source: str, topic: str, scan_topic: str | None) -> Robot:
    commands = replace(robot, cmd_vel_topic="cmd_vel", cmd_vel_type="twist")
    return replace(commands, pose_source=source, pose_topic=topic, scan_topic=scan_topic)


def base_frame(scenario: Scenario, name: str) -> str:
    """Return a robot's tf frame. Robots that share a tf topic cannot all be `base_link`."""
    robot = scenario.relay_named[name].robot
    is_shared = robot.pose_source == "tf" and robot.pose_topic.startswith("/")
    is_ambiguous = is_shared and any(
        (other.robot.pose_topic, other.robot.base_frame) == (robot.pose_topic, robot.base_frame)
        for other in scenario.relays
        if other.name != name
    )
    if is_ambiguous and not robot.base_frame.startswith("/"):
        return f"{name}/{robot.base_frame}"
    return robot.base_frame.removeprefix("/")
