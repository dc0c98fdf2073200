"""Draw a survey's readings with the radio model that was fitted to them."""

from pathlib import Path

import numpy as np

from relay_coord.radio.calibration import Calibration
from relay_coord.radio.survey import SignalSurvey
from relay_coord.viz import style
from relay_coord.viz.plots.panels import label_axes
from relay_coord.viz.plots.pictures import picture

MOST_POINTS = 4000
MOST_WALLS = 4
"""Readings through this many walls or more share a colour, and have no line."""


def draw_calibration(path: Path, survey: SignalSurvey, fit: Calibration) -> None:
    """Draw signal against distance, by the walls crossed, and beside it the model's errors."""
    from matplotlib.ticker import LogLocator

    distances = np.maximum(np.abs(survey.a - survey.b), 0.1)
    count = len(distances)
    is_drawn = np.random.default_rng(0).random(count) < MOST_POINTS / count
    with picture(path, 10, 4.6) as figure:
        axes, beside = figure.subplots(1, 2, gridspec_kw={"width_ratios": (5, 2)})
        groups = np.minimum(fit.walls, MOST_WALLS).astype(int)
        for walls in np.unique(groups).tolist():
            own, colour = groups == walls, style.PALETTE[walls]
            points = distances[own & is_drawn], survey.signal[own & is_drawn]
            axes.plot(*points, ".", color=colour, ms=4, alpha=0.3 if count > 300 else 0.9, mew=0)
            label = f"{walls}{' or more' * (walls == MOST_WALLS)} wall{'s' * (walls != 1)}"
            axes.plot([], [], "o-" if walls < MOST_WALLS else "o", color=colour, ms=4, label=label)
            if walls < MOST_WALLS:
                span = np.geomspace(distances[own].min() / 1.1, distances[own].max() * 1.1, 60)
                modelled = survey.signal[own] - fit.errors[own]
                in_walls = np.mean(fit.radio.signal(distances[own], 0) - modelled)
                line = span, fit.radio.signal(span, 0) - in_walls
                axes.plot(*line, color="white", lw=4, zorder=3)
                axes.plot(*line, color=colour, lw=2, zorder=4)
        axes.set(xscale="log", title=f"{count:,} readings, and the fitted model")
        axes.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
        axes.xaxis.set_major_formatter("{x:g}")
        axes.tick_params(which="minor", labelbottom=False)
        label_axes(axes, "distance (m)", "signal (dBm)")
        axes.legend(loc="lower left")
        beside.hist(fit.errors, bins=int(np.clip(count**0.5, 5, 40)), color=style.GREY)
        beside.set_title(f"RMS error {fit.rms_error:.1f} dB")
        label_axes(beside, "reading less model (dB)", "readings")
