"""Keep the links that are up from dropping while the relays drive.

Invariant: a relay makes no move that the model says would take the margin of such a link under a
reserve. The reserve shrinks while that keeps both ends of the link standing, so a chain that
barely spans its gap still gets there. A relay's *parent* is its neighbour toward the first base,
and its *children* are its other neighbours.
"""

import math
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from relay_coord.agent.link_margins import LinkMargins
from relay_coord.geometry import Point, unit
from relay_coord.motion.kinematics import shortened
from relay_coord.protocol.messages import Progress
from relay_coord.world.polyline import Polyline

FULL_RESERVE, LEAST_RESERVE = 3.0, 0.1
"""dB."""

RESERVE_SHARE, MAX_RESERVE = 0.4, 12.0
"""Among walls the reserve is this share of the planned margin, up to these dB: it covers a table
leg that comes between two samples."""

STANDSTILL = 6.0
"""Seconds in which the reserve shrinks to the least."""

MOVED = 0.3
"""Metres that the other end of a link has to drive to end a standstill."""

HORIZON = 1.0
"""Seconds ahead that a move is judged."""

LEAST_LOOKAHEAD, SAMPLE_SPACING = 0.4, 0.1
"""Metres. A wall's edge changes the margin by several dB from one cell to the next."""

ARRIVED = 0.05
"""Metres of path that are not worth a look."""

SPARE_TIME = 20.0
"""Seconds that a relay spends waiting and escorting, beyond those that the whole route takes."""

RELEASE_DISTANCE = 1.0
"""Metres. The shadow of a pillar or a door frame is passed in that."""

ESCORT_LINGER, ESCORT_DISTANCE = 3.0, 1.5
"""An escort drives on this many seconds after it is needed, but no nearer than these metres."""

ESCORT_REAIM = 1.0
"""Metres that the child drives before its escort gets a new goal, and so needs a new path."""


class Peer(NamedTuple):
    name: str
    position: Point
    progress: Progress | None = None
    """None for a base."""


class Reserve:
    """The margin to keep on a link. It is full again once it has not bound for a while."""

    def __init__(self, full: float = FULL_RESERVE) -> None:
        self.full = self._least = full
        self._since = self._held_at = -math.inf
        self._mark = 0j

    def decibels(self, now: float) -> float:
        return self._least if now - self._held_at < STANDSTILL else self.full

    @property
    def is_spent(self) -> bool:
        return self._held_at - self._since >= STANDSTILL

    def held_by(self, now: float, other: Point, is_busy: bool = False) -> None:
        """Note that a link holds this relay back. A busy other end is waiting to move too."""
        if is_busy or now - self._held_at >= STANDSTILL or abs(other - self._mark) > MOVED:
            self._since, self._mark = now, other
        left = max(0.0, 1 - (now - self._since) / STANDSTILL)
        self._least = min(self.decibels(now), LEAST_RESERVE + left * (self.full - LEAST_RESERVE))
        self._held_at = now


class PlaneLinkGuard:
    """Without walls a link's reach is a disc, so a relay slides along its edge."""

    def __init__(self, margins: LinkMargins) -> None:
        self._margins = margins
        self._reserves: dict[str, Reserve] = {}
        self.held_by = ""

    def velocity(
        self, now: float, here: Point, wanted: Point, neighbours: Mapping[str, Point]
    ) -> Point:
        self.held_by, target, discs = "", here + wanted * HORIZON, []
        for name, centre in neighbours.items():
            margin = self._margins.margin(here, name, centre)
            if margin < (-FULL_RESERVE if name in self._reserves else 0):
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
        return (target - here) / HORIZON if self.held_by else wanted


