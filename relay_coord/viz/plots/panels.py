"""The panels that figures are made of, each drawn on Axes that the caller owns."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from relay_coord.analysis.outcome import Outcome
from relay_coord.geometry import Point
from relay_coord.scenario.graph import rostered, serving
from relay_coord.scenario.model import Scenario
from relay_coord.viz import link_colours, style
from relay_coord.viz.labels import MOST_PLACED, point_on_link
from relay_coord.viz.layout import Bounds, picture_bounds
from relay_coord.viz.map_image import draw_map
from relay_coord.viz.plots.annotations import draw_margin, draw_name, draw_names
from relay_coord.viz.plots.events import mark_places, mark_times
from relay_coord.viz.scene import ROUTE

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MOST_PATH_POINTS = 100_000
MOST_NAMED_BASES = 8


def draw_paths(axes: "Axes", outcome: Outcome, *, legend: bool = True, names: bool = True) -> None:
    """Draw where each relay went, and the links as they stood at the end.

    With `names` the bases are named at a fixed offset, which leaves no sure room for margins.
    """
    _draw_relays(axes, outcome)
    _draw_links(axes, outcome, has_labels=not names)
    _draw_bases(axes, outcome, names)
    draw_routes(axes, outcome.routes)
    draw_fence(axes, outcome.scenario)
    mark_places(axes, outcome)
    label_map(axes)
    if occupancy := outcome.scenario.map:
        draw_map(axes, occupancy)
        show_only(axes, run_bounds(outcome))
    if legend:
        legend_beside(axes)


def run_bounds(*outcomes: Outcome) -> Bounds:
    """Return what the picture of these runs of one scenario shows."""
    tracks = [outcome.history.positions for outcome in outcomes]
    corners = [complex(*end(track, axis=(0, 1))) for track in tracks for end in (np.min, np.max)]
    return picture_bounds(outcomes[0].scenario, corners)


def show_only(axes: "Axes", bounds: Bounds) -> None:
    """Shape the axes like the bounds, rather than widen the bounds to fill the figure."""
    axes.grid(False)
    axes.set_aspect("equal", adjustable="box")
    axes.set(xlim=(bounds.low.real, bounds.high.real), ylim=(bounds.low.imag, bounds.high.imag))


def draw_final_names(axes: "Axes", outcome: Outcome) -> None:
    """Name everybody where they ended. Call it last, on paths that were drawn without names."""
    scenario, history = outcome.scenario, outcome.history
    places = dict(zip(scenario.starts, history.positions[-1] @ (1, 1j), strict=True))
    ends = link_colours.link_ends(history.chain(scenario), places)
    axes.figure.draw_without_rendering()  # type: ignore[union-attr]
    draw_names(axes, list(places.items())[::-1], ends)


def draw_fence(axes: "Axes", scenario: Scenario) -> None:
    if fence := scenario.safety.geofence:
        corners = np.array([[*fence, fence[0]]])
        draw_lines(axes, corners, ls=":", color=style.BLACK, lw=1, label="geofence")


def draw_routes(axes: "Axes", routes: Sequence[Sequence[Point]]) -> None:
    if points := [point for route in routes for point in (*route, np.nan)]:
        draw_lines(axes, np.array([points]), color=ROUTE, lw=5, zorder=1.1, label="route")


def draw_links_by_margin(
    axes: "Axes", scenario: Scenario, ends: np.ndarray, robots: np.ndarray, has_labels: bool = True
) -> np.ndarray:
    """Draw (links, 2) points, and return their margins. A link that is down is dashed too."""
    margins = link_colours.link_margins(scenario, ends)
    colours = np.array([link_colours.margin_colour(margin) for margin in margins], str)
    for colour, label in link_colours.legend(scenario):
        dashes = "--" if colour == link_colours.DOWN else "-"
        looks: dict[str, Any] = {"color": colour, "lw": 2.4, "ls": dashes}
        draw_lines(axes, ends[colours == colour], zorder=2.5, **looks)
        axes.plot([], [], label=label, **looks)
    if has_labels and len(ends) <= link_colours.MOST_LABELLED:
        clearance = picture_bounds(scenario, robots).span / 22
        for (a, b), margin, colour in zip(ends, margins, colours, strict=True):
            if (point := point_on_link(a, b, robots, clearance)) is not None:
                draw_margin(axes, link_colours.margin_text(margin), point, colour)
    return margins


def draw_energy(axes: "Axes", outcome: Outcome) -> None:
    """Draw the energy spent so far, and mark deaths and outages."""
    history = outcome.history
    times = history.steps * outcome.scenario.step_period
    axes.plot(times, history.link_cost + history.move_cost, color=style.BLACK, label="total")
    axes.plot(times, history.link_cost, "--", color=style.BLUE, label="on links")
    axes.plot(times, history.move_cost, "-.", color=style.ORANGE, label="on driving")
    mark_times(axes, outcome)
    axes.set_ylim(bottom=0)
    label_axes(axes, "time (s)", f"energy spent ({style.ENERGY_UNIT})")
    legend_beside(axes)


def draw_weakest_margin(axes: "Axes", outcome: Outcome) -> None:
    """Draw the margin of the weakest hop between the bases, and where the link was down."""
    margins = outcome.history.weakest_margin
    assert margins is not None
    times = outcome.history.steps * outcome.scenario.step_period
    axes.plot(times, margins, color=style.BLACK, label="weakest hop")
    axes.axhline(0, color=link_colours.DOWN, lw=1, ls="--", label="the link drops")
    if outcome.link and (worst := outcome.link.worst):
        label = f"worst: {worst.margin:.1f} dB"
        axes.plot(outcome.link.worst_at, worst.margin, "o", color=link_colours.DOWN, label=label)
    mark_times(axes, outcome)
    label_axes(axes, "time (s)", "margin (dB)")
    legend_beside(axes)


def draw_throughput(axes: "Axes", outcome: Outcome) -> None:
    carried, traffic = outcome.history.throughput, outcome.scenario.traffic
    assert carried is not None and traffic
    times = outcome.history.steps * outcome.scenario.step_period
    axes.plot(times, carried, color=style.BLACK, drawstyle="steps-post", label="best route")
    axes.axhline(traffic.rate, color=link_colours.DOWN, lw=1, ls="--", label="needed")
    axes.set_ylim(bottom=0)
    mark_times(axes, outcome)
    label_axes(axes, "time (s)", "throughput (Mbit/s)")
    legend_beside(axes)


def label_axes(axes: "Axes", x: str, y: str) -> None:
    axes.set(xlabel=x, ylabel=y)
    axes.grid(True, color="#E5E5E5", linewidth=0.6)
    axes.set_axisbelow(True)


def label_map(axes: "Axes") -> None:
    """Make the axes a map to scale, with coordinates written out even if they are UTM."""
    label_axes(axes, "x (m)", "y (m)")
    axes.set_aspect("equal", adjustable="datalim")
    axes.margins(0.07, 0.12)
    axes.ticklabel_format(style="plain", useOffset=False)
    axes.locator_params(nbins=6)


def legend_beside(axes: "Axes", **more: Any) -> None:
    """Put the legend where it hides nothing. The figure's layout makes room for it."""
    axes.legend(loc="upper left", bbox_to_anchor=(1.01, 1), borderaxespad=0, frameon=False, **more)


