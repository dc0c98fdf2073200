"""A scenario as Gazebo needs it: a world, and the topics that ros_gz_bridge carries."""

from pathlib import Path
from xml.etree.ElementTree import Element

import yaml

from relay_coord.errors import some_of
from relay_coord.files import whole_file
from relay_coord.geometry import Point, Pose
from relay_coord.protocol import topics
from relay_coord.scenario.model import Scenario
from relay_coord.scenario.simulators import (
    GAZEBO_LIMITS,
    bounding_square,
    fleet_in,
    world_transform,
)
from relay_coord.sim.gazebo import sdf
from relay_coord.sim.gazebo.lidar import sensors_system
from relay_coord.sim.gazebo.robot import robot_height, robot_model
from relay_coord.sim.gazebo.sdf import tag
from relay_coord.sim.gazebo.walls import WALLS_FILE, walls_mesh, walls_model

WORLD_FILE, BRIDGE_FILE = "world.sdf", "bridge.yaml"

PHYSICS_STEP = 0.01
"""Gazebo publishes its clock at every step, and each node has to receive that."""

BODY_RADIUS = 0.2
"""For a robot that the scenario takes as a point."""


def write_gazebo_files(scenario: Scenario, folder: Path, fleet: str, is_fortress: bool) -> None:
    contents = {
        WORLD_FILE: world_text(scenario, is_fortress).encode(),
        BRIDGE_FILE: bridge_text(scenario, fleet).encode(),
    }
    if scenario.map:
        contents[WALLS_FILE] = walls_mesh(scenario.map)
    for name, content in contents.items():
        with whole_file(folder / name) as path:
            path.write_bytes(content)


def has_lidar(scenario: Scenario) -> bool:
    return any(relay.robot.scan_topic for relay in scenario.relays)


def gazebo_notes(scenario: Scenario) -> list[str]:
    origin = world_transform("gazebo", scenario).origin
    notes = [f"Gazebo's zero is the point ({origin.real:.0f}, {origin.imag:.0f}) of the map"]
    if sliding := [relay.name for relay in scenario.relays if relay.robot.model != "diff_drive"]:
        notes.append(f"in Gazebo, {some_of(sliding)} will drive on two wheels")
    if unlimited := [relay.name for relay in scenario.relays if not relay.robot.max_speed]:
        notes.append(
            f"in Gazebo, {some_of(unlimited)} will keep to {GAZEBO_LIMITS['max_speed']} m/s"
        )
    return notes


def world_text(scenario: Scenario, is_fortress: bool = False) -> str:
    fit = world_transform("gazebo", scenario)
    _, side = bounding_square(scenario)
    point_radius = min(BODY_RADIUS, 0.4 * (scenario.safety.min_separation or 1.0))
    radii = {relay.name: relay.robot.radius or point_radius for relay in scenario.relays}
    height = robot_height(max(radii.values()))
    world = tag(
        "world",
        tag("physics", *sdf.values(max_step_size=PHYSICS_STEP, real_time_factor=1), type="ignored"),
        sdf.plugin("physics"),
        sdf.plugin("user-commands"),
        sdf.plugin("scene-broadcaster"),
        *([sensors_system()] if has_lidar(scenario) else []),
        _sun(),
        _ground(2 * side + 20),
        *([walls_model(scenario.map, fit.origin)] if scenario.map else []),
        *(_mast(base.name, fit.to_world(base.position), height) for base in scenario.bases),
        *(
            robot_model(
                relay,
                Pose(fit.to_world(relay.position), relay.heading),
                radii[relay.name],
                height,
            )
            for relay in fleet_in("gazebo", scenario).relays
        ),
        name="relay_coord",
    )
    return sdf.document(world, is_fortress)


def bridge_text(scenario: Scenario, fleet: str = "") -> str:
    entries = [_bridged(fleet, topics.CLOCK, "rosgraph_msgs", "Clock", "GZ_TO_ROS")]
    for relay in fleet_in("gazebo", scenario).relays:
        commands = topics.of_robot(relay.name, relay.robot.cmd_vel_topic)
        poses = topics.of_robot(relay.name, relay.robot.pose_topic)
        entries.append(_bridged(fleet, commands, "geometry_msgs", "Twist", "ROS_TO_GZ"))
        entries.append(_bridged(fleet, poses, "nav_msgs", "Odometry", "GZ_TO_ROS"))
        if relay.robot.scan_topic:
            scans = topics.of_robot(relay.name, relay.robot.scan_topic)
            entries.append(_bridged(fleet, scans, "sensor_msgs", "LaserScan", "GZ_TO_ROS"))
    return yaml.safe_dump(entries, sort_keys=False)


def _bridged(fleet: str, topic: str, package: str, message: str, direction: str) -> dict[str, str]:
    return {
        "ros_topic_name": str(topics.in_fleet(fleet, topic)),
        "gz_topic_name": str(topic),
        "ros_type_name": f"{package}/msg/{message}",
        "gz_type_name": f"gz.msgs.{message}",
        "direction": direction,
    }


def _sun() -> Element:
    light = sdf.values(diffuse=(0.9, 0.9, 0.9, 1), direction=(-0.4, 0.2, -0.9))
    return tag("light", *light, name="sun", type="directional")


def _ground(side: float) -> Element:
    plane = sdf.geometry("plane", normal=(0, 0, 1), size=(side, side))
    parts = sdf.collision(plane, friction=1.0), sdf.visual(plane, (0.8, 0.8, 0.8))
    return sdf.static_model("ground", sdf.pose(0, 0, 0), *parts)


def _mast(name: str, place: Point, foot: float) -> Element:
    """The relays do not steer round bases, so it hangs above them and their lidars' beams."""
    pole = sdf.visual(sdf.geometry("cylinder", radius=0.08, length=1.0), (0.84, 0.37, 0.0))
    return sdf.static_model(f"base-{name}", sdf.pose(place.real, place.imag, foot + 0.5), pole)
