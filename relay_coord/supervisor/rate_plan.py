"""What a plan carries, and what would carry `traffic.rate` if it does not."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

from relay_coord.placement.link_budget import GOOD_MARGIN
from relay_coord.placement.link_tree import closing_link
from relay_coord.placement.map_placer import MapPlacer
from relay_coord.placement.rate_forecast import RateForecast, rate_forecast
from relay_coord.placement.rate_grounds import relays_on_plane
from relay_coord.placement.throughput import has_throughput

if TYPE_CHECKING:
    from relay_coord.supervisor.planner import Plan

MOST_MORE_CHANNELS = 3


@dataclass(frozen=True)
class MoreChannels:
    channels: int
    relays: int
    """The fewest that carry the rate on so many channels."""


def forecast_of(made: "Plan") -> RateForecast | None:
    if not has_throughput(made.scenario):
        return None
    return rate_forecast(made.scenario, made.points(), made.dead, made.state.corrections)


def at_the_end_of_paths(made: "Plan") -> "Plan | None":
    """Return the plan for when each lead has driven its `path`; None if none has one ahead."""
    state = made.state
    leads = [base for base in made.scenario.bases if base.path and base.name not in state.positions]
    ways = {base.name: (base.position, *base.path) for base in leads}
    trails = {name: ways.get(name, trail) for name, trail in state.trails.items()}
    ends = {name: way[-1] for name, way in ways.items()}
    return made.updated(replace(state.with_positions(ends), trails=trails)) if leads else None


def rate_notes(made: "Plan") -> Iterator[str]:
    forecast, traffic = forecast_of(made), made.scenario.traffic
    if forecast and forecast.hidden_terminals:
        first, *others = forecast.hidden_terminals
        more = f" (and {len(others)} more)" if others else ""
        yield (
            f"hidden terminals: {first.sender} cannot hear {first.hidden}, whose frames spoil its "
            f"own at {first.receiver}{more}. The throughput allows for that, but TCP may get far "
            "less; more channels would help"
        )
    margin = forecast.rate_margin if forecast else None
    if traffic and margin is not None and 0 <= margin < GOOD_MARGIN:
        yield (
            f"{traffic.rate:g} Mbit/s has {margin:.1f} dB of margin, and a radio model can be "
            f"wrong by {GOOD_MARGIN:g} dB"
        )


def relays_for_rate(made: "Plan", spare: float = 0.0, channels: int | None = None) -> int | None:
    """Return the fewest relays that carry the rate with `spare` dB; None if no number is found."""
    scenario, placer = made.scenario, made.placer
    if channels:
        scenario = replace(scenario, modem=replace(scenario.modem, channels=channels))
        placer = placer and MapPlacer(scenario)
    if placer:
        found = placer.relays_for_rate(spare, made.state)
    elif closing_link(scenario):
        found = None
    else:
        rest = {name: at for name, at in made.points().items() if name in scenario.relay_named}
        found = relays_on_plane(scenario, made.state, rest, spare)
    if channels or not (forecast := forecast_of(made)):
        return found
    # The search adds relays one by one, so the plan's own places may know better.
    if forecast.rate_margin is None or forecast.rate_margin < spare:
        return None if found == len(made.state.living(scenario)) else found
    carrying = max(sum(hop.ends[1] in scenario.relay_named for hop in forecast.route), 1)
    return min(found or carrying, carrying if spare == 0 else len(scenario.relays))


def more_channels(made: "Plan") -> MoreChannels | None:
    """Return the fewest channels, above the scenario's, on which some fleet carries the rate."""
    present = made.scenario.modem.channels
    for channels in range(present + 1, present + MOST_MORE_CHANNELS + 1):
        if relays := relays_for_rate(made, channels=channels):
            return MoreChannels(channels, relays)
    return None
