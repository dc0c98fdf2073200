"""The safety limits, and what is known of the other robots, become walls."""

import math
from collections.abc import Iterator, Mapping

from relay_coord.geometry import Point, unit
from relay_coord.motion.coasting import Coasting
from relay_coord.motion.half_planes import ALL_ROUND, HalfPlane
from relay_coord.motion.inputs import PeerState
from relay_coord.motion.kinematics import LATENCY, Brakes
from relay_coord.scenario.model import Scenario
from relay_coord.world.fence import Fence

# A robot claims a share of each gap, not all of it. These shares keep the approach free of
# overshoot when poses are late, and need no margin that would outlast the motion.
SHARE_OF_FIXED_GAP = 1 / 3
SHARE_OF_MUTUAL_GAP = 0.15
PACE = 0.15
"""A robot can stop within this share of its distance to any other, however fast it could go."""
STALE_REACTIONS = 3
"""A sighting that is this many reaction times old earns no share of the gap."""
_WIDEST_SPREAD = math.radians(75)
"""However unsure it is of where a dead robot stands, a robot may back away from it."""
_MARGIN = 0.005


class Constraints:
    def __init__(
        self,
        scenario: Scenario,
        name: str,
        reaction: float,
        fence: Fence | None,
        coasting: Coasting,
    ) -> None:
        self._scenario = scenario
        self._radius = scenario.relay_named[name].robot.radius
        self._reaction = reaction
        self._stale_after = STALE_REACTIONS * reaction
        self._fence = fence
        self._coasting = coasting

    def half_planes(
        self,
        now: float,
        position: Point,
        links: Mapping[str, PeerState],
        robots: Mapping[str, PeerState],
    ) -> list[HalfPlane]:
        safety, half_planes = self._scenario.safety, list[HalfPlane]()
        if safety.min_separation and robots:
            half_planes += self._robot_half_planes(now, position, robots, safety.min_separation)
        if safety.max_link_length and links:
            half_planes += self._link_half_planes(position, links, safety.max_link_length)
        if self._fence:
            half_planes += self._fence_half_planes(position, self._fence)
        return half_planes

    def _robot_half_planes(
        self, now: float, position: Point, robots: Mapping[str, PeerState], limit: float
    ) -> Iterator[HalfPlane]:
        living, dead_after = [], self._scenario.dead_after
        alive_at = {name: seen.position for name, seen in robots.items() if seen.age <= dead_after}
        for name, seen in robots.items():
            if name not in self._scenario.relay_named:
                continue
            offset = seen.position - position
            distance, reason = abs(offset), f"min_separation from {name}"
            normal, gap = unit(offset) or 1 + 0j, _less_margin(distance - limit, limit)
            if name not in alive_at:
                margin = self._coasting.margin(name)
                # Within the berth it need not retreat: that may be where it stood all along.
                room = SHARE_OF_FIXED_GAP * max(min(gap, 0.0), gap - margin)
                yield HalfPlane(
                    normal, room, reason, _spread(distance, limit, margin), offset, margin
                )
            else:
                others = [abs(at - seen.position) for n, at in alive_at.items() if n != name]
                top_speed = self._top_speed(name, min([distance, *others]))
                self._coasting.follow(now, name, seen, top_speed)
                living.append((distance, seen.age, reason))
                room, spread = self._claim(name, seen.age, gap, distance)
                yield HalfPlane(normal, room, reason, spread, offset)
        if not living:
            return
        distance, _, reason = min(living)
        yield HalfPlane(1 + 0j, PACE * distance, reason, ALL_ROUND)
        # If nobody is heard, this may be the silent robot, which the others will take as standing.
        if min(age for _, age, _ in living) > self._stale_after:
            yield HalfPlane(1 + 0j, 0.0, "min_separation: no other robot is heard", ALL_ROUND)

    def _link_half_planes(
        self, position: Point, links: Mapping[str, PeerState], limit: float
    ) -> Iterator[HalfPlane]:
        longest = max(abs(position - seen.position) for seen in links.values())
        # Holding the sound links while another is too long could freeze the chain. The longest
        # may not grow and the others may match it, which leaves the policy free to even them out.
        is_overstretched = _less_margin(limit - longest, limit) <= 0
        for name, seen in links.items():
            offset, reason = position - seen.position, f"max_link_length to {name}"
            normal, length = unit(offset) or 1 + 0j, abs(offset)
            if is_overstretched:
                yield HalfPlane(normal, SHARE_OF_MUTUAL_GAP * (longest - length), reason)
                continue
            gap = _less_margin(limit - length, limit)
            room, spread = SHARE_OF_FIXED_GAP * gap, 0.0
            if name in self._scenario.relay_named:
                room, spread = self._claim(name, seen.age, gap, limit)
            yield HalfPlane(normal, room, reason, spread)
            # The limit is a circle: a long move along its tangent would leave it too.
            yield HalfPlane(
                normal, min(PACE * limit, math.sqrt(gap * limit) / 2), reason, ALL_ROUND
            )

    def _fence_half_planes(self, position: Point, fence: Fence) -> Iterator[HalfPlane]:
        bearings = list(fence.bearings(position))
        nearest, toward = min(bearings, key=lambda bearing: bearing[0])
        if nearest and not fence.contains(position):
            outside = nearest + self._radius + _MARGIN
            yield HalfPlane(-toward, -SHARE_OF_FIXED_GAP * outside, "geofence")
            return
        for distance, normal in bearings:
            gap = _less_margin(distance - self._radius, math.inf)
            yield HalfPlane(normal, SHARE_OF_FIXED_GAP * gap, "geofence")

    def _claim(self, name: str, age: float, gap: float, distance: float) -> tuple[float, float]:
        """Return the room and the spread of a wall whose gap another robot may be closing too."""
        reach = self._reach(name, age, distance)
        certain = SHARE_OF_FIXED_GAP * (gap - reach)
        shared = SHARE_OF_MUTUAL_GAP * gap * min(1.0, 1.5 * (1 - age / self._stale_after))
        if certain > max(shared, 0.0):
            return certain, 0.0
        if age >= self._stale_after:
            return 0.0, ALL_ROUND
        return shared, math.asin(min(1.0, reach / distance)) if distance else 0.0

    def _reach(self, name: str, age: float, distance: float) -> float:
        """Return how far from its sighting a robot can be by the time it could have stopped."""
        robot, unseen = self._scenario.relay_named[name].robot, age + LATENCY
        reach = PACE * distance * (1 + unseen / self._reaction)
        if robot.max_speed is None:
            return reach
        stopping = Brakes(self._reaction, robot.max_acceleration).distance(robot.max_speed)
        return min(reach, robot.max_speed * unseen + stopping)

    def _top_speed(self, name: str, nearest: float) -> float:
        """Return the highest speed that a robot is allowed, `nearest` metres from another."""
        robot = self._scenario.relay_named[name].robot
        paced = Brakes(self._reaction, robot.max_acceleration).speed(PACE * nearest)
        return min(paced, robot.max_speed or math.inf)


def _spread(distance: float, limit: float, margin: float) -> float:
    """Return the widest angle off its sighting at which a dead robot could be `limit` away."""
    if not limit <= distance < limit + margin:
        return 0.0
    cosine = (distance**2 + limit**2 - margin**2) / (2 * distance * limit)
    return math.acos(min(1.0, max(cosine, math.cos(_WIDEST_SPREAD))))


def _less_margin(gap: float, limit: float) -> float:
    """Stop a little short of a limit, but retreat only once it is broken."""
    margin = min(_MARGIN, 0.01 * limit)
    return max(0.0, gap - margin) if gap >= 0 else gap - margin
