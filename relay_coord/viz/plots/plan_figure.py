"""A plan as a picture: the map, the routes, the places, the links and the radio's coverage."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from relay_coord.geometry import Point, xy
from relay_coord.scenario.graph import serving
from relay_coord.scenario.model import Scenario
from relay_coord.supervisor.planner import Plan
from relay_coord.viz import link_colours, style
from relay_coord.viz.layout import Bounds, picture_bounds
from relay_coord.viz.map_image import draw_map
from relay_coord.viz.plots.annotations import draw_names
from relay_coord.viz.plots.coverage import coverage
from relay_coord.viz.plots.panels import (
    draw_fence,
    draw_lines,
    draw_links_by_margin,
    draw_routes,
    label_map,
    legend_beside,
    show_only,
)
from relay_coord.viz.plots.pictures import as_text, picture
from relay_coord.viz.scene import PLACE

if TYPE_CHECKING:
    from matplotlib.axes import Axes

WIDTH, MOST_HEIGHT = 8.0, 7.5
"""Inches, of the axes."""
_COVERAGE_COLOURS = ("#F9DEDC", "#FDF0CF", "#DEEDF7", "#DDF3E8")
"""The links' colours, paler."""


def draw_plan(plan: Plan, path: Path) -> None:
    scenario, places = serving(plan.scenario, plan.dead), plan.points()
    routes = plan.plan_summary().routes
    reach = scenario.radio.reach() if scenario.radio and not scenario.map else 0.0
    bounds = picture_bounds(scenario, [*places.values(), *(p for r in routes for p in r)], reach)
    height = WIDTH * bounds.size.imag / bounds.size.real
    width, height = WIDTH * min(MOST_HEIGHT / height, 1), min(height, MOST_HEIGHT)
    with picture(path, width + 2.8, height + 0.9) as figure:
        axes, ends = figure.subplots(), link_colours.link_ends(scenario, places)
        floor = draw_map(axes, scenario.map)[0] if scenario.map else None
        draw_fence(axes, scenario)
        _draw_fleet(axes, scenario, places)
        draw_routes(axes, routes)
        _draw_ways(axes, plan)
        title = f"{as_text(Path(scenario.source).name)}: {len(scenario.relays):,} relay"
        title += "s" * (len(scenario.relays) != 1)
        if scenario.radio:
            margins = draw_links_by_margin(axes, scenario, ends, np.array(list(places.values())))
            draw_coverage(axes, scenario, list(places.values()), bounds, floor)
            title += f", weakest link {margins.min():.1f} dB" if len(margins) else ""
        else:
            draw_lines(axes, ends, color=style.BLUE, lw=2, label="link")
        label_map(axes)
        show_only(axes, bounds)
        axes.set_title(title)
        legend_beside(axes)
        figure.draw_without_rendering()  # the names need the final scale
        draw_names(axes, list(places.items())[::-1], ends)


def _draw_fleet(axes: "Axes", scenario: Scenario, places: Mapping[str, Point]) -> None:
    count = len(scenario.relays)
    size = float(np.clip(34 / np.sqrt(count or 1), 2, 9))
    starts, rests = (np.array([xy(p) for p in at.values()]) for at in (scenario.starts, places))
    for base in scenario.bases:
        if base.path:
            path = np.array([[base.position, *base.path]])
            draw_lines(axes, path, color=style.BASE, lw=1, ls="-.", label=f"{base.name}'s path")
    edged: dict[str, Any] = {"ls": "", "mec": "white", "zorder": 4}
    axes.plot(*rests[count:].T, marker="^", color=style.BASE, ms=12, label="base", **edged)
    axes.plot(*rests[:count].T, marker="o", color=PLACE, ms=size, label="place", **edged)
    axes.plot(*starts[:count].T, "o", color=style.GREY, mfc="white", ms=0.6 * size, label="start")


def _draw_ways(axes: "Axes", plan: Plan) -> None:
    legs, relays = plan.schedule.legs if plan.schedule else (), plan.scenario.relay_named
    paths = [path for leg in legs for name, path in leg.paths.items() if name in relays]
    if points := [point for path in paths for point in (*path, np.nan)]:
        looks: dict[str, Any] = {"color": PLACE, "lw": 1, "ls": ":", "zorder": 3}
        draw_lines(axes, np.array([points]), label="way driven", **looks)


def draw_coverage(
    axes: "Axes", scenario: Scenario, transmitters: Sequence[Point], bounds: Bounds, floor: Any
) -> None:
    grid, margins = coverage(scenario, np.array(transmitters), bounds)
    levels = (-2.0, *link_colours.MARGIN_STEPS, max(margins.max(), 100.0))
    axes.contourf(grid.real, grid.imag, margins, levels, colors=_COVERAGE_COLOURS, zorder=0.5)
    if floor:
        for area in axes.collections:
            area.set_clip_path(floor)
    labels = ("no coverage", "coverage 0-6 dB", *link_colours.MARGIN_LABELS[2:])
    for colour, label in zip(_COVERAGE_COLOURS, labels, strict=True):
        axes.plot([], [], "s", color=colour, mec="#BBBBBB", ms=11, label=label)
