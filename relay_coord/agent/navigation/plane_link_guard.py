"""Keep a relay's links up on the plane. link_reserve.py states the invariant."""

from collections.abc import Mapping

from relay_coord.agent.navigation.link_reserve import Reserve
from relay_coord.geometry import Point, unit
from relay_coord.motion.kinematics import shortened
from relay_coord.motion.tuning import Tuning
from relay_coord.radio.link_margins import RESERVE, LinkMargins


class PlaneLinkGuard:
    """Without walls a link's reach is a disc, so a relay slides along its edge."""

    def __init__(self, margins: LinkMargins) -> None:
        self._margins = margins
        self._reserves: dict[str, Reserve] = {}
        self.held_by = ""

    def velocity(
        self, now: float, here: Point, wanted: Point, neighbours: Mapping[str, Point]
    ) -> Point:
        self.held_by, target, discs = "", here + wanted * Tuning.PLAN_PERIOD, []
        for name, centre in neighbours.items():
            margin = self._margins.margin(here, name, centre)
            if margin < (-RESERVE if name in self._reserves else 0):
                self._reserves.pop(name, None)
                continue
            reserve, length = self._reserves.setdefault(name, Reserve()), abs(here - centre)
            spare = max(0.0, margin - reserve.decibels(now))
            longest = max(length, 1.0) * 10 ** min(spare / (10 * self._margins.radio.exponent), 9)
            radius = (length + longest) / 2  # the other end may take the other half
            discs.append((centre, radius))
            if abs(target - centre) > radius:
                target = centre + unit(target - centre) * radius
                reserve.held_by(now, centre)
                self.held_by = name
        if any(abs(target - centre) > radius + 1e-6 for centre, radius in discs):
            room = min(radius - abs(here - centre) for centre, radius in discs)
            target = here + shortened(target - here, room)
        return (target - here) / Tuning.PLAN_PERIOD if self.held_by else wanted
