"""How a live map grew, and where the fleet stood meanwhile."""

from pathlib import Path

import numpy as np

from relay_coord.analysis.outcome import Outcome
from relay_coord.viz import style
from relay_coord.viz.layout import Bounds
from relay_coord.viz.map_image import draw_map, reduced
from relay_coord.viz.plots.panels import label_map, show_only
from relay_coord.viz.plots.pictures import picture

PANELS = 4


def draw_map_growth(outcome: Outcome, path: Path) -> None:
    scenario, history, maps = outcome.scenario, outcome.history, outcome.maps
    shown = [maps[k] for k in np.unique(np.linspace(0, len(maps) - 1, PANELS).round().astype(int))]
    tracks = history.positions @ (1, 1j)
    bounds = Bounds.of(
        [*tracks.ravel(), *(at for _, each in shown for at in reduced(each).corners)]
    )
    bounds, relays = bounds.grown(0.02 * bounds.span), len(scenario.relays)
    shape = float(np.clip(bounds.size.imag / bounds.size.real, 0.3, 1.5))
    with picture(path, 9.5, 1.6 + 8.4 * shape) as figure:
        panels = figure.subplots(2, PANELS // 2, sharex=True, sharey=True).ravel()
        for axes, (step, occupancy) in zip(panels, shown, strict=False):
            at = tracks[min(np.searchsorted(history.steps, step), len(tracks) - 1)]
            draw_map(axes, occupancy)
            axes.plot(at[:relays].real, at[:relays].imag, "o", color=style.BLUE, label="relay")
            axes.plot(at[relays:].real, at[relays:].imag, "^", color=style.BASE, label="base")
            axes.set_title(f"after {step * scenario.step_period:,.0f} s")
            label_map(axes)
            axes.label_outer()
            show_only(axes, bounds)
        panels[0].legend()
        for axes in panels[len(shown) :]:
            axes.remove()
