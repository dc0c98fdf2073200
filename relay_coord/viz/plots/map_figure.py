"""A map as it was read, with axes to take coordinates from: in a picture, or by clicks."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from relay_coord.errors import RunError
from relay_coord.geometry import Point, xy
from relay_coord.radio.model import RadioModel
from relay_coord.scenario.model import Cost, Scenario
from relay_coord.viz import map_image, style
from relay_coord.viz.layout import Bounds
from relay_coord.viz.plots.panels import legend_beside
from relay_coord.viz.plots.pictures import as_text, picture
from relay_coord.viz.plots.plan_figure import draw_coverage
from relay_coord.viz.plots.window import open_figure
from relay_coord.world.occupancy import OccupancyMap

if TYPE_CHECKING:
    from matplotlib.axes import Axes

SIDE = 8.5
"""Inches, of the axes' longer side."""


def draw_map_file(
    path: Path, occupancy: OccupancyMap, title: str, radio: RadioModel, source: Point | None
) -> None:
    """With a `source`, draw how well a radio there is heard."""
    bounds = _bounds(occupancy)
    size = SIDE * bounds.size / max(xy(bounds.size))
    with picture(path, max(size.real, 2) + 3, max(size.imag, 2.2) + 1) as figure:
        axes = figure.subplots()
        floor = _plot_map(axes, occupancy)
        if source is not None:
            site = Scenario((), (), (), Cost(1, 1, 0.95), map=occupancy, radio=radio)
            draw_coverage(axes, site, [source], bounds, floor)
            _mark(axes, source, label="radio")
        axes.set_title(as_text(title))
        legend_beside(axes)


def ask_for_points(occupancy: OccupancyMap, wanted: Sequence[str]) -> list[Point] | None:
    """Let the user click each of these places. Return None where there is no display."""
    from matplotlib import pyplot

    figure = open_figure("relay-coord init", (SIDE + 2, SIDE))
    if figure is None:
        return None
    axes, points = figure.subplots(), list[Point]()
    _plot_map(axes, occupancy)
    legend_beside(axes)
    figure.subplots_adjust(left=0.08, right=0.85)

    def on_click(event: Any) -> None:
        is_zooming = figure.canvas.widgetlock.locked()
        if (
            event.inaxes is not axes
            or event.button != 1
            or is_zooming
            or len(points) == len(wanted)
        ):
            return
        points.append(complex(round(event.xdata, 2), round(event.ydata, 2)))
        if len(points) < len(wanted):
            _mark(axes, points[-1])
            axes.set_title(f"Click {wanted[len(points)]}")
            figure.canvas.draw_idle()

    axes.set_title(f"Click {wanted[0]}")
    figure.canvas.mpl_connect("button_press_event", on_click)
    figure.canvas.manager.show()
    try:
        while len(points) < len(wanted):
            if not pyplot.fignum_exists(figure.number):
                raise RunError("the window was closed; nothing was written")
            figure.canvas.start_event_loop(0.1)
    finally:
        pyplot.close(figure)
    return points


def _bounds(occupancy: OccupancyMap) -> Bounds:
    known = Bounds.of(map_image.reduced(occupancy).corners)
    return known.grown(0.02 * known.span)


def _plot_map(axes: "Axes", occupancy: OccupancyMap) -> Any:
    floor, bounds = map_image.draw_map(axes, occupancy)[0], _bounds(occupancy)
    kinds = {"free": (255,) * 4, "unknown": map_image.UNKNOWN_COLOUR, "solid": map_image.WALL}
    for label, colour in kinds.items():
        axes.plot([], [], "s", color=np.divide(colour, 255), mec="#888888", ms=11, label=label)
    axes.set(xlim=(bounds.low.real, bounds.high.real), ylim=(bounds.low.imag, bounds.high.imag))
    axes.set(xlabel="x (m)", ylabel="y (m)", aspect="equal", axisbelow=False)
    axes.ticklabel_format(style="plain", useOffset=False)
    axes.minorticks_on()
    axes.grid(True, color=style.BLUE, alpha=0.35, linewidth=0.6)
    axes.grid(True, "minor", color=style.BLUE, alpha=0.12, linewidth=0.4)
    return floor


def _mark(axes: "Axes", point: Point, **more: Any) -> None:
    axes.plot(*xy(point), "^", color=style.VERMILION, mec="white", ms=12, zorder=4, **more)
