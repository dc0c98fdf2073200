"""What a schedule has to respect: the floor, the bodies, and the radio as it was measured."""

import copy
import math
from collections.abc import Callable, Mapping, Sequence
from functools import cached_property
from itertools import combinations
from typing import Any

import numpy as np
from scipy import ndimage

from relay_coord.geometry import Point
from relay_coord.motion.kinematics import cruise_speed
from relay_coord.motion.separation import least_distance, tracking_error
from relay_coord.placement.fleet_state import FleetState
from relay_coord.placement.floor import Floor
from relay_coord.placement.link_costs import SHIFTS
from relay_coord.placement.link_tree import link_tree
from relay_coord.placement.throughput import margin_for_rate
from relay_coord.scenario.model import Scenario
from relay_coord.schedule.leg import Leg, LinkDrop
from relay_coord.world.drivable import Disc, DrivableGrid
from relay_coord.world.grid import DistanceField
from relay_coord.world.lattice import nearest_node
from relay_coord.world.polyline import Polyline, between, locate, sampled

GOOD_RESERVE, LEAST_RESERVE = 6.0, 1.0
"""dB. The first covers the radio model's usual error, and is kept where it can be."""
FINE_SHIFTS = np.array(
    [(k / 8, k / 8) for k in range(-7, 8) if k % 4] + [(k / 8, -k / 8) for k in (-4, -1, 1, 4)]
)
"""Those between the SHIFTS."""
COVERAGE_EVERY = 3
"""Nodes between the samples of a radio's coverage."""
DETOUR = 8.0
"""A path takes this many metres to avoid one through another robot's place, or off a trail."""


