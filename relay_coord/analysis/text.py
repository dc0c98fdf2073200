"""Figures and tables for a terminal."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

MOST_ROWS = 24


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
        ["bytes", f"{summary['bytes']:,}"],
    ]
    if summary["coordination_cost"]:
        rows.append(["energy on coordination", energy(summary["coordination_cost"])])
    if "link_up_fraction" in summary:
        share = math.floor(1000 * summary["link_up_fraction"]) / 10  # 100% only if it never dropped
        rows.append(["steps with the link up", f"{share:g}%"])
    if summary.get("weakest_margin") is not None:
        rows.append(["weakest margin at the end", f"{summary['weakest_margin']:.1f} dB"])
    places = {
        f"{name} (dead)" if name in summary["dead"] else name: point
        for name, point in summary["final_positions"].items()
    }
    heading = f"{summary['policy']}, {summary['steps']:,} steps"
    if summary["incomplete"]:
        heading += f"\nthis tally may not cover the whole drive: {summary['incomplete']}"
    return f"{heading}\n\n{table(rows)}\n\n{positions_table('ended at', places)}"
