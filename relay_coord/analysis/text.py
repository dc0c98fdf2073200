"""Figures and tables for a terminal."""

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

MOST_ROWS, MOST_EVENTS = 24, 10

_OTHER_COUNTS = {"messages_delivered": "  delivered", "messages_planned": "  in the plan"}


def table(rows: Sequence[Sequence[str]], left: int = 1) -> str:
    """Align the first `left` columns to the left, and the rest to the right."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return "\n".join(
        "  ".join(
            cell.ljust(width) if index < left else cell.rjust(width)
            for index, (cell, width) in enumerate(zip(row, widths, strict=True))
        ).rstrip()
        for row in rows
    )


def energy(value: float) -> str:
    return f"{value:,.0f}" if 1e4 <= abs(value) < 1e15 else f"{value:.5g}"


def megabits(rate: float) -> str:
    """Write Mbit/s to three figures, rounded down: what is shown does cross."""
    unit = 10.0 ** (math.floor(math.log10(rate)) - 2) if rate > 0 else 1.0
    return f"{math.floor(rate / unit + 1e-9) * unit:g}"


def percent(fraction: float | None) -> str:
    if fraction is None:
        return "unknown"
    if fraction < 1e-9:
        return "0%"
    return f"{fraction:,.0%}" if fraction >= 1 else f"{100 * fraction:.3g}%"


def positions_table(title: str, positions: Mapping[str, Sequence[float]]) -> str:
    rows = [
        [name, *(f"{round(value, 2) + 0.0:.2f}" for value in point)]
        for name, point in list(positions.items())[:MOST_ROWS]
    ]
    more = f"\nand {len(positions) - len(rows):,} more; --json has them all"
    return table([[title, "x (m)", "y (m)"], *rows]) + (more if len(positions) > len(rows) else "")


def summary_text(summary: Mapping[str, Any]) -> str:
    """Lay out an Outcome's summary."""
    rows = [
        ["energy spent", energy(summary["total_cost"])],
        ["  on links", energy(summary["link_cost"])],
        ["  on driving", energy(summary["move_cost"])],
        ["discounted", energy(summary["discounted_cost"])],
        ["exchanges a step", str(summary["exchanges_per_step"])],
        ["messages", f"{summary['messages']:,}"],
        *(
            [label, f"{summary[key]:,}"]
            for key, label in _OTHER_COUNTS.items()
            if summary.get(key) not in (None, summary["messages"])
        ),
        ["bytes", f"{summary['bytes']:,}"],
    ]
    if summary["coordination_cost"]:
        rows.append(["energy on coordination", energy(summary["coordination_cost"])])
    if "link_up_fraction" in summary:
        rows.append(["steps with the link up", _share(summary["link_up_fraction"])])
    if summary.get("weakest_margin") is not None:
        rows.append(["weakest margin at the end", f"{summary['weakest_margin']:.1f} dB"])
    if summary.get("throughput") is not None:
        rows.append(["throughput at the end", f"{megabits(summary['throughput'])} Mbit/s"])
    if summary.get("rate_met_fraction") is not None:
        rows.append(["steps with the rate met", _share(summary["rate_met_fraction"])])
    if "outages" in summary:
        rows += _link_rows(summary)
    if "timeline" in summary:
        rows.append(["hand-overs", f"{summary['hand_overs']:,}"])
    if lowest := summary.get("lowest_charge"):
        name = min(lowest, key=lowest.get)
        rows.append(["lowest charge", f"{_share(lowest[name])} ({name})"])
    rows.append(["contacts", f"{len(summary['contacts']):,}"])
    places = {
        f"{name} (dead)" if name in summary["dead"] else name: point
        for name, point in summary["final_positions"].items()
    }
    heading = f"{summary['policy']}, {summary['steps']:,} steps"
    if summary["incomplete"]:
        heading += f"\nthis tally may not cover the whole drive: {summary['incomplete']}"
    for name, fault in list(summary.get("policy_faults", {}).items())[:MOST_EVENTS]:
        heading += f"\n{name} stands still: {fault}"
    parts = [heading, table(rows), *_events(summary), positions_table("ended at", places)]
    return "\n\n".join(parts)


def _share(fraction: float) -> str:
    return f"{math.floor(1000 * fraction) / 10:g}%"  # 100% only if no step fell short


def _link_rows(summary: Mapping[str, Any]) -> list[list[str]]:
    if summary["first_linked"] is None:
        return [["first linked", "never"], ["longest outage", _seconds(summary["longest_outage"])]]
    return [
        ["first linked after", _seconds(summary["first_linked"])],
        ["outages since", f"{len(summary['outages']):,}"],
        ["longest outage", _seconds(summary["longest_outage"])],
    ]


def _events(summary: Mapping[str, Any]) -> Iterator[str]:
    """Yield a paragraph each for the worst margin, the outages and the contacts."""
    if worst := summary.get("worst_margin_at"):
        since = " once linked" if summary["first_linked"] else ""
        margin = f"{summary['worst_margin']:.1f} dB at {_seconds(worst['time'])}"
        yield f"worst margin{since}: {margin}, {_hop(worst)}"
    outages = [
        f"outage at {_seconds(outage['time'])}, "
        + (f"for {_seconds(outage['duration'])}" if outage["ended"] else "until the end")
        + f", {_hop(outage)}"
        for outage in summary.get("outages", ())
    ]
    contacts = [
        f"contact at {_seconds(contact['time'])}: {contact['robot']} touched "
        f"{contact['other'] or 'a wall'} at {_point(contact['position'])}"
        + (f", for {_seconds(contact['duration'])}" if contact["duration"] else "")
        for contact in summary["contacts"]
    ]
    for lines in filter(None, (outages, contacts)):
        if len(lines) > MOST_EVENTS:
            lines[MOST_EVENTS:] = [f"and {len(lines) - MOST_EVENTS:,} more; --json has them"]
        yield "\n".join(lines)


def _hop(event: Mapping[str, Any]) -> str:
    ends = zip(event["between"], event["positions"], strict=True)
    return "between " + " and ".join(f"{name} {_point(point)}" for name, point in ends)


def _point(point: Sequence[float]) -> str:
    return "({:.1f}, {:.1f})".format(*(round(value, 1) + 0.0 for value in point))


def _seconds(seconds: float) -> str:
    return f"{seconds:.8g} s"
