"""A robot for Gazebo: a disc on two wheels and a caster, all within its radius."""

import math
from xml.etree.ElementTree import Element

from relay_coord.geometry import Pose
from relay_coord.protocol import topics
from relay_coord.scenario.model import Relay
from relay_coord.sim.gazebo import sdf
from relay_coord.sim.gazebo.lidar import BEAM_SPREAD, lidar_sensor
from relay_coord.sim.gazebo.sdf import tag

# In units of the robot's radius. The weight lies low, and between the axle and the caster,
# so that the robot neither tips over when it brakes nor spins its wheels.
WHEEL_RADIUS, WHEEL_WIDTH, WHEEL_SEPARATION = 0.3, 0.1, 1.4
BODY_THICKNESS = 0.3
CASTER_RADIUS, CASTER_BEHIND, WEIGHT_BEHIND = 0.15, 0.8, 0.25

BODY_MASS, WHEEL_MASS = 2.0, 0.2
POSES_A_SECOND = 30


def robot_height(largest_radius: float) -> float:
    """All are equally tall, so that every lidar looks over all wheels and sees all bodies."""
    return 2 * WHEEL_RADIUS * largest_radius + 2 * BEAM_SPREAD


def robot_model(relay: Relay, start: Pose, radius: float, height: float) -> Element:
    """The model's frame is on the ground, under the middle of the axle."""
    return tag(
        "model",
        sdf.pose(start.position.real, start.position.imag, 0, yaw=start.heading),
        _body(relay, radius, height),
        *_wheel("left", radius, side=1),
        *_wheel("right", radius, side=-1),
        _drive(relay, radius),
        _true_pose(relay),
        name=f"relay-{relay.name}",  # on its own, a name such as `world` is refused
    )


def _body(relay: Relay, radius: float, height: float) -> Element:
    """A lidar sees other robots' shells. Its own is not drawn from within."""
    thickness, axle = BODY_THICKNESS * radius, WHEEL_RADIUS * radius
    top = height - axle
    shell = sdf.geometry("cylinder", radius=radius, length=top)
    disc = sdf.geometry("cylinder", radius=radius, length=thickness)
    ball = sdf.geometry("sphere", radius=CASTER_RADIUS * radius)
    caster = sdf.pose(-CASTER_BEHIND * radius, 0, CASTER_RADIUS * radius - axle)
    return tag(
        "link",
        sdf.pose(0, 0, axle),
        sdf.disc_inertial(BODY_MASS, radius, thickness, sdf.pose(-WEIGHT_BEHIND * radius, 0, 0)),
        sdf.collision(disc, friction=0.1),
        sdf.collision(ball, caster, friction=0.0, name="caster"),
        sdf.visual(shell, (0.0, 0.45, 0.7), sdf.pose(0, 0, top / 2)),
        sdf.visual(ball, (1, 1, 1), sdf.pose(0.7 * radius, 0, top), name="nose"),
        *([lidar_sensor(relay, top - BEAM_SPREAD)] if relay.robot.scan_topic else []),
        name="body",
    )


def _wheel(name: str, radius: float, side: int) -> tuple[Element, Element]:
    size, width = WHEEL_RADIUS * radius, WHEEL_WIDTH * radius
    link = tag(
        "link",
        sdf.pose(0, side * WHEEL_SEPARATION * radius / 2, size, roll=-math.pi / 2),  # z to the left
        sdf.disc_inertial(WHEEL_MASS, size, width),
        # A sphere touches the ground in one point, so the wheels are as far apart as stated.
        sdf.collision(sdf.geometry("sphere", radius=size), friction=1.0),
        sdf.visual(sdf.geometry("cylinder", radius=size, length=width), (0.1, 0.1, 0.1)),
        name=f"{name}_wheel",
    )
    ends = sdf.values(parent="body", child=f"{name}_wheel")
    axis = tag("axis", *sdf.values(xyz=(0, 0, 1)))
    return link, tag("joint", *ends, axis, name=f"{name}_axle", type="revolute")


def _drive(relay: Relay, radius: float) -> Element:
    robot = relay.robot
    settings: dict[str, sdf.Value] = {
        "left_joint": "left_axle",
        "right_joint": "right_axle",
        "wheel_separation": WHEEL_SEPARATION * radius,
        "wheel_radius": WHEEL_RADIUS * radius,
        "topic": topics.of_robot(relay.name, robot.cmd_vel_topic),
        "odom_topic": topics.of_robot(relay.name, "wheel_odom"),
    }
    for quantity, limit in (
        ("linear_velocity", robot.max_speed),
        ("angular_velocity", robot.max_turn_rate),
        ("linear_acceleration", robot.max_acceleration),
        ("angular_acceleration", robot.max_turn_acceleration),
    ):
        if limit:
            settings |= {f"max_{quantity}": limit, f"min_{quantity}": -limit}
    if not robot.can_reverse:
        settings["min_linear_velocity"] = 0
    return sdf.plugin("diff-drive", *sdf.values(**settings))


def _true_pose(relay: Relay) -> Element:
    settings = sdf.values(
        odom_topic=topics.of_robot(relay.name, relay.robot.pose_topic),
        odom_frame="gazebo_world",
        robot_base_frame=f"{relay.name}/base_link",
        odom_publish_frequency=POSES_A_SECOND,
    )
    return sdf.plugin("odometry-publisher", *settings)
