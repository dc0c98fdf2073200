"""When each relay began to drive, and whether it was heard before it did."""

import math
from dataclasses import dataclass

from relay_coord.errors import some_of
from relay_coord.geometry import Pose
from relay_coord.scenario.model import Scenario

WAITING_FOR_PLAN = "standing still: waiting for a plan"
"""The status of a relay that has not driven yet."""

STILL_METRES, STILL_RADIANS = 1e-3, 1e-2


@dataclass
class _Start:
    pose: Pose
    still_until: float
    has_moved: bool = False


class DriveStart:
    def __init__(self, scenario: Scenario) -> None:
        self._relays = scenario.relay_named
        self._starts: dict[str, _Start] = {}
        self._unconfirmed = set(self._relays)
        """The relays that may have driven before they were first heard."""
        self.has_moved = False

    @property
    def heard_every_start(self) -> bool:
        return not self._unconfirmed

    @property
    def still_until(self) -> float:
        """The last time at which every relay heard so far was known to stand as first heard."""
        return min(start.still_until for start in self._starts.values())

    def hear_pose(self, relay: str, time: float, pose: Pose) -> None:
        if relay not in self._starts:
            self._starts[relay] = _Start(pose, time)
            if self._offset(relay) <= self._relays[relay].robot.goal_tolerance:
                self._unconfirmed.discard(relay)
        start = self._starts[relay]
        if start.has_moved:
            return
        turn = math.remainder(pose.heading - start.pose.heading, math.tau)
        if abs(pose.position - start.pose.position) > STILL_METRES or abs(turn) > STILL_RADIANS:
            start.has_moved = self.has_moved = True
        else:
            start.still_until = time

    def hear_status(self, relay: str, message: str) -> None:
        """A real robot need not stand where the scenario says, so its own status counts too."""
        if message.startswith(WAITING_FOR_PLAN) and relay in self._starts:
            self._unconfirmed.discard(relay)

    def missed(self) -> str | None:
        """Say which relays may have driven unheard. One that was never heard counts as dead."""
        late = [name for name in self._relays if name in self._unconfirmed and name in self._starts]
        if not late:
            return None
        return (
            f"{some_of(late)} may have driven before being heard, "
            f"up to {max(map(self._offset, late)):.3g} m from the start"
        )

    def _offset(self, relay: str) -> float:
        return abs(self._starts[relay].pose.position - self._relays[relay].position)
