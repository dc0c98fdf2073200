"""A comparison for a terminal."""

import math
from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING

from relay_coord.analysis.text import energy, percent, table
from relay_coord.study.intervals import ROUNDING, Mean

if TYPE_CHECKING:
    from relay_coord.study.comparison import Comparison

JUDGED = {"total_cost": 1, "link_up_fraction": -1}
"""The measures that get a verdict: 1 if less is better, −1 if more is."""


def _count(value: float) -> str:
    return f"{value:,.0f}"


def _share(fraction: float) -> str:
    return f"{math.floor(1000 * fraction + ROUNDING) / 10:g}%"  # 100% only if it never dropped


_PROMISES: dict[str, tuple[str, Callable[..., str]]] = {
    "discounted_cost": ("discounted", energy),
    "gap": ("gap", percent),
    "worst_gap": ("worst gap", percent),
}
_MEASURES: dict[str, tuple[str, Callable[..., str]]] = {
    "exchanges_per_step": ("exchanges", _count),
    "total_cost": ("total", energy),
    "discounted_cost": ("discounted", energy),
    "link_up_fraction": ("link up", _share),
    "messages": ("messages", _count),
    "messages_delivered": ("delivered", _count),
    "bytes": ("bytes", _count),
    "coordination_cost": ("coordination", energy),
}


def as_text(result: "Comparison") -> str:
    if not result.rows:
        return "No run has ended.\n"
    # The promises are about the scenario's own start with a perfect radio, not about other runs.
    has_promises = result.is_plain and bool(result.theory.promised)
    has_promises = has_promises and result.theory.promised.keys() == result.plans.keys()
    parts = [_table(result, has_promises)]
    if len(result.seeds) > 1:
        parts += [_verdicts(result, measure) for measure in JUDGED if measure in result.measures]
    remarks = [*_exceptions(result), *_legend(result, has_promises)]
    return "\n\n".join(filter(None, [*parts, "\n".join(remarks)])) + "\n"


def _table(result: "Comparison", has_promises: bool) -> str:
    is_shown = {
        "discounted_cost": not has_promises,
        "messages_delivered": result.values("messages_delivered") != result.values("messages"),
        "coordination_cost": result.scenario.cost.of_traffic(1, 1) > 0,
    }
    policies = list(result.means())
    columns = [["policy", *policies]]
    for key, (heading, written) in _PROMISES.items() if has_promises else ():
        promised = result.theory.promised
        columns.append([heading, *(written(getattr(promised[p], key)) for p in policies)])
    for key, (heading, written) in _MEASURES.items():
        if key in result.measures and is_shown.get(key, True):
            means = result.means(key)
            columns.append([heading, *(_with_interval(means[p], written) for p in policies)])
    return table(list(zip(*columns, strict=True)))


def _with_interval(mean: Mean, written: Callable[..., str]) -> str:
    if mean.half_width <= ROUNDING * abs(mean.mean):
        return written(mean.mean)
    if written is _share:
        return f"{written(mean.mean)} ± {100 * mean.half_width:.2g}"
    half = f"{mean.half_width:,.0f}" if mean.half_width >= 10 else f"{mean.half_width:.2g}"
    return f"{written(mean.mean)} ± {half}"


def _verdicts(result: "Comparison", measure: str) -> str:
    best, others = result.against_best(measure, JUDGED[measure])
    if not others:
        return ""
    is_share = measure == "link_up_fraction"
    whole, unit = (1.0, " points") if is_share else (result.means(measure)[best].mean or 1.0, "%")
    rows = [[f"{_MEASURES[measure][0]}, against {best}", "", ""]]
    for policy, difference in others.items():
        size = f"{100 * difference.mean / whole:+.3g}{unit}"
        if difference.half_width > ROUNDING * whole:
            size += f" ± {100 * difference.half_width / whole:.2g}"
        verdict = "within the noise" if difference.within_noise else "worse"
        if difference.runs < 2:
            verdict = "too few runs to tell"
        elif difference.low == difference.high == 0:
            verdict = "the same"
        rows.append([f"  {policy}", size, verdict])
    return table(rows, left=3)


def _exceptions(result: "Comparison") -> Iterator[str]:
    if not result.is_complete:
        runs = len(result.seeds) * len(result.plans)
        yield f"Only {len(result.rows):,} of {runs:,} runs have ended."
    for policy, reason in result.refused.items():
        yield f"{policy} is refused: {reason}"
    for policy, fault in result.failed.items():
        yield f"{policy} failed, and is not ranked: {fault}"
    if row := next((row for row in result.rows if row["incomplete"]), None):
        yield f"The runs may not cover the whole drive. Under {row['policy']}, {row['incomplete']}."


def _legend(result: "Comparison", has_promises: bool) -> Iterator[str]:
    if has_promises:
        robots = "" if result.scenario.follows_the_model else ", for robots without limits"
        yield f"Discounted cost and gaps are those of an endless run{robots}."
    elif not result.scenario.is_empty_plane:
        yield "No gaps are given: the optimum is known only without a map, at exponent 2."
    yield f"Exchanges are those of a step. The columns after them cover {result.steps:,} steps."
    if "optimal" in result.plans:
        yield "An exchange is with the neighbours, but under optimal with every relay."
    yield from _unsent(result)
    yield from _noise(result)
    if has_promises and (limit := result.theory.one_exchange_limit) is not None:
        means = ", ".join(f"{p} {percent(gap)}" for p, gap in result.theory.mean_gaps.items())
        yield f"Mean gap over random offsets: {means}; the limit of one exchange {percent(limit)}."


def _unsent(result: "Comparison") -> Iterator[str]:
    sent, planned = result.means("messages"), result.means("messages_planned")
    shares = {p: sent[p].mean / planned[p].mean for p in sent if planned[p].mean}
    if fewer := [f"{policy} {share:.0%}" for policy, share in shares.items() if share < 0.99]:
        yield f"Of the messages in their plans, they sent: {', '.join(fewer)}."
        yield "A relay that misses a round skips the rest, and one at rest or dead says less."


def _noise(result: "Comparison") -> Iterator[str]:
    if len(result.seeds) == 1:
        if not result.is_plain or result.scenario.radio:
            yield "This is one seed. Run more to tell a difference from noise."
    elif any(mean.half_width > ROUNDING * abs(mean.mean) for mean in result.means().values()):
        seeds = max(mean.runs for mean in result.means().values())
        yield f"± is the 95% interval over {'' if result.is_complete else 'up to '}{seeds:,} seeds."
        yield "Differences are taken seed by seed; their intervals hold for all pairs at once."
    elif result.is_complete:
        yield "Every seed gave the same total. Add loss or random starts to see a spread."
