"""A planar lidar for Gazebo, which renders it: it sees what is drawn, not what collides."""

import math
from xml.etree.ElementTree import Element

from relay_coord.protocol import topics
from relay_coord.scenario.model import Relay
from relay_coord.sim.gazebo import sdf
from relay_coord.sim.gazebo.sdf import tag
from relay_coord.sim.lidar import lidar_of

BEAMS = 360
RANGE_MIN = 0.05
SCANS_A_SECOND = 5.0
"""A TurtleBot3's. Without a GPU, scans are most of Gazebo's work."""

BEAM_SPREAD = 0.15
"""Metres by which a beam may leave its plane, since it is read from a coarse picture."""


def lidar_sensor(relay: Relay, height: float) -> Element:
    """Return one with the mounting and range that it has in the built-in simulator."""
    lidar, topic = lidar_of(relay), relay.robot.scan_topic
    assert topic
    at = lidar.mount.position
    rate = max(SCANS_A_SECOND, 2.5 / relay.robot.scan_timeout)  # so that one may be lost
    return _gpu_lidar(
        lidar.range_max,
        sdf.pose(at.real, at.imag, height, yaw=lidar.mount.heading),
        *sdf.values(topic=topics.of_robot(relay.name, topic), update_rate=rate),
    )


def sensors_system() -> Element:
    return sdf.plugin("sensors", *sdf.values(render_engine="ogre2"))


def lone_lidar_world() -> Element:
    """Return the least world that makes Gazebo start its renderer."""
    model = sdf.static_model("lidar", sdf.pose(0, 0, 0), _gpu_lidar(range_max=1.0))
    return tag("world", sensors_system(), model, name="rendering_check")


def _gpu_lidar(range_max: float, *more: Element) -> Element:
    sweep = sdf.values(samples=BEAMS, min_angle=-math.pi, max_angle=math.pi - math.tau / BEAMS)
    limits = tag("range", *sdf.values(min=RANGE_MIN, max=range_max))
    beams = tag("lidar", tag("scan", tag("horizontal", *sweep)), limits)
    return tag("sensor", *more, beams, name="lidar", type="gpu_lidar")
