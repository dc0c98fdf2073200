"""A comparison's figures. Each plot draws on the axes that it is given."""

from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from relay_coord.lq.tradeoff import TradeoffPoint
from relay_coord.protocol.policies import hears_every_relay
from relay_coord.study.text import JUDGED
from relay_coord.viz import style
from relay_coord.viz.plots import side_by_side
from relay_coord.viz.plots.panels import label_axes
from relay_coord.viz.plots.pictures import as_text, picture

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from relay_coord.study.comparison import Comparison

_LABELS = {
    "total_cost": f"energy spent ({style.ENERGY_UNIT})",
    "link_up_fraction": "share of the steps with the link up",
}


def new_axes() -> "Axes":
    from matplotlib import pyplot

    return pyplot.subplots(constrained_layout=True)[1]


def plot_means(axes: "Axes", result: "Comparison", measure: str) -> "Axes":
    values, means = result.values(measure), result.means(measure)
    colours = style.policy_colours(result.plans)
    for row, (policy, mean) in enumerate(means.items()):
        runs = list(values[policy].values())
        spread = np.linspace(-0.25, 0.25, len(runs) + 2)[1:-1]
        axes.plot(runs, row + spread, "o", color=colours[policy], ms=4, alpha=0.45, mew=0)
        axes.errorbar(mean.mean, row, xerr=mean.half_width, fmt="D", color=style.BLACK, capsize=5)
    names = [f"{policy} (failed)" if policy in result.failed else policy for policy in means]
    return _labelled(axes, names, _LABELS.get(measure, measure))


def plot_differences(axes: "Axes", result: "Comparison", measure: str) -> "Axes":
    best, others = result.against_best(measure, JUDGED.get(measure, 1))
    policies = list(result.means(measure))
    axes.axvline(0, color=style.GREY, lw=1)
    for row, policy in enumerate(policies):
        if gap := others.get(policy):
            fill = "white" if gap.within_noise else style.BLACK
            axes.errorbar(
                gap.mean, row, xerr=gap.half_width, fmt="D", color=style.BLACK, mfc=fill, capsize=5
            )
    label = f"difference from {best}; hollow is within the noise" if best else "nothing to rank"
    return _labelled(axes, policies, label)


def _labelled(axes: "Axes", policies: list[str], measure: str) -> "Axes":
    axes.set_yticks(range(len(policies)), policies)
    axes.set_ylim(len(policies) - 0.5, -0.5)
    axes.locator_params("x", nbins=5)
    axes.ticklabel_format(axis="x", useOffset=False)
    label_axes(axes, measure, "")
    return axes


def draw_summary(result: "Comparison", path: Path) -> None:
    """Draw the means of each judged measure, beside their differences if there are seeds."""
    measures = [measure for measure in JUDGED if measure in result.measures]
    columns = 2 if len(result.seeds) > 1 and result.differences() else 1
    height = 0.4 + len(measures) * (1.1 + 0.45 * len(result.plans))
    with picture(path, 1.5 + 4.5 * columns, height) as figure:
        grid = figure.subplots(len(measures), columns, squeeze=False)
        for panels, measure in zip(grid, measures, strict=True):
            for plot, axes in zip((plot_means, plot_differences), panels, strict=False):
                plot(axes, result, measure)
        title = f"{as_text(Path(result.scenario.source).name)}, {result.steps:,} steps"
        if (seeds := len({row["seed"] for row in result.rows})) > 1:
            title += f": {seeds:,} seeds, with means and 95% intervals"
        figure.suptitle(title)


def draw_first_seed(result: "Comparison", folder: Path) -> list[Path]:
    names = ("gap_against_exchanges", "stage_cost", "energy", "paths")
    gaps, stage_costs, totals, paths = (folder / f"{name}.png" for name in names)
    side_by_side.draw_stage_costs(stage_costs, result.outcomes, "Links and driving")
    side_by_side.draw_totals(totals, result.outcomes)
    side_by_side.draw_trajectories(paths, result.outcomes)
    theory = result.theory
    if not theory.promised:
        return [stage_costs, totals, paths]
    planned = [
        TradeoffPoint(policy, result.plans[policy].exchanges_per_step, promised.gap)
        for policy, promised in theory.promised.items()
        if not hears_every_relay(policy)
    ]
    side_by_side.draw_gap_against_exchanges(
        gaps, theory.tradeoff_points, planned, theory.mean_gaps, theory.one_exchange_limit
    )
    return [gaps, stage_costs, totals, paths]
