"""What a fleet will carry from its places, by which route, and what limits it."""

import math
from collections.abc import Collection, Mapping
from dataclasses import dataclass

from relay_coord.geometry import Point
from relay_coord.placement.throughput import Stations
from relay_coord.radio.corrections import Corrections
from relay_coord.scenario.model import Scenario


@dataclass(frozen=True)
class NamedHop:
    ends: tuple[str, str]
    """The one that is nearer to the first base comes first."""
    margin: float
    rate: float
    """The Mbit/s that it would carry alone."""
    channel: int
    flows: int
    """How many bases' traffic it carries."""
    limits: bool = False
    """Whether it is among the hops that take turns and together fill the air."""


@dataclass(frozen=True)
class HiddenTerminal:
    """`sender` cannot hear `hidden`, whose frames spoil its own at `receiver`."""

    sender: str
    receiver: str
    hidden: str


@dataclass(frozen=True)
class RateForecast:
    throughput: float
    """In Mbit/s, between the first base and each other one."""
    rate_margin: float | None
    """The dB that every hop may lose before `traffic.rate` no longer crosses.

    It is None without `traffic`, and if no signal would be enough.
    """
    route: tuple[NamedHop, ...]
    standing_by: tuple[NamedHop, ...]
    """The link toward the first base of each relay that the route skips."""
    hidden_terminals: tuple[HiddenTerminal, ...]

    @property
    def channels(self) -> dict[str, list[int]]:
        """For each station, the channel toward the first base, and then that away from it."""
        radios: dict[str, list[int]] = {}
        for hop in (*self.route, *self.standing_by):
            for name in hop.ends:
                if hop.channel not in radios.setdefault(name, []):
                    radios[name].append(hop.channel)
        return radios


def rate_forecast(
    scenario: Scenario,
    points: Mapping[str, Point],
    dead: Collection[str] = (),
    measured: Corrections | None = None,
) -> RateForecast:
    stations = Stations.living(scenario, dead)
    margins, network, names = stations.margins(points, measured), stations.network, stations.names
    route = network.best_route(margins)

    def named(a: int, b: int, channel: int, flows: int, limits: bool = False) -> NamedHop:
        margin = float(margins[a, b])
        rate = float(network.rates.rate(margin))
        return NamedHop((names[a], names[b]), margin, rate, channel, flows, limits)

    carrying = {hop.b for hop in route.hops}
    tuned = {hop.b: hop.channel for hop in route.hops} | {hop.a: hop.channel for hop in route.hops}
    standing_by = []
    for b, a in network.planned.items():
        if b not in carrying and a in tuned:
            standing_by.append(named(a, b, tuned.setdefault(b, tuned[a]), 0))
    spare = network.spare_margin(margins, scenario.traffic.rate) if scenario.traffic else -math.inf
    return RateForecast(
        route.throughput,
        spare if spare > -math.inf else None,
        tuple(named(*hop, hop in route.limiting) for hop in route.hops),
        tuple(standing_by),
        tuple(HiddenTerminal(names[hop.a], names[hop.b], names[by]) for hop, by in route.hidden),
    )
