"""Which cells a straight line passes through, exactly: a thin diagonal wall never leaks.

Points are in cells, column + i·row. `padded` is an array of cells with a border of
one cell, which stands for everything outside the map.

A line is walked along its longer axis. In each column it touches two cells at most: the one
where it enters and the one where it leaves.
"""

import math
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

BATCH_CELLS = 1 << 15
"""Cells looked up at once. Arrays of this size stay in the processor's cache."""

RAY_BLOCK = 32
"""Cells that rays advance before those that have hit something are dropped."""


class Walk(NamedTuple):
    """The cells on one line, or on several side by side. Each row is a step of one column."""

    enters: np.ndarray
    leaves: np.ndarray
    edges: np.ndarray
    """How far along the longer axis each step begins, and at last where the line ends."""

    def marked(self, bits: int) -> "Walk":
        """Return the same walk over whether each cell has one of these bits."""
        return Walk(
            (self.enters & bits).astype(bool), (self.leaves & bits).astype(bool), self.edges
        )

    def entries(self) -> np.ndarray:
        """Mark the steps in which a stretch of true cells begins."""
        entered = self.leaves > self.enters
        entered[0] |= self.enters[0]
        entered[1:] |= self.enters[1:] > self.leaves[:-1]
        return entered

    def share(self) -> Any:
        """Return the share of the length that lies in true cells."""
        widths = self.edges[1:] - self.edges[:-1]
        halves = np.einsum("i...,i...->...", widths, self.enters.view(np.uint8) + self.leaves)
        return halves / (2 * np.maximum(self.edges[-1], 1e-300))


def count_steps(marks: np.ndarray) -> Any:
    """Count the marked steps of each line."""
    if marks.ndim == 1:
        return np.count_nonzero(marks)
    return marks.view(np.uint8).sum(axis=0, dtype=np.int32)


def walk_line(padded: np.ndarray, a: complex, b: complex) -> Walk:
    x0, y0, x1, y1 = a.real + 1, a.imag + 1, b.real + 1, b.imag + 1
    if abs(y1 - y0) > abs(x1 - x0):
        padded, x0, y0, x1, y1 = padded.T, y0, x0, y1, x1
    if x1 < x0:
        x0, y0, x1, y1 = x1, y1, x0, y0
    slope = (y1 - y0) / (x1 - x0) if x1 > x0 else 0.0
    first, last = (min(max(math.floor(x), 0), padded.shape[1] - 1) for x in (x0, x1))
    columns = np.arange(first, last + 1)
    xs = np.arange(first, last + 2, dtype=float)
    xs[0], xs[-1] = x0, x1
    rows = np.minimum(np.maximum(y0 + slope * (xs - x0), 0), padded.shape[0] - 1).astype(np.intp)
    return Walk(padded[rows[:-1], columns], padded[rows[1:], columns], xs - x0)


def walk_lines(
    padded: np.ndarray, a: np.ndarray, b: np.ndarray
) -> Iterator[tuple[np.ndarray, Walk]]:
    """`walk_line` for flat arrays of points, in batches: yield their indices and their walk."""
    is_steep, a, b = _left_to_right(a, b)
    for batch in _batches(np.minimum((b - a).real, max(padded.shape)) + 2):
        yield batch, _walk(padded, is_steep[batch], a[batch], b[batch])


