"""Keep clear of every other robot, dead or alive."""

import math
from collections.abc import Iterator, Mapping

from relay_coord.geometry import Point, unit
from relay_coord.motion.coasting import Coasting
from relay_coord.motion.constraints.mutual_gap import MutualGap
from relay_coord.motion.constraints.source import Situation, less_margin
from relay_coord.motion.half_planes import ALL_ROUND, HalfPlane
from relay_coord.motion.inputs import PeerState
from relay_coord.motion.kinematics import reaction_time
from relay_coord.motion.separation import lead_robots
from relay_coord.motion.tuning import Tuning
from relay_coord.scenario.model import Scenario


class RobotConstraints:
    def __init__(
        self, scenario: Scenario, limits: Mapping[str, float], period: float, coasting: Coasting
    ) -> None:
        """`limits` holds the least distance to each robot, centre to centre."""
        self._limits, self._dead_after, self._coasting = limits, scenario.dead_after, coasting
        self._gaps = {relay.name: MutualGap(relay.robot, period) for relay in scenario.relays}
        self._leads, self._period = lead_robots(scenario), period
        self._expects_to_hear = scenario.radio is None
        self._label = (
            "min_separation from" if scenario.safety.min_separation else "keeping clear of"
        )

    def half_planes(self, situation: Situation) -> Iterator[HalfPlane]:
        relays = {name: peer for name, peer in situation.robots.items() if name in self._gaps}
        alive_at = {n: peer.position for n, peer in relays.items() if peer.age <= self._dead_after}
        living, is_any_fresh = [], False
        for name, peer in situation.robots.items():
            if name not in self._limits:
                continue
            offset, limit = peer.position - situation.position, self._limits[name]
            distance, reason = abs(offset), f"{self._label} {name}"
            if name in self._leads:
                yield _uncontrolled_robot(offset, limit, self._lead_margin(name, peer), reason)
            elif name not in alive_at:
                spots, margin = self._coasting.region(name, peer.position)
                for spot in spots:
                    yield _uncontrolled_robot(spot - situation.position, limit, margin, reason)
            else:
                mutual, gap = self._gaps[name], less_margin(distance - limit, limit)
                others = [abs(at - peer.position) for n, at in alive_at.items() if n != name]
                top_speed = mutual.top_speed(min([distance, *others]))
                self._coasting.follow(situation.now, name, peer, top_speed)
                living.append((distance, reason))
                is_any_fresh |= peer.age <= mutual.stale_after
                room, spread = mutual.share(peer.age, gap, distance)
                yield HalfPlane(unit(offset) or 1 + 0j, room, reason, spread)
        if not living:
            return
        distance, reason = min(living)
        yield HalfPlane(1 + 0j, Tuning.MUTUAL_GAP_SHARE * distance, reason, ALL_ROUND)
        # If nobody is heard, this may be the silent robot, which the others will take as standing.
        if self._expects_to_hear and not is_any_fresh:
            yield HalfPlane(1 + 0j, 0.0, "min_separation: no other robot is heard", ALL_ROUND)

    def _lead_margin(self, name: str, peer: PeerState) -> float:
        """Return how far a lead robot may have driven since its pose was true."""
        robot = self._leads[name]
        unseen = min(peer.age, self._dead_after) + reaction_time(robot, self._period)
        return (robot.max_speed or 0.0) * unseen


def _uncontrolled_robot(offset: Point, limit: float, margin: float, reason: str) -> HalfPlane:
    """A dead robot or a lead robot is anywhere within `margin` of its last position."""
    distance, spread = abs(offset), 0.0
    gap = less_margin(distance - limit, limit)
    # Within the margin there is no need to retreat: the other may not have moved at all.
    room = Tuning.FIXED_GAP_SHARE * max(min(gap, 0.0), gap - margin)
    if limit <= distance < limit + margin:  # the widest angle at which it could be `limit` away
        cosine = (distance**2 + limit**2 - margin**2) / (2 * distance * limit)
        widest = math.pi - Tuning.BACKWARD  # so that a robot can always back away
        spread = min(math.acos(max(-1.0, min(1.0, cosine))), widest)
    return HalfPlane(unit(offset) or 1 + 0j, room, reason, spread, is_obstacle=True)
