"""Keep `min_separation` from every other robot, dead or alive."""

import math
from collections.abc import Iterator

from relay_coord.geometry import Point, unit
from relay_coord.motion.coasting import Coasting
from relay_coord.motion.constraints.mutual_gap import MutualGap
from relay_coord.motion.constraints.source import Situation, less_margin
from relay_coord.motion.half_planes import ALL_ROUND, HalfPlane
from relay_coord.motion.tuning import Tuning
from relay_coord.scenario.model import Scenario


class RobotConstraints:
    def __init__(self, scenario: Scenario, limit: float, period: float, coasting: Coasting) -> None:
        self._limit, self._dead_after, self._coasting = limit, scenario.dead_after, coasting
        self._gaps = {relay.name: MutualGap(relay.robot, period) for relay in scenario.relays}

    def half_planes(self, situation: Situation) -> Iterator[HalfPlane]:
        robots, limit = situation.robots, self._limit
        alive_at = {n: peer.position for n, peer in robots.items() if peer.age <= self._dead_after}
        living, is_any_fresh = [], False
        for name, peer in robots.items():
            if name not in self._gaps:
                continue
            offset = peer.position - situation.position
            distance, reason = abs(offset), f"min_separation from {name}"
            if name not in alive_at:
                yield _dead_robot(offset, limit, self._coasting.margin(name), reason)
                continue
            mutual = self._gaps[name]
            others = [abs(at - peer.position) for n, at in alive_at.items() if n != name]
            self._coasting.follow(
                situation.now, name, peer, mutual.top_speed(min([distance, *others]))
            )
            living.append((distance, reason))
            is_any_fresh |= peer.age <= mutual.stale_after
            room, spread = mutual.share(peer.age, less_margin(distance - limit, limit), distance)
            yield HalfPlane(unit(offset) or 1 + 0j, room, reason, spread, offset)
        if not living:
            return
        distance, reason = min(living)
        yield HalfPlane(1 + 0j, Tuning.DISTANCE_SHARE * distance, reason, ALL_ROUND)
        # If nobody is heard, this may be the silent robot, which the others will take as standing.
        if not is_any_fresh:
            yield HalfPlane(1 + 0j, 0.0, "min_separation: no other robot is heard", ALL_ROUND)


def _dead_robot(offset: Point, limit: float, margin: float, reason: str) -> HalfPlane:
    """A dead robot stands anywhere within `margin` of its last position."""
    distance, spread = abs(offset), 0.0
    gap = less_margin(distance - limit, limit)
    # Within the margin there is no need to retreat: the dead robot may not have moved at all.
    room = Tuning.FIXED_GAP_SHARE * max(min(gap, 0.0), gap - margin)
    if limit <= distance < limit + margin:  # the widest angle at which it could be `limit` away
        cosine = (distance**2 + limit**2 - margin**2) / (2 * distance * limit)
        spread = min(math.acos(max(-1.0, min(1.0, cosine))), Tuning.WIDEST_DEAD_SPREAD)
    return HalfPlane(unit(offset) or 1 + 0j, room, reason, spread, offset, margin)
