"""Which parts of a map each relay can drive to, and the drives between places."""

import math
from collections.abc import Iterator, Mapping
from functools import partial
from itertools import pairwise

import numpy as np
from scipy import ndimage

from relay_coord.errors import InputError
from relay_coord.geometry import Point
from relay_coord.motion.coasting import COASTING
from relay_coord.placement.link_costs import POSITION_ERROR
from relay_coord.scenario.model import Scenario
from relay_coord.scenario.site import solid_at, written
from relay_coord.world.drivable import DrivableGrid
from relay_coord.world.fence import Fence
from relay_coord.world.lattice import DRIVE_MARGIN, NEAR, nearest_node


class Floor:
    """The map as the relays can use it, from where they are and with the dead in the way."""

    def __init__(
        self,
        scenario: Scenario,
        lattice: DrivableGrid,
        positions: Mapping[str, Point],
        dead: Mapping[str, Point],
    ) -> None:
        self.scenario, self.lattice, self.dead = scenario, lattice, dead
        self._grids: dict[tuple[float, bool], DrivableGrid] = {}
        self._areas: dict[tuple[float, bool, int], np.ndarray] = {}
        self._labels: dict[tuple[float, bool], np.ndarray] = {}
        self.radii = {name: scenario.relay_named[name].robot.radius for name in positions}
        self.reachable: dict[str, np.ndarray] = {}
        """For each relay, the nodes that it can drive to."""
        self.standing: dict[str, np.ndarray] = {}
        """Those of them where it has room to stand a little off its place."""
        self._unfenced: dict[str, np.ndarray] = {}
        roomy: dict[int, np.ndarray] = {}
        for name, position in positions.items():
            area = self.reachable[name] = self._reachable(name, position)
            if id(area) not in roomy:
                radius = self.radii[name]
                has_room = area & (self.grid(radius).room >= radius + POSITION_ERROR)
                roomy[id(area)] = has_room if has_room.any() else area
            self.standing[name] = roomy[id(area)]
        self.anywhere = union(self.reachable)

    def grid(self, radius: float, with_obstacles: bool = True) -> DrivableGrid:
        with_obstacles &= bool(self.dead or self.scenario.safety.geofence)
        if (radius, with_obstacles) not in self._grids:
            obstacles = partial(self._clearance, radius) if with_obstacles else None
            grid = self.lattice.restricted(radius + DRIVE_MARGIN, obstacles)
            self._grids[radius, with_obstacles] = grid
        return self._grids[radius, with_obstacles]

    def _clearance(self, radius: float, points: np.ndarray) -> np.ndarray:
        safety = self.scenario.safety
        fence = safety.geofence
        room = Fence(fence).depths(points) if fence else np.full(points.shape, np.inf)
        for name, point in self.dead.items():
            body = self.scenario.relay_named[name].robot.radius
            keep_out = max(body, (safety.min_separation or 0.0) - radius) + COASTING
            room = np.minimum(room, np.abs(points - point) - keep_out)
        return room

    def _reachable(self, name: str, position: Point) -> np.ndarray:
        radius = self.radii[name]
        grid = self.grid(radius, with_obstacles=False)
        cell = grid.entry(position)
        if cell is None and (position != self.scenario.starts[name] or self.scenario.is_live):
            # A measured position may lie in a wall.
            cell = grid.nearest(position, math.inf, through_walls=True)
        if cell is None:
            raise InputError(
                f"{self.scenario.source}: {name} starts at {written(position)}, where a robot of "
                f"radius {radius:g} m has no room to drive; move it onto open floor"
            )
        area = self._unfenced[name] = self._area(radius, False, cell)
        fenced = self.grid(radius)
        if fenced is grid:
            return area
        if cell := nearest_node(fenced, position, area & fenced.passable):
            return self._area(radius, True, cell)
        if self.dead:
            return area
        raise InputError(
            f"{self.scenario.source}: safety.geofence: {name} can reach no floor inside it; "
            "widen the fence or move the relay"
        )

    def _area(self, radius: float, with_obstacles: bool, cell: tuple[int, int]) -> np.ndarray:
        """Relays in one area share one array."""
        kind = (radius, with_obstacles)
        if kind not in self._labels:
            self._labels[kind] = ndimage.label(self.grid(*kind).passable)[0]
        key = (*kind, int(self._labels[kind][cell]))
        if key not in self._areas:
            self._areas[key] = self._labels[kind] == key[-1]
        return self._areas[key]

    def check_bases(self) -> None:
        near, area = NEAR + max(self.radii.values()), union(self._unfenced)
        for base in self.scenario.bases:
            if self.lattice.nearest(base.position, near, area, through_walls=True) is None:
                gap = abs(self.lattice.point(*self._node(base.position, area)) - base.position)
                where = solid_at(self.lattice.occupancy, base.position)
                raise InputError(
                    f"{self.scenario.source}: no relay can get near {base.name}, which stands "
                    f"{where or f'at {written(base.position)}'}: the floor that they can reach "
                    f"ends {gap:.3g} m from it; move it, or check the doors against their radius"
                )

    def notes(self) -> Iterator[str]:
        first, *others = self.reachable
        for name in others:
            if not (self._unfenced[name] & self._unfenced[first]).any():
                yield f"no way leads from {name} to {first}, so each stays in its part of the map"
                break
        for base in self.scenario.bases:
            for a, b in pairwise((base.position, *base.path)):
                if self.lattice.occupancy.walls(a, b)[0]:
                    yield f"the path of {base.name} crosses a wall on its way to {written(b)}"
                    break

    def approach(self, base: Point) -> Point:
        """Return the nearest point to a base that a relay can reach."""
        return complex(self.lattice.point(*self._node(base, self.anywhere)))

    def _node(self, point: Point, area: np.ndarray) -> tuple[int, int]:
        cell = nearest_node(self.lattice, point, area)
        assert cell is not None, "every relay has an area"
        return cell

    def leg(self, start: Point, goal: Point) -> tuple[Point, ...]:
        """Return a drive that suits as many relays as it can; a straight line if there is none."""
        for with_obstacles in (True, False):
            for radius in sorted(set(self.radii.values()), reverse=True):
                if drive := self.grid(radius, with_obstacles).drive(start, goal):
                    return drive
        return (start, goal)


def union(areas: Mapping[str, np.ndarray]) -> np.ndarray:
    return np.logical_or.reduce(list({id(area): area for area in areas.values()}.values()))