def _draw_relays(axes: "Axes", outcome: Outcome) -> None:
    names, history = list(outcome.scenario.relay_named), outcome.history
    paths = _thinned(history.positions[:, : len(names)])
    palette = style.PATHS if outcome.scenario.radio else style.PALETTE
    colours = np.array(style.relay_colours(len(names), palette))
    if len(names) <= len(palette):
        # On a map relays share corridors. A longer path is wider and lies below, so that all show.
        ranks = np.linalg.norm(np.diff(paths, axis=0), axis=2).sum(axis=0).argsort().argsort()
        for row, name in enumerate(names):
            width = 1.2 + ranks[row] * 3.6 / max(len(names), 4) if outcome.scenario.map else 1.5
            depth = 2.1 - ranks[row] / 100
            axes.plot(*paths[:, row].T, color=colours[row], lw=width, zorder=depth, label=name)
    elif len(names) <= MOST_PLACED:  # neighbours differ, and each path ends at its relay's dot
        colours = np.resize(palette, len(names))
        for row, colour in enumerate(colours):
            axes.plot(*paths[:, row].T, color=colour, lw=1.3)
    else:
        lines = paths.swapaxes(0, 1) @ (1, 1j)
        draw_lines(axes, lines, color=style.SKY, lw=0.8, label=f"{len(names):,} relays")

    size = float(np.clip(30 / np.sqrt(len(names)), 1.5, 6.5))
    is_dead = np.array([name in history.dead[-1] for name in names])
    for colour in dict.fromkeys(colours):
        dots: dict[str, Any] = {"color": colour, "ms": size, "rasterized": len(names) > 1000}
        axes.plot(*paths[0, colours == colour].T, "o", mfc="white", mew=size / 6.5, **dots)
        ends = paths[-1, (colours == colour) & ~is_dead]
        dots["ms"] *= 1.25
        axes.plot(*ends.T, "o", zorder=3, **dots)
    axes.plot([], [], "o", color=style.GREY, mfc="white", label="start")
    axes.plot([], [], "o", color=style.GREY, label="end")
    if is_dead.any():
        axes.plot(*paths[-1, is_dead].T, "x", color=style.DEAD, ms=8, mew=2, zorder=4, label="dead")


