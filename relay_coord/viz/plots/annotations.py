"""Names and margins on Matplotlib axes, each on a white background."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from relay_coord.geometry import Point, xy
from relay_coord.viz.labels import place_labels, text_size

if TYPE_CHECKING:
    from matplotlib.axes import Axes

NAME_SIZE, MARGIN_SIZE, GAP = 9.0, 8.0, 7.0
"""Points."""


def draw_names(axes: "Axes", names: Sequence[tuple[str, Point]], links: np.ndarray) -> list[Any]:
    """Name as many as have room, the first ones first. The axes must have their final scale."""

    def on_paper(points: Any) -> np.ndarray:
        pixels = axes.transData.transform(np.column_stack([np.real(points), np.imag(points)]))
        return pixels @ (1, 1j) * 72 / axes.figure.dpi

    anchors = on_paper([point for _, point in names])
    sizes = [text_size(text, 1.15 * NAME_SIZE) + 4 + 2j for text, _ in names]
    lines = on_paper(links.ravel()).reshape(-1, 2)
    low, high = axes.bbox.get_points() @ (1, 1j) * 72 / axes.figure.dpi
    frame = ((low + high) / 2, high - low)
    middles = place_labels(anchors.tolist(), sizes, [GAP] * len(names), lines, frame)
    return [
        artist
        for (text, point), anchor, middle in zip(names, anchors, middles, strict=True)
        if middle is not None
        for artist in draw_name(axes, text, point, middle - anchor)
    ]


def draw_name(axes: "Axes", text: str, point: Point, offset: Point) -> tuple[Any, Any]:
    """Return the name, and the line that leads from it to its point."""
    line = {"arrowstyle": "-", "lw": 0.7, "color": "#333333", "shrinkA": 5, "shrinkB": 3}
    leader = axes.annotate("", xy(point), xy(offset), textcoords="offset points", arrowprops=line)
    leader.set(zorder=4.9, in_layout=False)
    return _label(axes, text, point, offset, NAME_SIZE, "none"), leader


def draw_margin(axes: "Axes", text: str, point: Point, colour: str) -> Any:
    return _label(axes, text, point, 0j, MARGIN_SIZE, colour)


def _label(axes: "Axes", text: str, point: Point, offset: Point, size: float, edge: str) -> Any:
    label = axes.annotate(text, xy(point), xy(offset), textcoords="offset points")
    label.set(size=size, ha="center", va="center", zorder=5, in_layout=False)
    label.set_bbox({"boxstyle": "round,pad=0.18", "fc": "white", "ec": edge, "alpha": 0.92})
    return label
