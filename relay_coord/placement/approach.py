"""Whether the relays can stay in reach of the first base on the way to their places on a map.

The drive is rehearsed with the relays' own link guard, on points that follow the shortest paths
at one speed and pass through each other.
"""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from relay_coord.agent.navigation.path_link_guard import SPARE_TIME, PathLinkGuard, Peer
from relay_coord.geometry import Point
from relay_coord.protocol.messages import RouteProgress
from relay_coord.protocol.placement import Placement
from relay_coord.radio.link_margins import LinkMargins
from relay_coord.scenario.model import Scenario
from relay_coord.world.drivable import DrivableGrid
from relay_coord.world.polyline import Polyline, length, split

SPEED, TICK = 0.5, 1.0
"""m/s and seconds."""

CHECKS_A_TICK = 5

MAX_DETOUR = 4
"""The rehearsal ends after this many times the longest drive."""


@dataclass(frozen=True)
class LinkDrop:
    relay: str
    position: Point
    """Where the relay is when it goes out of reach."""
    at_start: bool = False
    is_certain: bool = True
    """False if the relay only needs an escort there. With real bodies that often leaves a gap."""


class _RehearsedRelay:
    def __init__(
        self, start: Point, place: Point, grid: DrivableGrid, guard: PathLinkGuard
    ) -> None:
        self.position, self.place, self.guard, self._grid = start, place, guard, grid
        self.progress = RouteProgress(0.0, start)
        self._goal: Point | None = None
        self.path = self._path_to(place)

    @property
    def has_arrived(self) -> bool:
        return self.position == self.place

    def step(self, now: float, base: Point, parent: Peer, children: list[Peer]) -> None:
        guard = self.guard
        guard.choose_escort(now, self.position, children)
        self.path = self._path_to(self.place if guard.escort_goal is None else guard.escort_goal)
        guard.review(now, self.path, SPEED, base, parent, children)
        if guard.is_stuck:
            guard.release(self.position)
        speed = 0.0 if guard.held_by else SPEED
        self.path = split(self.path, speed * TICK)[1]
        self.position = self.path[0]
        self.progress = guard.report(length(self.path), self.position)

    def _path_to(self, goal: Point) -> Polyline:
        if goal == self._goal:
            return self.path
        self._goal = goal
        return self._grid.drive(self.position, goal) or (self.position, goal)


def first_link_drop(
    scenario: Scenario, placement: Placement, grid: DrivableGrid
) -> LinkDrop | None:
    """Return where a relay is first out of reach, or else first needs an escort, or None."""
    assert scenario.radio
    margins, base = LinkMargins(scenario.radio, scenario.map), scenario.bases[0]
    relays = {
        name: _RehearsedRelay(scenario.starts[name], place, grid, PathLinkGuard(margins, base.name))
        for name, place in placement.places.items()
    }
    parents = {child: parent for b in placement.branches for parent, child in pairwise(b.names)}

    route = max(length(branch.route) for branch in placement.branches)
    at_rest = scenario.starts | placement.places
    for branch in placement.branches:
        for index, name in enumerate(branch.names[1:], 1):
            if name in relays:
                upstream = [at_rest[other] for other in branch.names[1:index]]
                margin = margins.margin(at_rest[name], "", at_rest[parents[name]])
                relays[name].guard.set_out(upstream, margin, route / SPEED + SPARE_TIME)

    def peer(name: str) -> Peer:
        if name in relays:
            return Peer(name, relays[name].position, relays[name].progress)
        return Peer(name, scenario.starts[name])

    names, points = list(scenario.starts), np.array(list(scenario.starts.values()))
    if (lost := _out_of_reach(scenario, points[None])) is not None:
        return LinkDrop(names[lost[1]], complex(points[lost[1]]), at_start=True)
    risk = None
    longest = max(length(relay.path) for relay in relays.values())
    for tick in range(int(MAX_DETOUR * (longest + 10) / (SPEED * TICK))):
        for name, relay in relays.items():
            children = [peer(child) for child in relays if parents[child] == name]
            relay.step(tick * TICK, base.position, peer(parents[name]), children)
            if risk is None and (relay.progress.needs_escort or relay.guard.held_by == base.name):
                risk = LinkDrop(name, relay.position, is_certain=False)
        before, points = points, np.array([peer(name).position for name in names])
        moments = np.linspace(before, points, CHECKS_A_TICK + 1)[1:]
        if (lost := _out_of_reach(scenario, moments)) is not None:
            return LinkDrop(names[lost[1]], complex(moments[lost]))
        if all(relay.has_arrived for relay in relays.values()):
            break
    return risk


def _out_of_reach(scenario: Scenario, moments: np.ndarray) -> tuple[int, int] | None:
    """Return the first (moment, relay) that no links join to the first base.

    `moments` is (moments, relays + bases), in the order of `Scenario.starts`.
    """
    assert scenario.radio
    count, relays = moments.shape[1], len(scenario.relays)
    a, b = np.triu_indices(count, 1)
    is_up = np.zeros((len(moments), count, count), bool)
    is_up[:, a, b] = is_up[:, b, a] = (
        scenario.radio.margin(moments[:, a], moments[:, b], scenario.map) >= 0
    )
    reached = np.zeros(moments.shape, bool)
    reached[:, relays] = True
    for _ in range(count):
        reached |= (is_up & reached[:, None, :]).any(axis=2)
    lost = np.argwhere(~reached[:, :relays])
    return (int(lost[0, 0]), int(lost[0, 1])) if len(lost) else None
