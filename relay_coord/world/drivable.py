"""Where a round robot can drive on a map, and its shortest drives there, in metres."""

import copy
import math
from collections.abc import Callable, Sequence
from functools import cached_property
from typing import Any

import numpy as np

from relay_coord.geometry import Point
from relay_coord.world.grid import Cell, DistanceField, GridGraph
from relay_coord.world.occupancy import OccupancyMap

Clearance = Callable[[np.ndarray], np.ndarray]
"""Metres from each point to the nearest obstacle."""

Disc = tuple[Point, float]
"""A centre, and the distance that the robot's own centre keeps from it."""

SPACING = 0.1
COMFORT = 0.25
"""Metres of room beyond the radius that a drive keeps where that costs little."""

BLOCK_ROWS = 64


class DrivableGrid:
    """A lattice over the map. Every move between two passable nodes keeps `radius` clear.

    `obstacles` adds what the map does not show, such as a fence or a dead robot.
    """

    def __init__(
        self,
        occupancy: OccupancyMap,
        radius: float,
        obstacles: Clearance | None = None,
        spacing: float = SPACING,
    ) -> None:
        self.occupancy, self.radius, self._obstacles = occupancy, radius, obstacles
        self._stride = spacing / occupancy.resolution
        self.spacing = spacing
        shape = [math.ceil(cells / self._stride) for cells in occupancy.cells.shape]
        self.room = np.empty(shape, np.float32)
        """Each node's clearance."""
        for top in range(0, shape[0], BLOCK_ROWS):
            rows = np.arange(top, min(top + BLOCK_ROWS, shape[0]))
            self.room[rows] = self.clearance(self.point(rows[:, None], np.arange(shape[1])))
        self.passable = self.room >= least_room(radius, spacing)

    def restricted(self, radius: float, obstacles: Clearance | None) -> "DrivableGrid":
        """Return the grid for another radius and some obstacles, from a grid that has none."""
        grid = copy.copy(self)
        vars(grid).pop("graph", None)
        grid.radius, grid._obstacles = radius, obstacles
        if obstacles:
            is_free, grid.room = self.room > 0, self.room.copy()
            room = obstacles(self.point(*np.nonzero(is_free)))
            grid.room[is_free] = np.minimum(self.room[is_free], room)
        grid.passable = grid.room >= least_room(radius, grid.spacing)
        return grid

    def clearance(self, points: np.ndarray) -> np.ndarray:
        room = self.occupancy.clearance(points)
        return np.minimum(room, self._obstacles(points)) if self._obstacles else room

    def point(self, row: Any, column: Any) -> Any:
        return self.occupancy.to_world((column + 1j * row + (0.5 + 0.5j)) * self._stride)

    def cell(self, points: Any) -> tuple[Any, Any]:
        """Return the row and column of the nearest node, passable or not."""
        cells = np.asarray(self.occupancy.to_cells(points)) / self._stride
        rows, columns = self.room.shape
        return (
            np.clip(cells.imag, 0, rows - 1).astype(np.intp),
            np.clip(cells.real, 0, columns - 1).astype(np.intp),
        )

    @cached_property
    def graph(self) -> GridGraph:
        return GridGraph(self.passable, cost_of(self.room - self.radius, COMFORT))

    def nearest(
        self,
        point: Point,
        within: float,
        among: np.ndarray | None = None,
        through_walls: bool = False,
    ) -> Cell | None:
        """Return the nearest passable node, or node of `among`, that the point can see."""
        row, column = self.cell(point)
        nodes = math.ceil(min(within / self.spacing, max(self.room.shape))) + 1
        top, left = max(row - nodes, 0), max(column - nodes, 0)
        allowed = self.passable if among is None else among
        rows, columns = np.nonzero(allowed[top : row + nodes + 1, left : column + nodes + 1])
        points = self.point(rows + top, columns + left)
        distances = np.abs(points - point)
        near = np.flatnonzero(distances <= within)
        order = near[np.argsort(distances[near], kind="stable")]
        if len(order) and not through_walls and self.occupancy.walls(point, points[order[0]])[0]:
            order = order[self.occupancy.walls(point, points[order])[0] == 0]
        return (int(rows[order[0]] + top), int(columns[order[0]] + left)) if len(order) else None

    def within(self, point: Point, metres: float) -> tuple[np.ndarray, np.ndarray]:
        """Return the rows and columns of the nodes that are nearer to a point than this."""
        (row, column), span = self.cell(point), math.ceil(max(metres, 0) / self.spacing) + 1
        rows = np.arange(max(row - span, 0), min(row + span + 1, self.room.shape[0]))
        columns = np.arange(max(column - span, 0), min(column + span + 1, self.room.shape[1]))
        up, right = np.nonzero(abs(self.point(rows[:, None], columns) - point) < metres)
        return rows[up], columns[right]

    def entry(self, point: Point) -> Cell | None:
        """Return the node at which a robot that stands here joins the lattice."""
        within = self.radius + 3 * self.spacing
        cell = self.nearest(point, within)
        if cell is None or abs(self.point(*cell) - point) <= self.spacing:
            return cell
        # The nearest node may lie round a corner. Prefer one to which the way gets no tighter.
        rows, columns = self.within(point, within)
        ways = np.linspace(point, self.point(rows, columns), math.ceil(4 * within / self.spacing))
        room = self.clearance(ways)
        is_open = self.passable[rows, columns] & (room >= np.minimum(room[0], self.radius)).all(
            axis=0
        )
        best = int(np.where(is_open, abs(ways[-1] - point), np.inf).argmin())
        return (int(rows[best]), int(columns[best])) if is_open[best] and room[0, 0] > 0 else cell

    def field(self, point: Point) -> DistanceField:
        """Return the cost of driving from a point to every node, in nodes' spacings."""
        entry = self.entry(point)
        return self.graph.field([entry] if entry else [])

    def drive(
        self,
        start: Point,
        goal: Point,
        field: DistanceField | None = None,
        discs: Sequence[Disc] = (),
        area: np.ndarray | None = None,
    ) -> tuple[Point, ...] | None:
        """Return a short polyline from start to goal, or None. `field` is the start's, if known.

        Smoothing takes it no further into any of the discs than the field's own path goes,
        and onto no passable node outside the area.
        """
        first, last = self.entry(start), self.entry(goal)
        if first is None or last is None:
            return None
        cells = field.path_to(last) if field else self.graph.path(first, last)
        if cells is None:
            return None
        points = np.array([start, *self.point(*np.transpose(cells)), goal])
        is_barred = None if area is None else self.passable & ~area

        def clearance(at: np.ndarray) -> np.ndarray:
            room = self.clearance(at)
            return room if is_barred is None else np.where(is_barred[self.cell(at)], 0.0, room)

        return shortened(points, clearance, self.radius, self.spacing, COMFORT, discs)