def _thinned(positions: np.ndarray) -> np.ndarray:
    """Keep fewer samples of a large fleet; most of them early, when the paths bend."""
    most = max(MOST_PATH_POINTS // positions.shape[1], 3)
    if len(positions) <= most:
        return positions
    return positions[np.unique(np.geomspace(1, len(positions), most).round().astype(int) - 1)]


def _draw_links(axes: "Axes", outcome: Outcome, has_labels: bool) -> None:
    scenario, points = outcome.scenario, outcome.history.positions[-1] @ (1, 1j)
    living = outcome.history.chain(scenario)
    whole = serving(rostered(scenario, living.roster))
    spans = link_colours.link_ends(living, dict(zip(scenario.starts, points, strict=True)))
    if scenario.radio:
        draw_links_by_margin(axes, living, spans, points, has_labels)
        return
    is_healed = np.array([k.b not in whole.neighbours[k.a] for k in living.links], bool)
    draw_lines(axes, spans[~is_healed], color=style.LINK, lw=1, zorder=1.9, label="link")
    draw_lines(axes, spans[is_healed], color=style.HEALED_LINK, ls="--", label="healed link")


def _draw_bases(axes: "Axes", outcome: Outcome, names: bool) -> None:
    bases = outcome.scenario.bases
    paths = _thinned(outcome.history.positions[:, -len(bases) :])
    moved = paths[:, np.ptp(paths, axis=0).any(axis=1)].swapaxes(0, 1)
    draw_lines(
        axes, moved @ (1, 1j), color=style.BASE, lw=1, ls="-.", zorder=2.2, label="base's path"
    )
    axes.plot(*paths[-1].T, "^", color=style.BASE, ms=9, zorder=4, label="base")
    if names and len(bases) <= MOST_NAMED_BASES:
        for base, place in zip(bases, paths[-1], strict=True):
            draw_name(axes, base.name, complex(*place), -13j)


def draw_lines(axes: "Axes", lines: np.ndarray, **looks: Any) -> None:
    """Draw (lines, points) as one artist, broken by NaN: an artist a line is slow."""
    if len(lines):
        points = np.column_stack([lines, np.full(len(lines), np.nan)]).ravel()
        axes.plot(
            points.real,
            np.where(np.isnan(points), np.nan, points.imag),
            rasterized=len(lines) > 1000,
            **looks,
        )