class Site:
    """Without a floor, only the `routes` are known to be free."""

    def __init__(
        self,
        scenario: Scenario,
        state: FleetState,
        floor: Floor | None,
        routes: Mapping[str, Polyline] | None = None,
    ) -> None:
        self.scenario, self.state, self.floor, self._routes = scenario, state, floor, routes or {}
        self.first_base = scenario.bases[0].name
        self.parents = {link.b: link.a for link in link_tree(scenario, state.dead).links}
        positions = state.bases(scenario) | state.living(scenario)
        order = dict.fromkeys([self.first_base, *self.parents, *positions])
        self.starts = {name: positions[name] for name in order}
        """Where the living are. A robot's links lead through those before it."""
        self.speeds = {relay.name: cruise_speed(relay.robot) for relay in scenario.relays}
        self.speeds |= {base.name: base.speed for base in scenario.bases}
        self.rate_margin = margin_for_rate(scenario, len(state.living(scenario))) or 0.0
        """The margin at which every hop carries the scenario's traffic."""
        self._drives: dict[tuple[str, Point], np.ndarray] = {}
        self._coverages: dict[tuple[str, Point], np.ndarray] = {}
        self._matrices: dict[object, np.ndarray] = {}
        self._exact: set[frozenset[str]] = set()
        reserves = (GOOD_RESERVE, LEAST_RESERVE)
        self.reserves = sorted({*reserves, *(self.rate_margin + r for r in reserves)}, reverse=True)

    @cached_property
    def joined(self) -> set[str]:
        """Those whose way to the first base can be proved where they stand."""
        margins = self.bottlenecks(self.starts, self.worst_margin)
        return {name for name, margin in margins.items() if margin >= LEAST_RESERVE}

    def after(self, leg: Leg) -> "Site":
        site = copy.copy(self)
        site.starts = {name: leg.ends[name] for name in self.starts}
        vars(site).pop("joined", None)
        return site

    def taken_as_exact(self, everywhere: bool = False) -> "Site":
        """Leave the position error out of each link that, as it stands, holds only without it."""
        site, at = copy.copy(self), self.starts
        unsure = ((a, b) for a, b in self.parents.items() if a not in self.joined)
        weak = ((a, b) for a, b in unsure if self.worst_margin(a, at[a], b, at[b]) < LEAST_RESERVE)
        site._exact = set(map(frozenset, combinations(at, 2) if everywhere else weak))
        site._matrices = {}
        vars(site).pop("joined", None)
        return site

    def is_exact(self, a: str, b: str) -> bool:
        return {a, b} in self._exact

    def first_drop(self, leg: Leg) -> LinkDrop | None:
        """Return the first relay, or base that was joined, for which a leg promises nothing."""
        drops = (
            d for n, d in leg.drops.items() if n in self.joined or n in self.scenario.relay_named
        )
        return next(drops, None)

    def separation(self, a: str, b: str) -> float:
        """Return the least distance between two centres; 0 if they may pass through each other."""
        return least_distance(self.scenario, a, b)

    def error(self, name: str) -> float:
        robot = (self.scenario.relay_named.get(name) or self.scenario.base_named[name]).robot
        return tracking_error(robot) if robot else 0.0

    def stops_short(self, name: str) -> float:
        """Return how far from its path's end a robot may stop, unseen by any safety filter."""
        relay = self.scenario.relay_named.get(name)
        return self.error(name) if relay and relay.robot.driver == "nav2" else 0.0

    def margin(self, name: str, own: Any, parent: str, theirs: Any) -> Any:
        """Return the margin of a link by the model, less what has been measured."""
        assert self.scenario.radio
        measured = self.state.corrections
        fitted = measured.offset + measured.link_loss(name, parent)
        fitted = np.maximum(fitted, 0) + measured.local_loss(own, theirs)
        excess = np.maximum(fitted, self.state.excess_loss.get(name, 0.0))
        return self.scenario.radio.margin(own, theirs, self.scenario.map) - excess

    def worst_margin(
        self, name: str, own: Any, parent: str, theirs: Any, is_rough: bool = False
    ) -> np.ndarray:
        """The same with both ends off their points. Beside a ragged wall that can cost 35 dB."""
        assert self.scenario.radio
        own, theirs = np.broadcast_arrays(own, theirs)
        if self.is_exact(name, parent):
            return np.asarray(self.margin(name, own, parent, theirs))
        worst = np.array(self._least(SHIFTS, name, own, parent, theirs))
        # A search picks links whose few samples were lucky, so look closer where a wall decides.
        is_close = (worst >= 0) & (worst < self.scenario.radio.wall_loss)
        if self.scenario.map and not is_rough and is_close.any():
            finer = self._least(FINE_SHIFTS, name, own[is_close], parent, theirs[is_close])
            worst[is_close] = np.minimum(worst[is_close], finer)
        return worst

    def margins_between(
        self, parent: str, rows: np.ndarray, name: str, columns: np.ndarray, wanted: np.ndarray
    ) -> np.ndarray:
        """Return the worst margins that are wanted, else -inf. A search asks for the same often."""
        key = (self.error(parent), rows.tobytes(), name, columns.tobytes())
        known = self._matrices.setdefault(key, np.full(wanted.shape, np.nan, np.float32))
        row, column = np.nonzero(wanted & np.isnan(known))
        known[row, column] = self.worst_margin(name, columns[column], parent, rows[row])
        return np.where(wanted, known, -np.inf)

    def _least(
        self, shifts: np.ndarray, name: str, own: np.ndarray, parent: str, theirs: np.ndarray
    ) -> Any:
        sideways = 1j * np.exp(1j * np.angle(theirs - own))[..., None]
        own = own[..., None] + shifts[:, 0] * self.error(name) * sideways
        theirs = theirs[..., None] + shifts[:, 1] * self.error(parent) * sideways
        return self.margin(name, own, parent, theirs).min(axis=-1)

    def bottlenecks(
        self, points: Mapping[str, Any], of_link: Callable[..., Any] | None = None
    ) -> dict[str, Any]:
        """Return the margin of the weakest hop on each one's best way to the first base."""
        names = [name for name in self.starts if name in points]
        links = [
            (a, b, (of_link or self.margin)(a, points[a], b, points[b]))
            for index, a in enumerate(names)
            for b in names[:index]
        ]
        best: dict[str, Any] = dict.fromkeys(names, -math.inf) | {self.first_base: math.inf}
        for _ in names:
            for a, b, margin in links:
                best[a] = np.maximum(best[a], np.minimum(best[b], margin))
                best[b] = np.maximum(best[b], np.minimum(best[a], margin))
        return best

    def weakest_margin(self, places: Mapping[str, Point]) -> float:
        """Return the margin at which all are joined, with some of them moved to these places."""
        return float(min(self.bottlenecks(self.starts | dict(places)).values()))

    def line_to(self, name: str) -> list[str]:
        """Return the relays that the scenario's links put between a base and this robot."""
        parent = self.parents.get(name, "")
        return [*self.line_to(parent), parent] if parent in self.scenario.relay_named else []

    def path(
        self,
        name: str,
        start: Point,
        goal: Point,
        avoid: Sequence[Disc] = (),
        preferred: np.ndarray | None = None,
    ) -> Polyline | None:
        """Return a relay's way to a goal, round the discs and on preferred floor if it can."""
        if abs(goal - start) <= self.scenario.relay_named[name].robot.goal_tolerance:
            return (goal,)
        if not self.floor:
            route = self._routes[name]
            return (start, *between(route, *(locate(route, end)[1] for end in (start, goal))), goal)
        if not self.can_set_off(name, start):
            return None
        field = self.field(name, start, avoid, preferred)
        return self.grid(name).drive(start, goal, field, [*avoid, *self.obstacles(name)])

    def can_set_off(self, name: str, start: Point) -> bool:
        """Without a map a relay has no limit at walls, so its way onto the lattice must be free."""
        grid, radius = self.grid(name), self.scenario.relay_named[name].robot.radius
        if not ((entry := grid.entry(start)) and self.scenario.is_live):
            return bool(entry)
        way = sampled((start, complex(grid.point(*entry))), grid.spacing / 4)
        return bool(grid.clearance(way).min() >= radius - 1e-9)

    def routed(self, places: Mapping[str, Point]) -> dict[str, Polyline]:
        """Return the corners that each driver needs to find its own way to its place."""
        return {
            name: (not self.floor and self.path(name, self.starts[name], place))
            or (self.starts[name], place)
            for name, place in places.items()
        }

    def route_to(self, base: str, point: Point, preferred: np.ndarray | None = None) -> Polyline:
        """Return the way of a base's relays from the first base to a point, or near it."""
        assert self.floor
        name, start = self.line_to(base)[-1], self.floor.approach(self.starts[self.first_base])
        grid, field = self.grid(name), self.field(name, start, (), preferred)
        end = nearest_node(grid, point, np.isfinite(field.as_grid()))
        drive = end and grid.drive(start, complex(grid.point(*end)), field, self.obstacles(name))
        return drive or (start, start)

    def corridor(self, *lines: Polyline, width: float = 0.6) -> np.ndarray:
        """Return the floor along some lines."""
        assert self.floor
        lattice, area = self.floor.lattice, np.zeros(self.floor.anywhere.shape, bool)
        for line in filter(None, lines):
            area[lattice.cell(sampled(line, lattice.spacing))] = True
        return ndimage.maximum_filter(area, 2 * round(width / lattice.spacing) + 1)

    def drive_metres(self, name: str, start: Point, points: np.ndarray) -> np.ndarray:
        """Return how far a relay has to drive to each point; inf if it cannot."""
        if (name, start) not in self._drives:
            self._drives[name, start] = self.field(name, start).as_grid() * self.grid(name).spacing
        return self._drives[name, start][self.grid(name).cell(points)]

    def grid(self, name: str) -> DrivableGrid:
        assert self.floor
        return self.floor.grid(self.scenario.relay_named[name].robot.radius)

    def field(
        self,
        name: str,
        start: Point,
        avoid: Sequence[Disc] = (),
        preferred: np.ndarray | None = None,
    ) -> DistanceField:
        grid = self.grid(name)
        costs = np.ones(grid.room.shape) if preferred is None else np.where(preferred, 1.0, DETOUR)
        for centre, radius in avoid:
            costs[grid.within(centre, radius)] += DETOUR / 2
        for centre, radius in self.obstacles(name):  # a robot that is too near one may leave
            costs[grid.within(centre, min(radius, abs(centre - start) - grid.spacing))] = np.inf
        entry = grid.entry(start)
        return grid.graph.weighted(costs).field([entry] if entry else [])

    def covered_ways(self, goals: Mapping[str, Point]) -> dict[str, np.ndarray]:
        """Return for each relay the floor that the first base, or another's goal, covers well."""
        radios = {self.first_base: self.starts[self.first_base], **goals}
        covered = {n: self._coverage(n, at) >= GOOD_RESERVE for n, at in radios.items()}
        return {
            name: np.any([covered[n] for n in (self.first_base, *self.line_to(name))], axis=0)
            for name in goals
        }

    def _coverage(self, name: str, point: Point) -> np.ndarray:
        """Estimate the margin of a link to this radio from each node of the floor."""
        if (name, point) not in self._coverages:
            assert self.floor
            area, every = self.floor.anywhere, COVERAGE_EVERY
            rows, columns = np.nonzero(area[::every, ::every])
            margins = np.full(area[::every, ::every].shape, np.inf, np.float32)
            points = self.floor.lattice.point(every * rows, every * columns)
            margins[rows, columns] = self.margin(name, point, "", points)
            margins = ndimage.minimum_filter(margins, 2, origin=-1)  # of the samples round a node
            margins = margins.repeat(every, 0).repeat(every, 1)[: area.shape[0], : area.shape[1]]
            self._coverages[name, point] = margins
        return self._coverages[name, point]

    def obstacles(self, name: str) -> list[Disc]:
        """Return what the floor does not show: the lidars' finds, and a body that lies at rest."""
        room, state = self.scenario.relay_named[name].robot.radius + self.error(name), self.state
        bodies = [
            (at, self.separation(name, n) + self.error(name)) for n, at in state.obstacles.items()
        ]
        return bodies + [(point, room) for point in state.blocked]
