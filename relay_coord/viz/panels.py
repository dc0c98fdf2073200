"""The panels that figures are made of, each drawn on Axes that the caller owns."""

from typing import TYPE_CHECKING, Any

import numpy as np

from relay_coord.analysis.outcome import Outcome
from relay_coord.scenario.graph import without
from relay_coord.viz import style

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MOST_PATH_POINTS = 100_000
MOST_NAMED_BASES = 8


def draw_paths(axes: "Axes", outcome: Outcome, *, legend: bool = True) -> None:
    """Draw where each relay went, and the links as they stood at the end."""
    _draw_relays(axes, outcome)
    _draw_links(axes, outcome)
    _draw_bases(axes, outcome)
    if fence := outcome.scenario.safety.geofence:
        corners = np.array([*fence, fence[0]])
        axes.plot(corners.real, corners.imag, ":", color=style.BLACK, lw=1, label="geofence")
    label_map(axes)
    if legend:
        legend_beside(axes)


def draw_energy(axes: "Axes", outcome: Outcome) -> None:
    """Draw the energy spent so far, and mark when relays died."""
    history = outcome.history
    times = history.steps * outcome.scenario.step_period
    axes.plot(times, history.link_cost + history.move_cost, color=style.BLACK, label="total")
    axes.plot(times, history.link_cost, "--", color=style.BLUE, label="on links")
    axes.plot(times, history.move_cost, "-.", color=style.ORANGE, label="on driving")
    deaths = zip(times, history.dead, (frozenset(), *history.dead), strict=False)
    if moments := [time for time, dead, before in deaths if dead - before]:
        height = axes.get_xaxis_transform()
        axes.vlines(moments, 0, 1, color=style.GREY, ls=":", label="a relay dies", transform=height)
    axes.set_ylim(bottom=0)
    label_axes(axes, "time (s)", f"energy spent ({style.ENERGY_UNIT})")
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


def legend_beside(axes: "Axes") -> None:
    """Put the legend where it hides nothing. The figure's layout makes room for it."""
    axes.legend(loc="upper left", bbox_to_anchor=(1.01, 1), borderaxespad=0, frameon=False)


def _draw_relays(axes: "Axes", outcome: Outcome) -> None:
    names, history = list(outcome.scenario.relay_named), outcome.history
    paths = _thinned(history.positions[:, : len(names)])
    colours = np.array(style.relay_colours(len(names)))
    if len(names) <= len(style.PALETTE):
        for row, name in enumerate(names):
            axes.plot(*paths[:, row].T, color=colours[row], label=name)
    else:
        label = f"{len(names):,} relays"
        _draw_lines(axes, paths.swapaxes(0, 1), color=style.SKY, lw=0.8, label=label)

    size = float(np.clip(30 / np.sqrt(len(names)), 1.5, 6.5))
    is_dead = np.array([name in history.dead[-1] for name in names])
    for colour in dict.fromkeys(colours):
        dots: dict[str, Any] = {"color": colour, "ms": size, "rasterized": len(names) > 1000}
        axes.plot(*paths[0, colours == colour].T, "o", mfc="white", mew=size / 6.5, **dots)
        axes.plot(*paths[-1, (colours == colour) & ~is_dead].T, "o", zorder=3, **dots)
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


def _draw_links(axes: "Axes", outcome: Outcome) -> None:
    scenario, places = outcome.scenario, outcome.history.positions[-1]
    row = {name: index for index, name in enumerate(scenario.starts)}
    links = without(scenario, outcome.history.dead[-1]).links
    spans = places[np.array([(row[k.a], row[k.b]) for k in links], int).reshape(-1, 2)]
    is_healed = np.array([k.b not in scenario.neighbours[k.a] for k in links], bool)
    _draw_lines(axes, spans[~is_healed], color=style.LINK, lw=1, zorder=1.9, label="link")
    _draw_lines(axes, spans[is_healed], color=style.HEALED_LINK, ls="--", label="healed link")


def _draw_bases(axes: "Axes", outcome: Outcome) -> None:
    bases = outcome.scenario.bases
    paths = _thinned(outcome.history.positions[:, -len(bases) :])
    moved = paths[:, np.ptp(paths, axis=0).any(axis=1)].swapaxes(0, 1)
    _draw_lines(axes, moved, color=style.BASE, lw=1, ls="-.", label="base's path")
    axes.plot(*paths[-1].T, "^", color=style.BASE, ms=9, zorder=4, label="base")
    if len(bases) <= MOST_NAMED_BASES:
        for base, place in zip(bases, paths[-1], strict=True):
            axes.annotate(
                base.name, place, (0, -14), textcoords="offset points", ha="center", size="small"
            ).set_in_layout(False)


def _draw_lines(axes: "Axes", lines: np.ndarray, **looks: Any) -> None:
    """Draw (lines, points, 2) as one artist, broken by NaN: an artist a line is slow."""
    if len(lines):
        breaks = np.full((len(lines), 1, 2), np.nan)
        points = np.concatenate([lines, breaks], axis=1).reshape(-1, 2)
        axes.plot(*points.T, rasterized=len(lines) > 1000, **looks)
