"""What went wrong in a run, marked on its map and on its panels over time."""

from typing import TYPE_CHECKING, Any

import numpy as np

from relay_coord.analysis.outcome import Outcome
from relay_coord.viz import style
from relay_coord.viz.link_colours import DOWN
from relay_coord.viz.scene import hex_colour, rgb

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def mark_places(axes: "Axes", outcome: Outcome) -> None:
    """Mark both ends of the hop that broke as each outage began, and each contact."""
    if outcome.link and outcome.link.outages:
        hops = [(*outage.positions, (np.nan, np.nan)) for outage in outcome.link.outages]
        x, y = np.reshape(hops, (-1, 2)).T
        axes.plot(x, y, ".:", color=DOWN, lw=1, ms=7, zorder=2.8, label="outage: the hop lost")
    if outcome.contacts:
        x, y = np.transpose([contact.position for contact in outcome.contacts])
        axes.plot(
            x, y, "*", color=style.YELLOW, mec=style.BLACK, ms=12, zorder=4.5, label="contact"
        )


def mark_times(axes: "Axes", outcome: Outcome) -> None:
    """Shade the time before the first link and each outage, and mark when relays died."""
    history, height = outcome.history, axes.get_xaxis_transform()
    times = history.steps * outcome.scenario.step_period
    deaths = zip(times, history.dead, (frozenset(), *history.dead), strict=False)
    if moments := [time for time, dead, before in deaths if dead - before]:
        axes.vlines(moments, 0, 1, color=style.GREY, ls=":", label="a relay dies", transform=height)
    if not (link := outcome.link):
        return
    unlinked = link.seconds if link.first_linked is None else link.first_linked
    for label, colour, spans in (
        ("not linked yet", style.GREY, [(0.0, unlinked)] if unlinked else []),
        ("outage", DOWN, [(outage.time, outage.duration) for outage in link.outages]),
    ):
        if spans:  # the edge shows an outage that is shorter than a pixel
            looks: dict[str, Any] = {"color": _paler(colour), "linewidth": 0.8}
            axes.broken_barh(spans, (0, 1), transform=height, zorder=0.4, label=label, **looks)


def _paler(colour: str) -> str:
    return hex_colour(0.72 + 0.28 * part for part in rgb(colour))
