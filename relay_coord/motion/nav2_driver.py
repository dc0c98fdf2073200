"""`driver: nav2`: the point that the relay wants Nav2 to drive to."""

import cmath
from collections.abc import Mapping

from relay_coord.geometry import Point, Pose
from relay_coord.motion.goal_checker import closing_time
from relay_coord.motion.inputs import PeerState, Scan, VelocityRequest
from relay_coord.motion.kinematics import shortened
from relay_coord.motion.nav2_goals import ARRIVED_WITHIN, Nav2Goals
from relay_coord.motion.tuning import Tuning
from relay_coord.protocol.intent import Intent
from relay_coord.scenario.model import Scenario
from relay_coord.world.fence import Fence
from relay_coord.world.polyline import Polyline, distances, sampled

_FENCE_STEPS = 20


class Nav2Driver:
    """A Driver that gives no commands. Its one safety limit is that goals lie in the fence."""

    obstacles: tuple[Point, ...] = ()
    intent: Intent | None = None

    def __init__(self, scenario: Scenario, name: str) -> None:
        self.goals = Nav2Goals()
        self._radius = scenario.relay_named[name].robot.radius
        self._horizon = 4 * closing_time(scenario, name)
        self._fence = Fence(scenario.safety.geofence) if scenario.safety.geofence else None

    def steer(
        self,
        now: float,
        pose: Pose,
        request: VelocityRequest,
        links: Mapping[str, PeerState],
        robots: Mapping[str, PeerState],
    ) -> None:
        here, goal = pose.position, request.goal
        if goal is None:
            # The goal is where the links' pulls cancel, unless the policy is content with less.
            goal = here + shortened(request.velocity * self._horizon, request.imbalance)
        elif not request.velocity:
            return self.halt(now)
        elif request.path:
            goal = _in_a_straight_line(request.path, here)
        goal = self._inside_fence(here, goal)
        # Nav2 ends by turning to the goal's heading, so give it one that costs little.
        self.goals.want(
            Pose(goal, cmath.phase(goal - here) if goal != here else pose.heading), here
        )
        return None

    def halt(self, now: float) -> None:
        self.goals.want_none()

    def sense_scan(self, now: float, pose: Pose, scan: Scan) -> None:
        """Nav2 reads the lidar itself."""

    @property
    def remark(self) -> str:
        return self.goals.trouble

    @property
    def is_blocked(self) -> bool:
        return bool(self.goals.trouble)

    def _inside_fence(self, here: Point, goal: Point) -> Point:
        if not self._fence:
            return goal
        points = (goal + (here - goal) * k / _FENCE_STEPS for k in range(_FENCE_STEPS))
        return next((point for point in points if self._fence.depth(point) >= self._radius), here)


def _in_a_straight_line(path: Polyline, here: Point) -> Point:
    """Return the last point before the path bends, so that Nav2's own way there stays on it.

    Nav2 does not move for a goal within its tolerance, so the point lies beyond that.
    """
    points = sampled(path, ARRIVED_WITHIN / 2)
    for end in range(4, len(points)):
        off_line = distances((path[0], complex(points[end])), points[:end])[0]
        if off_line.max() > Tuning.POSITION_ERROR and abs(points[end] - here) > ARRIVED_WITHIN:
            return complex(points[end])
    return path[-1]
