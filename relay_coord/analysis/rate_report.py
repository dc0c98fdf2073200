"""What `plan` says of throughput, as text and as JSON."""

import math
from collections.abc import Sequence
from dataclasses import asdict
from functools import cached_property
from typing import Any

from relay_coord.analysis.text import MOST_ROWS, megabits, table
from relay_coord.errors import some_of
from relay_coord.placement.link_tree import closing_link
from relay_coord.placement.rate_forecast import NamedHop, RateForecast
from relay_coord.placement.throughput import Stations
from relay_coord.supervisor.planner import Plan
from relay_coord.supervisor.rate_plan import (
    MoreChannels,
    at_the_end_of_paths,
    forecast_of,
    more_channels,
    relays_for_rate,
)


def rate_facts(made: Plan) -> dict[str, Any]:
    if report := _report(made):
        return report.facts()
    return {"throughput": None} if made.scenario.radio else {}


def rate_text(made: Plan) -> list[str]:
    """Return paragraphs; none if the scenario has no throughput."""
    return report.paragraphs() if (report := _report(made)) else []


def _report(made: Plan) -> "_Report | None":
    forecast = forecast_of(made)
    return _Report(made, forecast) if forecast else None


class _Report:
    def __init__(self, made: Plan, forecast: RateForecast) -> None:
        self._made, self._scenario, self._forecast = made, made.scenario, forecast
        self._rate = made.scenario.traffic.rate if made.scenario.traffic else None
        self._is_met = self._rate is None or forecast.throughput >= self._rate

    def facts(self) -> dict[str, Any]:
        forecast = self._forecast
        facts = {
            "throughput": forecast.throughput,
            "hops": [asdict(hop) for hop in forecast.route],
            "standing_by": [hop.ends[1] for hop in forecast.standing_by],
            "channels": forecast.channels,
            "hidden_terminals": [asdict(each) for each in forecast.hidden_terminals],
        }
        if self._at_the_end:
            facts["throughput_at_the_end"] = self._at_the_end._forecast.throughput
        if self._rate is None:
            return facts
        wanting = self._wanting
        channels = wanting._more_channels if not wanting._is_met else None
        return facts | {
            "rate_met": wanting._is_met,
            "rate_margin": wanting._forecast.rate_margin,
            "relays_needed": wanting._relays_needed,
            "with_more_channels": channels and asdict(channels),
        }

    def paragraphs(self) -> list[str]:
        route, lines = self._forecast.route, [self._verdict()]
        if self._at_the_end:
            verdict = self._at_the_end._verdict()
            lines.append(f"At the end of the `path`, {verdict[0].lower()}{verdict[1:]}")
        return [*([self._table(route)] if route else []), "\n".join(lines)]

    @cached_property
    def _at_the_end(self) -> "_Report | None":
        there = at_the_end_of_paths(self._made)
        return _report(there) if there else None

    @property
    def _wanting(self) -> "_Report":
        """This report, or that for the end of a lead's path if the rate has less margin there."""
        return min(self, self._at_the_end or self, key=lambda report: report._margin)

    @property
    def _margin(self) -> float:
        return -math.inf if self._forecast.rate_margin is None else self._forecast.rate_margin

    @cached_property
    def _relays_needed(self) -> int | None:
        return relays_for_rate(self._made)

    @cached_property
    def _more_channels(self) -> MoreChannels | None:
        return more_channels(self._made)

    def _table(self, route: Sequence[NamedHop]) -> str:
        columns = {
            "traffic crosses": [" - ".join(hop.ends) for hop in route],
            "margin (dB)": [f"{hop.margin:.1f}" for hop in route],
            "alone (Mbit/s)": [megabits(hop.rate) for hop in route],
        }
        if self._scenario.modem.channels > 1:
            columns["channel"] = [str(hop.channel) for hop in route]
        if len(self._scenario.bases) > 2:
            columns["flows"] = [str(hop.flows) for hop in route]
        columns["limits it"] = ["yes" if hop.limits else "" for hop in route]
        rows = [list(columns), *zip(*columns.values(), strict=True)]
        lines = [table(rows[: MOST_ROWS + 1])]
        if len(route) > MOST_ROWS:
            lines.append(f"and {len(route) - MOST_ROWS:,} more; --json has them all")
        if spurs := self._forecast.standing_by:
            tuned = " (channel {})" if "channel" in columns else ""
            names = some_of(hop.ends[1] + tuned.format(hop.channel) for hop in spurs)
            lines.append(f"Standing by, since more hops would carry less: {names}.")
        return "\n".join(lines)

    def _verdict(self) -> str:
        forecast, bases = self._forecast, self._scenario.bases
        each = f" between {bases[0].name} and each other base" if len(bases) > 2 else ""
        carried = f"throughput is {megabits(forecast.throughput)} Mbit/s{each}"
        if self._rate is None:
            margin = min((hop.margin for hop in forecast.route), default=None)
            weakest = "" if margin is None else f", over hops with {margin:.1f} dB or more"
            return f"The {carried}{weakest}."
        if self._is_met:
            spare = f"every hop may lose {forecast.rate_margin:.1f} dB"
            needed = self._relays_needed
            fewer = needed and needed < len(self._scenario.relays) and not self._at_the_end
            enough = f" The fewest that carry it: {_relays(needed)}." if needed and fewer else ""
            return f"{self._rate:g} Mbit/s will cross: the {carried}, and {spare}.{enough}"
        return (
            f"{self._rate:g} Mbit/s will not cross: the {carried}{self._limit()}.\n{self._help()}"
        )

    def _limit(self) -> str:
        limiting = [hop for hop in self._forecast.route if hop.limits]
        if not limiting:
            return ", since no hops join the bases"
        slowest = " - ".join(min(limiting, key=lambda hop: hop.rate / hop.flows).ends)
        if len(limiting) == 1:
            return f", which is all that {slowest} carries"
        return f", since {len(limiting)} hops take turns; {slowest} takes longest"

    def _help(self) -> str:
        scenario = self._scenario
        if closing_link(scenario) or not Stations.living(scenario).links_all_bases:
            return "Relays are placed for a rate only if `links` is a chain or a tree of all bases."
        relays, more = self._relays_needed, self._more_channels
        remedies = [f"{_relays(relays)} would do"] if relays else []
        if more:
            present = len(scenario.relays)
            fleet = "this fleet" if more.relays <= present else _relays(more.relays)
            remedies.append(f"{fleet} with `channels: {more.channels}`")
        if not remedies:
            return (
                "Neither more relays nor more channels help: give the radio more `tx_power`, "
                "`width` or `streams`, move the bases, or ask for less."
            )
        if relays:
            return ", or ".join(remedies) + "."
        return f"No number of relays is enough, but {remedies[0]} would do."


def _relays(count: int) -> str:
    return f"{count} relay{'s' if count > 1 else ''}"
