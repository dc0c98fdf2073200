"""Figures that set several policies' runs of one scenario side by side."""

import math
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from relay_coord.analysis.outcome import Outcome
from relay_coord.lq import tradeoff
from relay_coord.viz import style
from relay_coord.viz.plots.panels import (
    draw_paths,
    label_axes,
    legend_beside,
    run_bounds,
    show_only,
)
from relay_coord.viz.plots.pictures import picture

if TYPE_CHECKING:
    from matplotlib.axes import Axes

Outcomes = Mapping[str, Outcome]

_METHOD_STYLES = {
    tradeoff.FILTER: ("o-", style.POLICY_COLOURS["filter"]),
    tradeoff.TRUNCATED: ("s--", style.GREY),
    tradeoff.JACOBI: ("D-.", style.POLICY_COLOURS["eap2"]),
    tradeoff.SUBGRADIENT: ("X", style.POLICY_COLOURS["eap2"]),
}
_POLICIES_ON_CURVES = ("filter", "eap2")


def draw_stage_costs(path: Path, outcomes: Outcomes, title: str) -> None:
    with picture(path, 7.5, 4.2) as figure:
        plot_stage_costs(axes := figure.subplots(), outcomes)
        axes.set_title(title)
        legend_beside(axes)


def plot_stage_costs(axes: "Axes", outcomes: Outcomes) -> None:
    """Draw what each step costs. Where a history skips steps, it is their mean."""
    colours = style.policy_colours(outcomes)
    for policy, outcome in outcomes.items():
        history = outcome.history
        costs = np.diff(history.link_cost + history.move_cost) / np.diff(history.steps)
        axes.plot(
            history.steps[:-1],
            costs,
            color=colours[policy],
            linestyle=style.POLICY_DASHES.get(policy, "-"),
            marker="o" if len(costs) == 1 else "",
            label=policy,
        )
    label_axes(axes, "time (steps)", f"stage cost ({style.ENERGY_UNIT} a step)")


def draw_trajectories(path: Path, outcomes: Outcomes) -> None:
    """Draw a map for each policy, all to one scale."""
    columns = min(len(outcomes), 2)
    rows = math.ceil(len(outcomes) / columns)
    height = 4.4 if next(iter(outcomes.values())).scenario.radio else 3.2  # for the legend
    with picture(path, 1.5 + 5.5 * columns, 0.4 + height * rows) as figure:
        maps = [figure.add_subplot(rows, columns, 1 + cell) for cell in range(len(outcomes))]
        everywhere = np.hstack([o.history.positions.reshape(1, -1, 2) for o in outcomes.values()])
        for axes, (policy, outcome) in zip(maps, outcomes.items(), strict=True):
            draw_paths(axes, outcome, legend=axes is maps[columns - 1])
            axes.update_datalim([everywhere[0].min(axis=0), everywhere[0].max(axis=0)])
            if outcome.scenario.map:
                show_only(axes, run_bounds(*outcomes.values()))
            axes.set_title(policy)


def draw_totals(path: Path, outcomes: Outcomes) -> None:
    """Draw what each policy's run spent its energy on."""
    runs = list(outcomes.values())
    parts = [
        ("on links", style.BLUE, [run.link_cost for run in runs]),
        ("on driving", style.ORANGE, [run.move_cost for run in runs]),
        ("on coordination", style.GREEN, [run.coordination_cost for run in runs]),
    ]
    with picture(path, 7.5, 3.6) as figure:
        axes, spent = figure.subplots(), np.zeros(len(runs))
        for label, colour, costs in parts if any(parts[2][2]) else parts[:2]:
            axes.barh(list(outcomes), costs, left=spent, color=colour, label=label)
            spent += costs
        axes.invert_yaxis()
        axes.set_xlim(0, 1.05 * spent.max() or 1)
        axes.locator_params("x", nbins=6)
        label_axes(axes, f"energy spent in {runs[0].steps:,} steps ({style.ENERGY_UNIT})", "policy")
        legend_beside(axes)


def draw_gap_against_exchanges(
    path: Path,
    tradeoff_points: Sequence[tradeoff.TradeoffPoint],
    planned: Sequence[tradeoff.TradeoffPoint],
    mean_gaps: Mapping[str, float],
    limit: float | None,
) -> None:
    """Draw each method's curve, and a mark for the `planned` policies that lie on none.

    The limit of one exchange bounds mean gaps, not those from one start, so it has its own panel.
    """
    with picture(path, 7.5 if limit is None else 9.8, 4.4) as figure:
        if limit is None:
            axes = figure.subplots()
        else:
            axes, beside = figure.subplots(1, 2, gridspec_kw={"width_ratios": (5, 2)})
            _draw_limit(beside, mean_gaps, limit)
        axes.set_title("From the scenario's start")
        axes.set(xscale="log", yscale="log")
        for method, (marks, colour) in _METHOD_STYLES.items():
            _draw_points(axes, method, tradeoff_points, marks, colour)
        for policy, marks in style.POLICY_MARKERS.items():
            if policy not in _POLICIES_ON_CURVES:
                _draw_points(axes, policy, planned, marks, style.POLICY_COLOURS[policy])
        if any(point.gap < tradeoff.NO_GAP for point in [*tradeoff_points, *planned]):
            floor = 100 * tradeoff.NO_GAP
            axes.axhline(floor, color=style.BLACK, lw=1, ls=":", label="optimal, to rounding")
        most = max(point.exchanges_per_step for point in [*tradeoff_points, *planned])
        ticks = [tick for tick in (1, 2, 3, 5, 10, 20, 50, 100, 200, 500, 1000) if tick <= 2 * most]
        axes.set_xticks(ticks, [str(tick) for tick in ticks])
        axes.minorticks_off()
        label_axes(axes, "exchanges with neighbours (a step)", "discounted gap to the optimum (%)")
        legend_beside(axes)


def _draw_limit(axes: "Axes", mean_gaps: Mapping[str, float], limit: float) -> None:
    floor = 100 * max(limit, tradeoff.NO_GAP)
    for place, (policy, gap) in enumerate(mean_gaps.items()):
        height, colour = 100 * max(gap, tradeoff.NO_GAP), style.POLICY_COLOURS[policy]
        axes.plot(place, height, style.POLICY_MARKERS[policy], color=colour, ms=8)
        if limit > tradeoff.NO_GAP:
            times = f"{gap / limit:,.{1 if gap < 10 * limit else 0}f} ×"
            axes.annotate(times, (place, height), (0, 7), textcoords="offset points", ha="center")
    axes.axhline(floor, color=style.BLACK, lw=1.2, ls="--")
    axes.annotate("the limit", (-0.5, floor), (4, 4), textcoords="offset points")
    axes.set(yscale="log", xlim=(-0.5, len(mean_gaps) - 0.5), title="One exchange a step")
    axes.set_ylim(floor / 2, 250 * max(*mean_gaps.values(), 10 * tradeoff.NO_GAP))
    axes.set_xticks(range(len(mean_gaps)), list(mean_gaps))
    label_axes(axes, "policy", "mean gap over random offsets (%)")


def _draw_points(
    axes: "Axes",
    method: str,
    tradeoff_points: Sequence[tradeoff.TradeoffPoint],
    marks: str,
    colour: str,
) -> None:
    if own := [point for point in tradeoff_points if point.method == method]:
        gaps = [100 * max(point.gap, tradeoff.NO_GAP) for point in own]
        exchanges = [point.exchanges_per_step for point in own]
        axes.plot(exchanges, gaps, marks, color=colour, ms=8, mec="white", mew=0.6, label=method)