class PathLinkGuard:
    """Among walls a relay waits on its path, and its parent drives after it as an escort."""

    def __init__(self, margins: LinkMargins, first_base: str) -> None:
        self._margins, self._first_base = margins, first_base
        self._reserve = Reserve()
        self._was_up: set[str] = set()
        self._released_at: Point | None = None
        self._time_left, self._has_given_up = math.inf, False
        self._reviewed_at = self._escort_until = -math.inf
        self.escort_goal: Point | None = None
        self.held_by = ""
        self.needs_escort = self.waits_for_child = False

    @property
    def is_stuck(self) -> bool:
        """Whether only dropping a link would get this relay to its own place."""
        if self._time_left < 0:
            return not self._has_given_up
        return bool(self.held_by) and self._reserve.is_spent and self.escort_goal is None

    def set_out(self, planned_margin: float, route_seconds: float) -> None:
        """Start toward a new place, given its link's margin and the time that the route takes."""
        self._reserve.full = min(max(RESERVE_SHARE * planned_margin, FULL_RESERVE), MAX_RESERVE)
        self._time_left, self._has_given_up = route_seconds + SPARE_TIME, False

    def release(self, here: Point) -> None:
        """Guard no link near here, and beyond that none until it is next up.

        A relay that has used up its time for waiting and escorting guards none on the rest of its
        way. So the fleet arrives even where its relays would call each other back for ever.
        """
        self._released_at, self._has_given_up = here, self._time_left < 0
        self._was_up.clear()
        self.escort_goal = None
        self._reserve = Reserve(self._reserve.full)

    def choose_escort(self, now: float, here: Point, children: list[Peer]) -> None:
        calling = [c.position for c in children if c.progress and c.progress.needs_escort]
        goal = self.escort_goal
        if self._has_given_up:
            self.escort_goal = None
        elif calling:
            self._escort_until = now + ESCORT_LINGER
            if goal is None or min(abs(position - goal) for position in calling) > ESCORT_REAIM:
                self.escort_goal = calling[0]
        elif goal is not None and (now > self._escort_until or abs(goal - here) < ESCORT_DISTANCE):
            self.escort_goal = None

    def review(
        self,
        now: float,
        path: Polyline,
        speed: float,
        base: Point,
        parent: Peer,
        children: list[Peer],
    ) -> None:
        """Decide whether the relay may go on along `path`, which starts where it stands."""
        if (
            self._released_at is not None
            and abs(path.points[0] - self._released_at) > RELEASE_DISTANCE
        ):
            self._released_at = None
        if self.held_by or self.escort_goal is not None:
            self._time_left -= min(now - self._reviewed_at, HORIZON)
        self._reviewed_at = now
        is_guarded = self._released_at is None and not self._has_given_up and path.length > ARRIVED
        holder = self._holder(now, path, speed, base, parent, children) if is_guarded else None
        self.held_by = holder.name if holder else ""
        if holder:
            theirs = holder.progress or Progress(0.0, 0j)
            is_busy = theirs.needs_escort if holder is parent else theirs.waits_for_child
            self._reserve.held_by(now, holder.position, is_busy)
        is_waiting = holder is not None and bool(holder.progress) and not self._reserve.is_spent
        self.needs_escort = is_waiting and holder is parent
        self.waits_for_child = is_waiting and holder is not parent

    def _holder(
        self,
        now: float,
        path: Polyline,
        speed: float,
        base: Point,
        parent: Peer,
        children: list[Peer],
    ) -> Peer | None:
        """Return the neighbour whose link would drop."""
        lookahead = min(LEAST_LOOKAHEAD + speed * HORIZON, path.length)
        distances = np.linspace(0, lookahead, min(math.ceil(lookahead / SAMPLE_SPACING), 20) + 1)
        points = np.array([path.at(metres) for metres in distances.tolist()])
        if self._would_drop(now, parent.name, self._uplink(points, base, parent)):
            return parent
        for child in children:
            if self._would_drop(now, child.name, self._downlink(points, base, child)):
                return child
        return None

    def _uplink(self, points: np.ndarray, base: Point, parent: Peer) -> np.ndarray:
        margins = self._margins.margin(points, parent.name, parent.position)
        if parent.name != self._first_base and margins.min() < self._reserve.full:
            margins = np.maximum(margins, self._margins.margin(points, self._first_base, base))
        return margins

    def _downlink(self, points: np.ndarray, base: Point, child: Peer) -> np.ndarray:
        """The parent allows for both moving at once. If both did, each would wait for the other."""
        assert child.progress
        ends = np.array([child.position, child.progress.ahead])
        margins = self._margins.margin(points[:, None], child.name, ends)
        if margins.min() < self._reserve.full:
            margins = np.maximum(margins, self._margins.margin(ends, "", base))
        return margins.min(axis=1)

    def _would_drop(self, now: float, link: str, margins: np.ndarray) -> bool:
        """`margins` are the link's along the path, the present one first."""
        if margins[0] >= 0:
            self._was_up.add(link)
        return link in self._was_up and margins.min() < min(self._reserve.decibels(now), margins[0])
