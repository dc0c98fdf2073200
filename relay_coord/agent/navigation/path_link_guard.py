"""Keep a relay in reach of the first base on its path. link_reserve.py states the invariant.

A relay's *parent* is its neighbour toward the first base, and its *children* are the others. It is
in reach by way of its parent, the first base, or any earlier relay that has settled at its place.
"""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from relay_coord.agent.navigation.link_reserve import FULL_RESERVE, HORIZON, Reserve
from relay_coord.geometry import Point
from relay_coord.protocol.messages import RouteProgress
from relay_coord.radio.link_margins import LinkMargins
from relay_coord.world.polyline import Polyline, length, sampled, split

RESERVE_SHARE, MAX_RESERVE = 0.4, 12.0
"""Among walls the reserve is this share of the planned margin, up to these dB: it covers a table
leg that comes between two samples."""

LEAST_LOOKAHEAD, SAMPLE_SPACING = 0.4, 0.1
"""Metres. A wall's edge changes the margin by several dB from one cell to the next."""

MOST_SAMPLES = 20
"""Along the lookahead. It bounds the work of a fast robot."""

ARRIVED, SETTLED_WITHIN = 0.05, 0.1
"""Metres of path that are not worth a look, and from which a relay counts as at its place."""

SPARE_TIME = 20.0
"""Seconds that a relay spends waiting and escorting, beyond those that the whole route takes."""

RELEASE_DISTANCE = 1.0
"""Metres. The shadow of a pillar or a door frame is passed in that."""

ESCORT_LINGER, ESCORT_DISTANCE = 3.0, 1.5
"""An escort drives on this many seconds after it is needed, but no nearer than these metres."""

ESCORT_REAIM = 1.0
"""Metres that the child drives before its escort gets a new goal, and so needs a new path."""

_NO_PROGRESS = RouteProgress(0.0, 0j)


class Peer(NamedTuple):
    name: str
    position: Point
    progress: RouteProgress | None = None
    """None for a base."""


class PathLinkGuard:
    """Among walls a relay waits on its path, and its parent drives after it as an escort."""

    def __init__(self, margins: LinkMargins, first_base: str) -> None:
        self._margins, self._first_base = margins, first_base
        self._reserve = Reserve()
        self._upstream = np.zeros(0, complex)
        self._was_up: set[str] = set()
        self._released_at: Point | None = None
        self._time_left, self._has_given_up = math.inf, False
        self._reviewed_at = self._escort_until = -math.inf
        self.escort_goal: Point | None = None
        self.held_by = ""
        self._report = _NO_PROGRESS

    @property
    def is_stuck(self) -> bool:
        """Whether only dropping a link would get this relay to its own place."""
        if self._time_left < 0:
            return not self._has_given_up
        return bool(self.held_by) and self._reserve.is_spent and self.escort_goal is None

    def set_out(self, upstream: Sequence[Point], planned_margin: float, seconds: float) -> None:
        """Start toward a new place, with so many `seconds` for waiting and escorting.

        With none, no link is guarded. `upstream` are the places before it on its branch.
        """
        self._upstream = np.array(upstream, complex)
        self._reserve.full = min(max(RESERVE_SHARE * planned_margin, FULL_RESERVE), MAX_RESERVE)
        self._time_left, self._has_given_up = seconds, seconds == 0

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
        self._spend_time(now)
        theirs = parent.progress or _NO_PROGRESS
        settled = min(theirs.settled, len(self._upstream))
        holder, awaits_others = None, False
        if self._is_guarded(path):
            points, fixed = _ahead(path, speed), np.append(self._upstream[:settled], base)
            holder = self._holder(now, points, fixed, parent, children)
            can_settle = settled < len(self._upstream) and not theirs.waits_for_child
            if holder is parent and can_settle and self.escort_goal is None:
                planned = self._best(points, np.append(self._upstream, base))
                awaits_others = bool(planned.min() >= FULL_RESERVE)

        self.held_by = holder.name if holder else ""
        if holder is parent:
            self._reserve.held_by(now, parent.position, theirs.needs_escort or awaits_others)
        elif holder:
            self._reserve.held_by(now, holder.position, (holder.progress or theirs).waits_for_child)
        is_waiting = holder is not None and bool(holder.progress) and not self._reserve.is_spent
        is_settled = self.escort_goal is None and length(path) <= SETTLED_WITHIN
        self._report = replace(
            _NO_PROGRESS,
            needs_escort=is_waiting and holder is parent and not awaits_others,
            waits_for_child=is_waiting and holder is not parent,
            settled=settled + (is_settled and settled == len(self._upstream)),
            awaits_others=awaits_others
            or any(c.progress and c.progress.awaits_others for c in children),
        )

    def report(self, to_go: float, ahead: Point, before: int = 0, after: int = 0) -> RouteProgress:
        """Return the relay's progress, with what it waits for."""
        return replace(self._report, to_go=to_go, ahead=ahead, before=before, after=after)

    def _spend_time(self, now: float) -> None:
        if self.held_by or self.escort_goal is not None:
            self._time_left -= min(now - self._reviewed_at, HORIZON)
        self._reviewed_at = now

    def _is_guarded(self, path: Polyline) -> bool:
        released_at = self._released_at
        if released_at is not None and abs(path[0] - released_at) > RELEASE_DISTANCE:
            self._released_at = None
        return self._released_at is None and not self._has_given_up and length(path) > ARRIVED

    def _holder(
        self, now: float, points: np.ndarray, fixed: np.ndarray, parent: Peer, children: list[Peer]
    ) -> Peer | None:
        """Return the neighbour whose link would drop. Reach of any `fixed` point will do too."""
        full = self._reserve.full
        margins = self._margins.margin(points, parent.name, parent.position)
        if margins.min() < full and parent.name != self._first_base:
            margins = np.maximum(margins, self._best(points, fixed))
        if self._would_drop(now, parent.name, margins):
            return parent
        for child in children:
            # The parent allows for both moving at once. If both did, each would wait for the other.
            ends = np.array(
                [child.position, child.progress.ahead if child.progress else child.position]
            )
            margins = self._margins.margin(points[:, None], child.name, ends)
            if margins.min() < full:
                margins = np.maximum(margins, self._best(ends, fixed))
            if self._would_drop(now, child.name, margins.min(axis=1)):
                return child
        return None

    def _best(self, points: np.ndarray, others: np.ndarray) -> np.ndarray:
        return self._margins.margin(points[:, None], "", others).max(axis=1)

    def _would_drop(self, now: float, link: str, margins: np.ndarray) -> bool:
        """`margins` are the link's along the path, the present one first."""
        if margins[0] >= 0:
            self._was_up.add(link)
        return link in self._was_up and margins.min() < min(self._reserve.decibels(now), margins[0])


def _ahead(path: Polyline, speed: float) -> np.ndarray:
    """Return points along the next stretch of a path, its start first."""
    lookahead = LEAST_LOOKAHEAD + speed * HORIZON
    return sampled(split(path, lookahead)[0], max(SAMPLE_SPACING, lookahead / MOST_SAMPLES))
