"""The panels of a shift: each battery's charge, and who held which post."""

from typing import TYPE_CHECKING

from relay_coord.analysis.outcome import Outcome
from relay_coord.viz import style
from relay_coord.viz.plots.panels import label_axes, legend_beside

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MOST_NAMED = 12


def draw_charge(axes: "Axes", outcome: Outcome) -> None:
    scenario, history = outcome.scenario, outcome.history
    times, names = history.steps * scenario.step_period, list(outcome.shift.charges)
    for name in names:
        levels = [100 * each.get(name, float("nan")) for each in history.charges]
        label = name if len(names) <= MOST_NAMED else None
        colour, lap = _looks(outcome, name)
        axes.plot(times, levels, ("-", "--")[lap], color=colour, label=label)
    reserve = max(r.robot.battery.reserve for r in scenario.relays if r.robot.battery)
    axes.axhline(100 * reserve, color=style.BLACK, ls=":", lw=1, label="reserve")
    axes.set_ylim(0, 105)
    label_axes(axes, "time (s)", "charge (%)")
    legend_beside(axes)


def draw_timeline(axes: "Axes", outcome: Outcome) -> None:
    posts, seconds = outcome.scenario.posts, outcome.steps * outcome.scenario.step_period
    for stint in outcome.shift.timeline:
        row, length = posts.index(stint.post), stint.end - stint.start
        colour, lap = _looks(outcome, stint.relay)
        axes.barh(row, length, left=stint.start, color=colour, alpha=0.4, hatch="/" * lap, ec="w")
        if length > seconds * len(stint.relay) / 70:
            axes.text(stint.start + length / 2, row, stint.relay, ha="center", va="center", size=8)
    axes.set_yticks(range(len(posts)), posts)
    axes.set(xlim=(-0.05 * seconds, 1.05 * seconds or 1), ylim=(len(posts) - 0.4, -0.6))
    label_axes(axes, "time (s)", "post")


def _looks(outcome: Outcome, name: str) -> tuple[str, int]:
    """Return the colour of a relay's path, and whether an earlier relay has that too."""
    names = list(outcome.scenario.relay_named)
    palette = style.PATHS if outcome.scenario.radio else style.PALETTE
    lap, index = divmod(names.index(name), len(palette))
    return palette[index], lap % 2