def least_room(radius: float, spacing: float) -> float:
    """Return the clearance that a node needs: an obstacle may be nearer to a diagonal move."""
    return math.sqrt(radius**2 + spacing**2 / 2)


def cost_of(spare: np.ndarray, comfort: float) -> np.ndarray:
    """A metre along a wall costs up to two, so that drives keep to the middle."""
    return 1 + np.clip(1 - spare / comfort, 0, 1) ** 2


def shortened(
    points: np.ndarray,
    fixed: Clearance,
    radius: float,
    spacing: float,
    comfort: float,
    discs: Sequence[Disc] = (),
) -> tuple[Point, ...]:
    """Replace runs of a lattice's path by straight lines that are as clear as they were.

    A line keeps `radius` clear wherever the path does. It also keeps the room that the path has
    at the same share of its way, up to `comfort` more, and goes no further into any of the discs.
    """
    gaps = [(centre, size, abs(points - centre).min()) for centre, size in discs]
    near = [(c, min(size, gap) - radius) for c, size, gap in gaps if gap < size + 4 * comfort]
    centres, radii = np.array(near).reshape(-1, 2).T

    def clearance(at: np.ndarray) -> np.ndarray:
        to_discs = (abs(at[:, None] - centres) - radii.real).min(axis=1, initial=np.inf)
        return np.minimum(fixed(at), to_discs)

    needed, step = np.minimum(clearance(points), radius + comfort), spacing / 2
    least = math.hypot(radius, step / 2)

    def is_clear(first: int, last: int) -> bool:
        metres = abs(points[last] - points[first])
        if math.isclose(metres, abs(np.diff(points[first : last + 1])).sum()):
            return True  # the run is this line already
        pieces = int(metres / step) + 1
        shares = np.arange(pieces + 1) / pieces
        room = clearance(points[first] + shares * (points[last] - points[first]))
        run = needed[first : last + 1]
        # A lattice path zigzags by a step, which a line cannot follow.
        local = np.interp(shares * (last - first), np.arange(len(run)), run) - step
        return bool(np.all(room >= np.maximum(local, min(max(run.min(), step / 2), least))))

    kept = [0]
    while (first := kept[-1]) < len(points) - 1:
        clear, blocked = first + 1, len(points)
        while blocked - clear > 1:
            last = min((clear + blocked) // 2, clear + 2 * max(clear - first, 4))
            clear, blocked = (last, blocked) if is_clear(first, last) else (clear, last)
        kept.append(clear)
    return tuple(complex(point) for point in points[kept])
