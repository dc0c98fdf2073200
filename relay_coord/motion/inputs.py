"""What the controller hands to a driver."""

from collections.abc import Sequence
from dataclasses import dataclass

from relay_coord.geometry import Point, Pose
from relay_coord.protocol.intent import Intent


@dataclass(frozen=True)
class PeerState:
    """Where a relay or base was last heard to be, and how many seconds ago."""

    position: Point
    age: float
    intent: Intent | None = None
    """The last that was heard from it."""


@dataclass(frozen=True)
class VelocityRequest:
    """What the agent wants of the robot, in the shared frame."""

    velocity: Point
    """With a goal only its length counts, as the pace."""
    imbalance: float
    """Metres from the point at which the pulls of its links would cancel."""
    goal: Point | None = None
    """Where to drive, by a path that the driver finds. None means "follow the velocity"."""
    path: tuple[Point, ...] = ()
    """A scheduled path to the goal, which the driver must not leave."""


@dataclass(frozen=True)
class Scan:
    """One sweep of a planar lidar, with the fields of sensor_msgs/LaserScan."""

    angle_min: float
    angle_increment: float
    range_min: float
    range_max: float
    ranges: Sequence[float]
    mounting: Pose = Pose(0j)  # noqa: RUF009
    """The lidar's pose in the body frame. If it is upside down, negate both angles."""
