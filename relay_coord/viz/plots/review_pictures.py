"""The pictures of `report`."""

from itertools import zip_longest
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from relay_coord.analysis.outcome import Outcome
from relay_coord.viz import style
from relay_coord.viz.plots.events import mark_times
from relay_coord.viz.plots.panels import label_axes, legend_beside
from relay_coord.viz.plots.pictures import draw_run, picture

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MOST_NAMED_LINKS = 12
MOST_NAMED_RELAYS = 25


def draw_link_lengths(outcome: Outcome, path: Path) -> None:
    times, lengths = outcome.history.steps * outcome.scenario.step_period, _lengths(outcome)
    with picture(path, 8, 4.5) as figure:
        axes = figure.subplots()
        if len(lengths) <= MOST_NAMED_LINKS:
            for index, (label, length) in enumerate(lengths.items()):
                lap, colour = divmod(index, len(style.PALETTE))
                axes.plot(times, length, ("-", "--")[lap], color=style.PALETTE[colour], label=label)
        else:
            _draw_spread(axes, times, np.array(list(lengths.values())))
        if limit := outcome.scenario.safety.max_link_length:
            axes.axhline(limit, color=style.BLACK, ls=":", label="max_link_length")
        mark_times(axes, outcome)
        axes.set_ylim(bottom=0)
        label_axes(axes, "time (s)", "link length (m)")
        if lengths:
            legend_beside(axes)


def draw_relay_energy(outcome: Outcome, path: Path) -> None:
    names, on_links = list(outcome.scenario.relay_named), outcome.relay_link_cost
    rows, stride = np.arange(len(names)), -(-len(names) // MOST_NAMED_RELAYS)
    with picture(path, 8, 1.6 + 0.22 * min(len(names), MOST_NAMED_RELAYS)) as figure:
        axes = figure.subplots()
        axes.barh(rows, on_links, color=style.BLUE, label="on links")
        axes.barh(
            rows, outcome.relay_move_cost, left=on_links, color=style.ORANGE, label="on driving"
        )
        axes.set_yticks(rows[::stride], names[::stride])
        axes.set_ylim(len(names) - 0.4, -0.6)
        label_axes(axes, f"energy spent ({style.ENERGY_UNIT})", "relay")
        legend_beside(axes)


PICTURES = {"paths.png": draw_run, "links.png": draw_link_lengths, "relays.png": draw_relay_energy}


def _lengths(outcome: Outcome) -> dict[str, np.ndarray]:
    """Return each link's length in each sample, or NaN while it does not exist."""
    scenario, history = outcome.scenario, outcome.history
    row = {name: index for index, name in enumerate(scenario.starts)}
    labels = {frozenset((link.a, link.b)): f"{link.a} – {link.b}" for link in scenario.links}
    lengths: dict[str, np.ndarray] = {}
    crews = list(zip_longest(history.dead, history.rosters))
    for crew in dict.fromkeys(crews):
        during, healed = np.array([each == crew for each in crews]), " (healed)" * bool(crew[0])
        for link in history.chain(scenario, crews.index(crew)).links:
            label = labels.get(frozenset((link.a, link.b)), f"{link.a} – {link.b}{healed}")
            span = history.positions[during, row[link.a]] - history.positions[during, row[link.b]]
            lengths.setdefault(label, np.full(len(during), np.nan))[during] = np.hypot(*span.T)
    return lengths


def _draw_spread(axes: "Axes", times: np.ndarray, lengths: np.ndarray) -> None:
    existing = np.ma.masked_invalid(lengths)
    axes.plot(times, existing.max(axis=0), color=style.VERMILION, label="longest")
    axes.plot(times, existing.mean(axis=0), "--", color=style.BLACK, label="mean")
    axes.plot(times, existing.min(axis=0), "-.", color=style.BLUE, label="shortest")
    axes.set_title(f"{len(lengths):,} links")
