"""Keep every link within `max_link_length`."""

import math
from collections.abc import Iterator

from relay_coord.geometry import unit
from relay_coord.motion.constraints.mutual_gap import MutualGap
from relay_coord.motion.constraints.source import Situation, less_margin
from relay_coord.motion.half_planes import ALL_ROUND, HalfPlane
from relay_coord.motion.tuning import Tuning
from relay_coord.scenario.model import Scenario


class LinkConstraints:
    def __init__(self, scenario: Scenario, limit: float, period: float) -> None:
        self._limit = limit
        self._gaps = {relay.name: MutualGap(relay.robot, period) for relay in scenario.relays}

    def half_planes(self, situation: Situation) -> Iterator[HalfPlane]:
        position, links, limit = situation.position, situation.links, self._limit
        longest = max([abs(position - peer.position) for peer in links.values()], default=0.0)
        # Holding the sound links while another is too long could freeze the chain. The longest
        # may not grow and the others may match it, which leaves the policy free to even them out.
        is_overstretched = less_margin(limit - longest, limit) <= 0
        for name, peer in links.items():
            offset, reason = position - peer.position, f"max_link_length to {name}"
            normal, length = unit(offset) or 1 + 0j, abs(offset)
            if is_overstretched:
                yield HalfPlane(normal, Tuning.MUTUAL_GAP_SHARE * (longest - length), reason)
                continue
            gap = less_margin(limit - length, limit)
            room, spread = Tuning.FIXED_GAP_SHARE * gap, 0.0
            if name in self._gaps:
                room, spread = self._gaps[name].share(peer.age, gap, limit)
            yield HalfPlane(normal, room, reason, spread)
            # The limit is a circle: a long move along its tangent would leave it too.
            tangent = min(Tuning.MUTUAL_GAP_SHARE * limit, math.sqrt(gap * limit) / 2)
            yield HalfPlane(normal, tangent, reason, ALL_ROUND)
