"""An occupancy grid: where the walls are, for driving, for the lidar and for the radio."""

import base64
import cmath
import hashlib
import json
import math
import zlib
from functools import cached_property
from typing import Any

import numpy as np

from relay_coord.errors import InputError
from relay_coord.geometry import Point, Pose, is_sane
from relay_coord.world.lines import count_steps, first_hits, walk_line, walk_lines

FREE, OCCUPIED, UNKNOWN = 0, 100, -1

MAX_CELLS = 64_000_000
"""8,000 × 8,000 cells: 400 m square at the usual 5 cm."""

RESOLUTIONS = (0.001, 100.0)

Points = Any
"""One point, or an array of points. The result is one value, or an array of that shape."""


class OccupancyMap:
    """Cells as in nav_msgs/OccupancyGrid: row 0 is at the origin; 0 is free and -1 unknown.

    Every cell that is not known to be free is solid, and so is everything outside the map.
    """

    def __init__(self, cells: Any, resolution: float, origin: Pose = Pose(0j)) -> None:  # noqa: B008
        self.cells = np.array(cells, dtype=np.int8, order="C")
        self.cells.flags.writeable = False
        self.resolution = float(resolution)
        self.origin = Pose(complex(origin.position) + 0j, float(origin.heading) + 0.0)
        if self.cells.ndim != 2 or not self.cells.size:
            raise InputError("a map needs at least one row and one column of cells")
        check_size(*self.cells.shape)
        if not RESOLUTIONS[0] <= self.resolution <= RESOLUTIONS[1]:
            low, high = RESOLUTIONS
            raise InputError(f"resolution {resolution:g} is not from {low:g} to {high:g} m a cell")
        if not is_sane(self.origin.position) or not math.isfinite(self.origin.heading):
            raise InputError("the origin is not a finite pose; write [x, y, yaw]")
        self._cell = cmath.rect(self.resolution, self.origin.heading)
        self._padded = np.pad(self.cells != FREE, 1, constant_values=True)
        self._padded.flags.writeable = False
        self.solid = self._padded[1:-1, 1:-1]

    @cached_property
    def digest(self) -> int:
        """A 48-bit hash of the cells and of where they lie."""
        content = hashlib.sha256(repr(self._header()).encode())
        content.update(self.cells.data)
        return int.from_bytes(content.digest()[:6], "big")

    def __eq__(self, other: object) -> bool:
        return isinstance(other, OccupancyMap) and self.digest == other.digest

    def __hash__(self) -> int:
        return self.digest

    def __repr__(self) -> str:
        rows, columns = self.cells.shape
        return f"OccupancyMap({columns} x {rows} at {self.resolution:g} m, {self.digest:012x})"

    def to_cells(self, points: Points) -> Any:
        """Return column + i·row, with fractions: the middle of the first cell is 0.5 + 0.5i."""
        return (_points(points) - self.origin.position) / self._cell

    def to_world(self, cells: Points) -> Any:
        return _points(cells) * self._cell + self.origin.position

    @property
    def corners(self) -> tuple[Point, ...]:
        """The map's outline, anticlockwise from its origin."""
        rows, columns = self.cells.shape
        return tuple(self.to_world(c) for c in (0j, columns, columns + rows * 1j, rows * 1j))

    def is_solid(self, points: Points) -> Any:
        cells = np.asarray(self.to_cells(points)) + (1 + 1j)
        rows = np.clip(cells.imag, 0, self._padded.shape[0] - 1).astype(np.intp)
        columns = np.clip(cells.real, 0, self._padded.shape[1] - 1).astype(np.intp)
        return self._padded[rows, columns]

    def clearance(self, points: Points) -> Any:
        """Return the metres to the nearest solid cell's edge; never more than the truth.

        Squared distances are exact at the cells' corners. Between corners, d²(p) − |p|² is
        concave, so interpolating it gives a lower bound. Next to a straight wall that bound is
        short by 1/(8d) cells at most.
        """
        cells, squares = self.to_cells(points), self._squared_distances
        rows, columns = self.cells.shape
        row: Any
        column: Any
        if isinstance(cells, complex):
            if not (0 < cells.real < columns and 0 < cells.imag < rows):
                return 0.0
            row, column = int(cells.imag), int(cells.real)
            (a, b), (c, d) = squares[row : row + 2, column : column + 2].tolist()
        else:
            is_inside = (cells.real > 0) & (cells.real < columns)
            cells = np.where(is_inside & (cells.imag > 0) & (cells.imag < rows), cells, 0j)
            row, column = cells.imag.astype(np.intp), cells.real.astype(np.intp)
            a, b, c, d = (squares[row + up, column + right] for up in (0, 1) for right in (0, 1))
        x, y = cells.real - column, cells.imag - row
        square = (1 - y) * (a + x * (b - a)) + y * (c + x * (d - c)) - x * (1 - x) - y * (1 - y)
        return self.resolution * ((square + abs(square)) / 2) ** 0.5

    @cached_property
    def _squared_distances(self) -> np.ndarray:
        """From each corner of a cell to the nearest corner of a solid cell, in cells²."""
        from scipy.ndimage import distance_transform_edt

        solid = self._padded
        is_open = ~(solid[:-1, :-1] | solid[1:, :-1] | solid[:-1, 1:] | solid[1:, 1:])
        up, right = distance_transform_edt(is_open, return_distances=False, return_indices=True)
        up -= np.arange(is_open.shape[0], dtype=up.dtype)[:, None]
        right -= np.arange(is_open.shape[1], dtype=right.dtype)
        up *= up
        right *= right
        return up + right

    def walls(self, a: Points, b: Points) -> tuple[Any, Any]:
        """Return how many solid stretches the line from a to b crosses, and their metres in all.

        These stop a robot. What a signal loses is `RadioModel`'s business.
        """
        a, b = self.to_cells(a), self.to_cells(b)
        metres = abs(b - a) * self.resolution
        if isinstance(a, complex) and isinstance(b, complex):
            walk = walk_line(self._padded, a, b)
            count = int(count_steps(walk.entries()))
            return count, float(walk.share()) * metres if count else 0.0
        a, b = np.broadcast_arrays(a, b)
        counts, shares = np.zeros(a.size, np.intp), np.zeros(a.size)
        for batch, walk in walk_lines(self._padded, a.ravel(), b.ravel()):
            counts[batch], shares[batch] = count_steps(walk.entries()), walk.share()
        return counts.reshape(a.shape), shares.reshape(a.shape) * metres

    def raycast(self, origin: Point, angles: Any, max_range: float) -> np.ndarray:
        """Return the range to the first solid cell at each angle in the map's frame, or inf."""
        turned = np.atleast_1d(np.asarray(angles, dtype=float)) - self.origin.heading
        reach = max_range / self.resolution
        return self.resolution * first_hits(self._padded, self.to_cells(origin), turned, reach)

    def to_text(self) -> str:
        """Return the map as one line of JSON, with the cells compressed."""
        packed = base64.b64encode(zlib.compress(self.cells.tobytes())).decode()
        return json.dumps({**self._header(), "cells": packed})

    @classmethod
    def from_text(cls, text: str) -> "OccupancyMap":
        try:
            data = json.loads(text)
            rows, columns, (x, y, yaw) = int(data["rows"]), int(data["columns"]), data["origin"]
            if min(rows, columns) < 1:
                raise ValueError
            check_size(rows, columns)
            packed = base64.b64decode(data["cells"])
            cells = np.frombuffer(zlib.decompressobj().decompress(packed, rows * columns + 1), "i1")
            return cls(cells.reshape(rows, columns), data["resolution"], Pose(complex(x, y), yaw))
        except InputError:
            raise
        except (ValueError, TypeError, KeyError, OverflowError, RecursionError, zlib.error):
            raise InputError("the stored map is damaged") from None

    def _header(self) -> dict[str, Any]:
        rows, columns = self.cells.shape
        origin = [self.origin.position.real, self.origin.position.imag, self.origin.heading]
        return {"rows": rows, "columns": columns, "resolution": self.resolution, "origin": origin}


def check_size(rows: int, columns: int) -> None:
    if rows * columns > MAX_CELLS:
        raise InputError(
            f"the map has {columns:,} x {rows:,} cells, and the limit is {MAX_CELLS:,}; "
            "crop it or save it at a coarser resolution"
        )


def _points(points: Points) -> Any:
    if isinstance(points, complex | float | int):
        return complex(points)
    return np.asarray(points, dtype=complex)
