"""From the velocity that is wanted to one that keeps the limits and still gets there."""

from collections.abc import Mapping
from typing import NamedTuple

from relay_coord.geometry import Point, unit
from relay_coord.motion.coasting import Coasting
from relay_coord.motion.constraints.fence import FenceConstraints
from relay_coord.motion.constraints.links import LinkConstraints
from relay_coord.motion.constraints.robots import RobotConstraints
from relay_coord.motion.constraints.source import ConstraintSource, Situation
from relay_coord.motion.half_planes import ALL_ROUND, HalfPlane
from relay_coord.motion.inputs import PeerState, VelocityRequest
from relay_coord.motion.kinematics import Brakes, reaction_time, shortened
from relay_coord.motion.passing import Passer
from relay_coord.motion.routing import Router
from relay_coord.motion.untangling import Untangler
from relay_coord.scenario.model import Scenario
from relay_coord.world.fence import Fence


class FilterResult(NamedTuple):
    request: VelocityRequest
    """The agent's, unless the filter has put another in its place."""
    velocity: Point
    half_planes: tuple[HalfPlane, ...] = ()
    """What the drive must be able to stop short of, whatever it makes of the velocity."""
    remark: str = ""


class SafetyFilter:
    def __init__(self, scenario: Scenario, name: str, period: float) -> None:
        self._robot = robot = scenario.relay_named[name].robot
        separation, corners = scenario.safety.min_separation or 0.0, scenario.safety.geofence
        fence = Fence(corners) if corners else None
        self._brakes = Brakes(reaction_time(robot, period), robot.max_acceleration)
        coasting = Coasting(scenario)
        self._sources: list[ConstraintSource] = []
        if separation:
            self._sources.append(RobotConstraints(scenario, separation, period, coasting))
        if longest := scenario.safety.max_link_length:
            self._sources.append(LinkConstraints(scenario, longest, period))
        if fence:
            self._sources.append(FenceConstraints(fence, robot.radius))
        self._router = Router(fence, 1.5 * robot.radius + 0.05) if fence else None
        self._untangler = Untangler(scenario, name, separation, fence, coasting)
        self._passer = Passer(separation)

    def way(
        self,
        now: float,
        seconds: float,
        position: Point,
        request: VelocityRequest,
        links: Mapping[str, PeerState],
        robots: Mapping[str, PeerState],
    ) -> FilterResult:
        """`seconds` have passed since the last call."""
        situation = Situation(now, position, 0.0, links, robots)
        half_planes = tuple(p for source in self._sources for p in source.half_planes(situation))
        remark = ""
        if robots and (
            homing := self._untangler.request(seconds, position, request, {**links, **robots})
        ):
            request, remark = homing, "min_separation: untangling"
        wanted, range_ = shortened(request.velocity, self._robot.max_speed), request.imbalance
        waypoint = self._router.waypoint(position, unit(wanted), range_) if self._router else None
        if waypoint is not None:
            wanted, remark = unit(waypoint - position) * abs(wanted), "geofence: going round"

        # Walls bound stopping distances, so the way is chosen among those.
        direction, length = unit(wanted), self._brakes.distance(abs(wanted))
        blocking = [plane for plane in half_planes if plane.blocks(direction, length)]
        if not blocking:
            self._passer.clear()
            return FilterResult(request, wanted, half_planes, remark)
        tightest = min(blocking, key=lambda plane: plane.room)
        length = min([length] + [plane.room for plane in half_planes if plane.spread == ALL_ROUND])
        near = [plane for plane in half_planes if plane.room <= length or tightest.room < 0]
        move = self._passer.way(seconds, near, direction * length, range_)
        velocity = unit(move) * self._brakes.speed(abs(move))
        return FilterResult(request, velocity, half_planes, remark or tightest.reason)
