"""`links: auto` on a map: distances are drives, and a branch's cost counts its walls.

Every host must come to the same links, so whatever is compared is rounded first.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.optimize import linear_sum_assignment

from relay_coord.geometry import Point
from relay_coord.radio.model import RadioModel
from relay_coord.scenario.auto_links import auto_links, chain, spanning_tree
from relay_coord.scenario.model import Base, Link, Relay
from relay_coord.world.drivable import DrivableGrid
from relay_coord.world.grid import Cell
from relay_coord.world.lattice import DRIVE_MARGIN, lattice_of, nearest_node
from relay_coord.world.occupancy import OccupancyMap

SAMPLES = 40
"""Points along a branch at which its relays are tried."""


class _End:
    """A base or the hub of a star, and the decimetres of driving from it."""

    def __init__(self, grid: DrivableGrid, name: str | None, point: Point, cell: Cell) -> None:
        self.name, self.point, self.cell, self._grid = name, point, cell, grid
        self.field = grid.graph.field([cell])

    def drive_to(self, cell: Cell) -> int:
        return round(10 * self._grid.spacing * self.field.at(cell))


@dataclass(frozen=True)
class _Layout:
    branches: list[tuple[_End, _End]]
    counts: list[int]
    power: float
    hub: _End | None


def map_links(
    bases: Sequence[Base], relays: Sequence[Relay], occupancy: OccupancyMap, radio: RadioModel
) -> list[Link]:
    """Join the bases by the tree that needs less power, and give its places to near relays."""
    radius = min(relay.robot.radius for relay in relays)
    grid = lattice_of(occupancy).restricted(radius + DRIVE_MARGIN, None)
    starts = [cell for relay in relays if (cell := grid.entry(relay.position))]
    area = np.isfinite(grid.graph.field(starts[:1]).as_grid())
    if len(starts) < len(relays) or not all(area[cell] for cell in starts):
        return auto_links(bases, relays)  # no drives to compare; the planner says what is wrong
    ends = [
        _End(grid, base.name, base.position, nearest_node(grid, base.position, area) or starts[0])
        for base in bases
    ]
    if len(bases) == 1:
        outward = sorted(range(len(relays)), key=lambda index: ends[0].drive_to(starts[index]))
        return chain([bases[0].name, *(relays[index].name for index in outward)])
    tree = spanning_tree(ends, lambda a, b: a.drive_to(b.cell))
    layouts = [_layout(grid, radio, tree, len(relays), None)]
    if len(bases) > 2:
        node = np.round(sum(end.field.costs**2 for end in ends)).argmin()
        cell = int(grid.graph.rows[node]), int(grid.graph.columns[node])
        hub = _End(grid, None, grid.point(*cell), cell)
        layouts.append(_layout(grid, radio, [(end, hub) for end in ends], len(relays) - 1, hub))
    layout = min(layouts, key=lambda each: each.power)
    names = iter(relays[index].name for index in _assigned(layout, starts))
    hub_name = next(names) if layout.hub else ""
    return [
        link
        for (a, b), count in zip(layout.branches, layout.counts, strict=True)
        for link in chain([a.name or "", *(next(names) for _ in range(count)), b.name or hub_name])
    ]


def _layout(
    grid: DrivableGrid,
    radio: RadioModel,
    branches: list[tuple[_End, _End]],
    relays: int,
    hub: _End | None,
) -> _Layout:
    """Share the relays among the branches. Walls make the savings uneven, so try every way."""
    if len(branches) == 1:
        return _Layout(branches, [relays], 0.0, hub)
    best: dict[int, tuple[float, list[int]]] = {0: (0.0, [])}
    for branch in branches:
        powers = _powers(grid, radio, *branch, relays)
        best = {
            total: min(
                (power + powers[total - used], [*counts, total - used])
                for used, (power, counts) in best.items()
                if used <= total
            )
            for total in range(relays + 1)
        }
    return _Layout(branches, best[relays][1], best[relays][0], hub)


def _powers(grid: DrivableGrid, radio: RadioModel, a: _End, b: _End, most: int) -> list[float]:
    """Return a branch's least power with 0 to `most` relays on the shortest drive along it."""
    drive = grid.point(*np.transpose(a.field.path_to(b.cell) or [b.cell]))
    chosen = np.linspace(0, len(drive) - 1, max(SAMPLES, 2 * most)).astype(int)
    points = np.array([a.point, *drive[chosen], b.point])
    between = radio.power(points[:, None], points, grid.occupancy)
    totals, powers = between[0], []
    for _ in range(most + 1):
        powers.append(float(f"{totals[-1]:.5g}"))
        totals = (totals[:, None] + between).min(axis=0)
    return powers


def _assigned(layout: _Layout, starts: Sequence[Cell]) -> list[int]:
    """Return a relay for the hub, then for each place along each branch: the least Σ drive²."""
    drives = [[layout.hub.drive_to(start) for start in starts]] if layout.hub else []
    for (a, b), count in zip(layout.branches, layout.counts, strict=True):
        length = a.drive_to(b.cell)
        from_a, from_b = (np.array([end.drive_to(start) for start in starts]) for end in (a, b))
        along, aside = (from_a - from_b + length) // 2, (from_a + from_b - length) // 2
        drives += [aside + abs(along - length * k // (count + 1)) for k in range(1, count + 1)]
    order = np.arange(len(starts))
    # Of equal choices, take the order in which the relays are listed.
    costs = np.array(drives, float) ** 2 * len(starts) ** 3 - order[:, None] * order
    return linear_sum_assignment(costs)[1].tolist()
