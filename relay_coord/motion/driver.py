"""The interface between a relay's controller and whatever moves its robot."""

from collections.abc import Mapping
from typing import Protocol

from relay_coord.geometry import Command, Point, Pose
from relay_coord.motion.inputs import PeerState, Scan, VelocityRequest
from relay_coord.protocol.intent import Intent


class Driver(Protocol):
    """Takes a goal and a velocity. `MotionController` is the built-in one."""

    def steer(
        self,
        now: float,
        pose: Pose,
        request: VelocityRequest,
        links: Mapping[str, PeerState],
        robots: Mapping[str, PeerState],
    ) -> Command | None:
        """Return the command to send, or None if another program commands the robot.

        `links` are the living graph neighbours. `robots` are those that could come near, and
        the dead ones at their last known positions.
        """

    def halt(self, now: float) -> None:
        """Note that the robot has been told to stand still."""

    def sense_scan(self, now: float, pose: Pose, scan: Scan) -> None:
        """Take in a scan. `pose` is the robot's when the scan was made."""

    @property
    def obstacles(self) -> tuple[Point, ...]:
        """Where a scheduled path is barred, if it is."""

    @property
    def intent(self) -> Intent | None:
        """What to tell the robots nearby. None while it needs no way from them."""

    @property
    def remark(self) -> str:
        """What is holding the robot back, for diagnostics; empty if nothing is."""

    @property
    def is_blocked(self) -> bool:
        """Whether it has found no way to its goal. It keeps trying."""
