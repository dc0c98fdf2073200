"""Where one relay can drive while the others stand, and all stay joined to the first base."""

from collections.abc import Iterable, Mapping

import numpy as np
from scipy import ndimage

from relay_coord.geometry import Point
from relay_coord.placement.candidates import spread
from relay_coord.schedule.site import DETOUR, LEAST_RESERVE, Site
from relay_coord.schedule.timing import stage_points
from relay_coord.world.polyline import Polyline

MOST_STOPS = 500
"""Points, spread over the floor, at which a move may end."""

Positions = Mapping[str, Point]


class Roadmap:
    """Regions come from sampled coverage, so only a `path` is sure to keep the links."""

    def __init__(self, site: Site, places: Iterable[Point] = ()) -> None:
        assert site.floor
        self.site, self._floor = site, site.floor
        self.relays = [name for name in site.starts if name in site.scenario.relay_named]
        self._kept = [name for name in site.starts if name in site.joined or name in self.relays]
        self._widest = max(self.relays, key=site.error)
        area = site.floor.standing[self._widest]
        stops, side = spread(site.grid(self._widest), area, MOST_STOPS)
        self.stops, self.spacing = np.append(list(places), stops), side * site.floor.lattice.spacing
        self._coverages: dict[tuple[str, Point, str], np.ndarray] = {}
        self._links: dict[tuple[str, Point, str, Point], bool] = {}

    def stops_of(self, at: Positions, name: str) -> np.ndarray:
        """Return the stops that a relay can drive to."""
        stops = self.stops[self._region(at, name)[self._floor.lattice.cell(self.stops)]]
        stops = stops if self.site.can_set_off(name, at[name]) else stops[:0]
        for other in at.keys() - {name}:
            stops = stops[abs(stops - at[other]) >= self.site.separation(name, other)]
        return stops[stops != at[name]]

    def _region(self, at: Positions, name: str) -> np.ndarray:
        """Return the piece of floor round a relay on which it joins all the others."""
        site, grid = self.site, self.site.grid(name)
        is_free = grid.passable.copy()
        for group in self._groups(at, name):
            if site.first_base not in group:  # a leg's tree has one way into such a group
                group = [n for n in group if self._is_linked(at, n, name)][:1]
            is_free &= np.any([self._coverage(n, at[n], name) for n in group], axis=0)
        near = grid.within(at[name], 2 * site.error(name))
        is_free[near] = grid.passable[near]
        for centre, radius in self._bodies(at, name):
            is_free[grid.within(centre, min(radius, abs(centre - at[name]) - grid.spacing))] = False
        pieces, entry = ndimage.label(is_free)[0], grid.entry(at[name])
        return is_free & (pieces == (pieces[entry] if entry else 0))

    def path(self, at: Positions, name: str, goal: Point) -> Polyline | None:
        """Return a way through the middle of a relay's region, on which the links hold."""
        grid, region = self.site.grid(name), self._region(at, name)
        bodies = self._bodies(at, name)
        while entry := grid.entry(at[name]):
            inside = ndimage.minimum_filter(region | ~grid.passable, 3)
            costs = np.where(region, np.where(inside, 1.0, DETOUR / 2), np.inf)
            field = grid.graph.weighted(costs).field([entry])
            path = grid.drive(at[name], goal, field, bodies, region)
            if not path:
                break
            points = stage_points(path)
            false = points[~self._keeps_links(at, name, points)]
            if not len(false):
                return path
            if not region[grid.cell(false)].any():
                break
            for point in false:
                region[grid.within(point, 1.5 * grid.spacing)] = False
        return None

    def _keeps_links(self, at: Positions, name: str, points: np.ndarray) -> np.ndarray:
        """Tell at which points a robot leaves everybody joined."""
        positions = {n: points if n == name else at[n] for n in self._kept}
        margins = self.site.bottlenecks(positions, self.site.worst_margin).values()
        return np.min(np.broadcast_arrays(*margins, points.real + np.inf), axis=0) >= LEAST_RESERVE

    def _coverage(self, name: str, point: Point, mover: str) -> np.ndarray:
        """Tell at which nodes a relay has a link to this radio, by the samples round each."""
        mover = mover if self.site.is_exact(name, mover) else self._widest
        if (name, point, mover) not in self._coverages:
            site, area = self.site, self._floor.anywhere
            rows, columns = (2 * each for each in np.nonzero(area[::2, ::2]))
            points = self._floor.lattice.point(rows, columns)
            holds = site.margin(name, point, mover, points) >= LEAST_RESERVE
            holds[holds] = (
                site.worst_margin(name, point, mover, points[holds], is_rough=True) >= LEAST_RESERVE
            )
            samples = np.ones(area.shape, bool)
            samples[rows, columns] = holds
            self._coverages[name, point, mover] = ndimage.minimum_filter(samples, 3)
        return self._coverages[name, point, mover]

    def _bodies(self, at: Positions, name: str) -> list[tuple[Point, float]]:
        site = self.site
        gaps = ((at[n], site.separation(name, n)) for n in at if n != name)
        robots = [(point, gap + site.error(name)) for point, gap in gaps if gap]
        return robots + site.obstacles(name)

    def _groups(self, at: Positions, without: str) -> list[list[str]]:
        """Return the groups into which the fleet falls without one relay."""
        groups: list[list[str]] = []
        for name in (name for name in self._kept if name != without):
            near = [g for g in groups if any(self._is_linked(at, name, other) for other in g)]
            groups = [g for g in groups if g not in near] + [[*(n for g in near for n in g), name]]
        return groups

    def _is_linked(self, at: Positions, a: str, b: str) -> bool:
        if (link := (a, at[a], b, at[b])) not in self._links:
            self._links[link] = bool(self.site.worst_margin(*link) >= LEAST_RESERVE)
        return self._links[link]
