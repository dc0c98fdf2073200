"""What the agent hands to this layer."""

from dataclasses import dataclass

from relay_coord.geometry import Point


@dataclass(frozen=True)
class PeerState:
    """Where a relay or base was last heard to be, and how many seconds ago."""

    position: Point
    age: float


@dataclass(frozen=True)
class VelocityRequest:
    """What the agent wants of the robot, in the shared frame."""

    velocity: Point
    imbalance: float
    """Metres from the point at which the pulls of its links would cancel."""
