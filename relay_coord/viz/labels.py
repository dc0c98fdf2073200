"""Put each label beside its point, where it covers no other label, point or line."""

from collections.abc import Sequence

import numpy as np

from relay_coord.geometry import Point

MOST_PLACED = 24
_SIDES = np.array([1j, -1j, 1, -1, 1 + 1j, -1 + 1j, 1 - 1j, -1 - 1j])
"""In order of preference."""
_SAMPLES_PER_LINE = 60


def text_size(text: str, height: float) -> Point:
    """Estimate width + i·height in a sans-serif font whose lines are this high."""
    lines = text.splitlines() or [""]
    widths = (
        sum(0.28 if c in " ijlftr.,:;()-I" else 0.8 if c in "mwMW" else 0.54 for c in line)
        for line in lines
    )
    return complex(max(widths), len(lines)) * height


def place_labels(
    anchors: Sequence[Point],
    sizes: Sequence[Point],
    gaps: Sequence[float],
    lines: np.ndarray,
    frame: tuple[Point, Point] | None = None,
) -> list[Point | None]:
    """Return each label's middle, or None where there is no room. Earlier labels choose first.

    A label's edge keeps its gap from its anchor. `lines` is (lines, 2) points, all in one unit.
    A plot gives the middle and the size of its `frame`. Its labels have leader lines, so they
    rather stand further off than cover a point or leave the frame.
    """
    shares = np.linspace(0, 1, _SAMPLES_PER_LINE if len(lines) <= MOST_PLACED else 2)
    on_lines = (lines[:, :1] + (lines[:, 1:] - lines[:, :1]) * shares).ravel()
    points = np.array(anchors, complex)
    taken, taken_sizes = np.zeros((2, 0), complex)
    middles: list[Point | None] = [None] * len(anchors)
    for index in range(min(len(anchors), 4 * MOST_PLACED)):
        size, gap = sizes[index], gaps[index] / np.abs(_SIDES)
        options = points[index] + _SIDES.real * (size.real / 2 + gap)
        options += 1j * _SIDES.imag * (size.imag / 2 + gap)
        costs: np.ndarray = np.zeros(len(options))
        if len(anchors) <= MOST_PLACED and frame:
            rings = np.arange(4).repeat(len(_SIDES))
            options = np.tile(options, 4) + np.tile(_SIDES, 4) * 1.05 * size.imag * rings
            costs = 0.6 * rings
        elif len(anchors) <= MOST_PLACED:  # a cluster's names stack up, as a last resort
            options = np.append(options, options[0] + 1.05j * size.imag * np.arange(1, 9))
            costs = np.append(costs, [4.0] * 8)
        costs += _overlaps(options, on_lines, size + gaps[index] / 2 * (1 + 1j)).any(axis=1)
        costs += 2 * _overlaps(options, points, size + gaps[index] * (1 + 1j)).any(axis=1)
        if frame:
            costs += 3 * ~_overlaps(options, np.array(frame[:1]), frame[1] - size)[:, 0]
        costs[_overlaps(options, taken, size + taken_sizes).any(axis=1)] = np.inf
        if np.isfinite(costs.min()) and len(taken) < MOST_PLACED:
            middles[index] = middle = complex(options[costs.argmin()])
            taken, taken_sizes = np.append(taken, middle), np.append(taken_sizes, size)
    return middles


def point_on_link(a: Point, b: Point, robots: np.ndarray, clearance: float) -> Point | None:
    """Return a point near the middle that is clear of all robots; a short link has none."""
    options = (a + share * (b - a) for share in (0.5, 0.35, 0.65, 0.25, 0.75))
    return next((point for point in options if np.abs(robots - point).min() > clearance), None)


def _overlaps(middles: np.ndarray, others: np.ndarray, sizes: Point | np.ndarray) -> np.ndarray:
    apart = 2 * (middles[:, None] - others)
    return (np.abs(apart.real) < np.real(sizes)) & (np.abs(apart.imag) < np.imag(sizes))
