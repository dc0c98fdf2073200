"""Whether a plan's links hold: each one's loss and margin."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass

from relay_coord.geometry import Point
from relay_coord.radio.model import SQUARED_DISTANCE
from relay_coord.scenario.model import Link, Scenario

GOOD_MARGIN = 6.0
"""A radio model is wrong by about this many dB, so a link with less may not hold."""

ROOM_WIDTH = 3.0
"""Metres. This much unmapped space can hide a room, with walls that the model does not count."""


@dataclass(frozen=True)
class LinkBudget:
    """One link, with its ends on their places."""

    ends: tuple[str, str]
    length: float
    walls: int
    loss: float | None
    """In dB; None without a `radio`, as is the margin."""
    margin: float | None
    unmapped: float = 0.0
    """The metres of it that cross unknown cells."""
    rate: float | None = None
    """The Mbit/s that it would carry alone."""


def link_budgets(
    scenario: Scenario, links: Iterable[Link], points: Mapping[str, Point]
) -> list[LinkBudget]:
    budgets, radio, occupancy = [], scenario.radio, scenario.map
    for link in links:
        a, b = points[link.a], points[link.b]
        walls, _, unmapped = (radio or SQUARED_DISTANCE).crossing(a, b, occupancy)
        loss = radio.loss(a, b, occupancy) if radio else None
        margin = radio.margin(a, b, occupancy) if radio else None
        rate = float(scenario.rates.rate(margin)) if scenario.rates else None
        ends = (link.a, link.b)
        budgets.append(LinkBudget(ends, abs(a - b), walls, loss, margin, unmapped, rate))
    return budgets


def weakest(budgets: Iterable[LinkBudget]) -> tuple[float, tuple[str, str]] | None:
    """Return the least margin and the ends of its link; None without a `radio`."""
    margins = ((each.margin, each.ends) for each in budgets if each.margin is not None)
    return min(margins, default=None)


def margin_notes(budgets: Sequence[LinkBudget]) -> Iterator[str]:
    margin, (a, b) = weakest(budgets) or (GOOD_MARGIN, ("", ""))
    if margin < 0:
        yield f"the link from {a} to {b} will not hold: it is {-margin:.1f} dB short"
    elif margin < GOOD_MARGIN:
        yield (
            f"the link from {a} to {b} has {margin:.1f} dB of margin, and a radio model can be "
            f"wrong by {GOOD_MARGIN:g} dB"
        )
    for each in budgets:
        if each.margin is not None and each.unmapped >= ROOM_WIDTH:
            yield (
                f"the link from {each.ends[0]} to {each.ends[1]} crosses {each.unmapped:.1f} m of "
                "unmapped space, whose walls are not known, so its margin is a guess; map that "
                "space, or measure the link"
            )