def _left_to_right(a: np.ndarray, b: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Return which lines are steep, and the ends in `padded`, with a steep line's axes swapped."""
    is_steep = np.abs((b - a).imag) > np.abs((b - a).real)
    a, b = (np.where(is_steep, 1j * p.conj(), p) + (1 + 1j) for p in (a, b))
    a, b = np.where(b.real < a.real, (b, a), (a, b))
    return is_steep, a, b


def _batches(lengths: np.ndarray) -> Iterator[np.ndarray]:
    """Yield the indices of lines of similar length, the longest of each batch first."""
    order, done = np.argsort(-lengths), 0
    while done < len(order):
        batch = order[done : done + 1 + int(BATCH_CELLS / lengths[order[done]])]
        done += len(batch)
        yield batch


def _walk(padded: np.ndarray, is_steep: np.ndarray, a: np.ndarray, b: np.ndarray) -> Walk:
    """Walk lines from left to right, one array row a step. Shorter ones repeat their last cell."""
    height, width = np.array([padded.shape, padded.shape[::-1]])[is_steep.astype(np.intp)].T
    row_step = np.where(is_steep, 1, padded.shape[1])
    first, last = (np.clip(np.floor(p.real), 0, width - 1) for p in (a, b))
    span = np.maximum((b - a).real, 1e-300)
    columns = first + np.arange((last - first).max() + 2)[:, None]
    xs = np.where(columns > last, b.real, columns)
    xs[0] = a.real
    xs -= a.real
    ys = xs * ((b - a).imag / span)
    ys += a.imag
    rows = np.minimum(np.maximum(ys, 0, out=ys), height - 1, out=ys).astype(np.intp)
    rows *= row_step
    starts = np.minimum(columns, last, out=columns)[:-1].astype(np.intp)
    starts *= padded.shape[1] + 1 - row_step
    return Walk(padded.take(rows[:-1] + starts), padded.take(rows[1:] + starts), xs)


def sample_lines(
    padded: np.ndarray, a: np.ndarray, b: np.ndarray
) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    """Yield indices of lines and some of the cells that `walk_lines` finds, several times faster.

    There is one cell from the middle of each column that a line crosses whole, and then
    `padded[0, 0]`. Left out are lines that leave the map, or that rounding could put a row off.
    """
    is_steep, a, b = _left_to_right(a, b)
    height, width = np.array([padded.shape, padded.shape[::-1]])[is_steep.astype(np.intp)].T
    first, counts = np.floor(a.real) + 1, np.floor(b.real) - np.floor(a.real) - 1
    slope = (b - a).imag / np.maximum((b - a).real, 1.0)
    low, high, rounding = np.minimum(a.imag, b.imag), np.maximum(a.imag, b.imag), 1e-6 * height
    is_on_an_edge = (np.abs(slope) < 4 * rounding) & (low - rounding < np.floor(high + rounding))
    is_inside = (a.real > 0) & (b.real < width) & (low > 0) & (high < height)
    usable = np.flatnonzero(is_inside & ~is_on_an_edge & (counts > 0))
    y, slope = (a.imag + slope * (first + 0.5 - a.real)).astype("f4"), slope.astype("f4")
    row_step = np.where(is_steep, 1, padded.shape[1]).astype(np.int32)
    column_step = padded.shape[1] + 1 - row_step
    first, counts = (each.clip(0, width).astype(np.int32) for each in (first, counts))
    for batch in (usable[each] for each in _batches(counts[usable])):
        steps = np.arange(counts[batch[0]], dtype=np.int32)[:, None]
        cells = (steps.astype("f4") * slope[batch] + y[batch]).astype(np.int32)
        cells *= row_step[batch]
        cells += (steps + first[batch]) * column_step[batch]
        shortest = counts[batch[-1]]
        cells[shortest:] *= steps[shortest:] < counts[batch]
        yield batch, padded.take(cells)


def sampled_walls(
    padded: np.ndarray, a: np.ndarray, b: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Estimate each line's solid stretches, and their share, from evenly spaced samples."""
    walls, shares = np.zeros(len(a), np.intp), np.zeros(len(a))
    ends = np.array([a.real, a.imag, b.real, b.imag], np.float32) + 1
    sizes = np.array(padded.shape[::-1] * 2)[:, None]
    inside = np.flatnonzero(((ends > 0) & (ends < sizes - 0.5)).all(axis=0))
    x, y, right, up = *ends[:2], *(ends[2:] - ends[:2])
    counts = np.maximum(np.abs(right), np.abs(up)) + 2
    for batch in (inside[each] for each in _batches(counts[inside])):
        along = np.linspace(0, 1, int(counts[batch[0]]), dtype=np.float32)[:, None]
        cells = (along * up[batch] + y[batch]).astype(np.int32)
        cells *= padded.shape[1]
        cells += (along * right[batch] + x[batch]).astype(np.int32)
        solid = padded.take(cells)
        walls[batch] = solid[0] + (solid[1:] > solid[:-1]).sum(axis=0, dtype=np.int32)
        shares[batch] = (solid.sum(axis=0, dtype=np.int32) - walls[batch]) / len(along)
    return walls, shares


def first_hits(padded: np.ndarray, origin: complex, angles: np.ndarray, reach: float) -> np.ndarray:
    """Return how far each ray goes before it enters a solid cell: inf if further than `reach`."""
    origin += 1 + 1j
    height, width = padded.shape
    is_inside = 0 <= origin.real < width and 0 <= origin.imag < height
    if not is_inside or padded[int(origin.imag), int(origin.real)]:
        return np.zeros(len(angles))
    hits = np.full(len(angles), np.inf)
    cos, sin = np.cos(angles), np.sin(angles)
    for grid, x, y, dx, dy in (
        (padded, origin.real, origin.imag, cos, sin),
        (padded.T, origin.imag, origin.real, sin, cos),
    ):
        rays = np.flatnonzero(np.abs(dx) > 1e-12)
        steps = np.arange(1, RAY_BLOCK + 1)
        while len(rays):
            forward = dx[rays, None]
            columns = int(x) + np.where(forward > 0, steps, -steps)
            lengths = (columns + (forward < 0) - x) / forward
            rows = np.clip(y + lengths * dy[rays, None], 0, grid.shape[0] - 1).astype(np.intp)
            is_solid = grid[rows, np.clip(columns, 0, grid.shape[1] - 1)]
            hits[rays] = np.minimum(hits[rays], np.where(is_solid, lengths, np.inf).min(1))
            rays = rays[lengths[:, -1] < np.minimum(hits[rays], reach)]
            steps = steps + RAY_BLOCK
    return np.where(hits <= reach, hits, np.inf)
