"""relay-coord compare"""

import argparse
from pathlib import Path

from relay_coord.analysis.text import energy, percent, table
from relay_coord.cli.common import (
    add_json,
    add_out,
    add_scenario,
    add_settings,
    note,
    print_json,
    progress,
)
from relay_coord.lq.tradeoff import TradeoffPoint
from relay_coord.protocol.policies import hears_every_relay
from relay_coord.scenario.loading import load_scenario
from relay_coord.scenario.model import Scenario
from relay_coord.scenario.settings import STEPS
from relay_coord.sim.comparison import Comparison, compare
from relay_coord.sim.simulation import DEFAULT_STEPS
from relay_coord.supervisor.planner import POLICIES
from relay_coord.viz.plots import side_by_side
from relay_coord.viz.plots.pictures import check_picture

EXAMPLE = "relay-coord compare three_bases --steps 500 --out figures"

COLUMNS = {
    "discounted_cost": ("discounted", energy),
    "gap": ("gap", percent),
    "worst_gap": ("worst gap", percent),
    "exchanges_per_step": ("exchanges", str),
    "total_cost": ("total", energy),
    "link_up_fraction": ("link up", percent),
    "messages": ("messages", "{:,}".format),
    "bytes": ("bytes", "{:,}".format),
    "coordination_cost": ("coordination", energy),
}


def configure(parser: argparse.ArgumentParser) -> None:
    add_scenario(parser)
    add_settings(parser, STEPS)
    parser.set_defaults(steps=DEFAULT_STEPS)
    add_out(parser, "compare")
    add_json(parser)


def run(arguments: argparse.Namespace) -> int:
    scenario, steps = load_scenario(arguments.scenario), arguments.steps or DEFAULT_STEPS
    check_picture(arguments.out / "paths.png")
    with progress(total=len(POLICIES) * (steps + 1), unit="step", miniters=0) as bar:

        def show(work: str, more_steps: int) -> None:
            bar.set_description(work, refresh=False)
            bar.update(more_steps)

        result = compare(scenario, steps, show)
        show("drawing", 0)
        figures = _draw(result, arguments.out)
    note(*(f"{policy}: {line}" for policy, lines in result.notes.items() for line in lines))
    if arguments.json:
        print_json({**result.summary(), "figures": [str(path) for path in figures]})
    else:
        print(_text(result, scenario, steps))
    note(f"drew {', '.join(path.name for path in figures)} in {arguments.out}")
    return 0


def _draw(result: Comparison, folder: Path) -> list[Path]:
    names = ("gap_against_exchanges", "stage_cost", "energy", "paths")
    gaps, stage_costs, totals, paths = (folder / f"{name}.png" for name in names)
    side_by_side.draw_stage_costs(stage_costs, result.outcomes, "Links and driving")
    side_by_side.draw_totals(totals, result.outcomes)
    side_by_side.draw_trajectories(paths, result.outcomes)
    if not result.promised:
        return [stage_costs, totals, paths]
    planned = [
        TradeoffPoint(policy, outcome.exchanges_per_step, result.promised[policy].gap)
        for policy, outcome in result.outcomes.items()
        if not hears_every_relay(policy)
    ]
    side_by_side.draw_gap_against_exchanges(
        gaps, result.tradeoff_points, planned, result.mean_gaps, result.one_exchange_limit
    )
    return [gaps, stage_costs, totals, paths]


def _text(result: Comparison, scenario: Scenario, steps: int) -> str:
    is_shown = {
        **dict.fromkeys(("discounted_cost", "gap", "worst_gap"), bool(result.promised)),
        "link_up_fraction": scenario.radio is not None,
        "coordination_cost": scenario.cost.of_traffic(1, 1) > 0,
    }
    columns = {key: COLUMNS[key] for key in COLUMNS if is_shown.get(key, True)}
    rows = [["policy", *(heading for heading, _ in columns.values())]]
    for policy in result.outcomes:
        facts = result.facts(policy)
        rows.append([policy, *(written(facts[key]) for key, (_, written) in columns.items())])
    lines = [table(rows), ""]
    lines += [f"{policy} is refused: {reason}" for policy, reason in result.refused.items()]
    if result.promised:
        robots = "" if scenario.follows_the_model else ", for robots without limits"
        lines.append(f"Discounted cost and gaps are those of an endless run{robots}.")
    else:
        lines.append("No gaps are given: the optimum is known only without a map, at exponent 2.")
    lines.append(f"Exchanges are those of a step. The columns after them cover {steps:,} steps.")
    if "optimal" in result.outcomes:
        lines.append("An exchange is with the neighbours, but under optimal with every relay.")
    if result.one_exchange_limit is not None:
        means = ", ".join(f"{policy} {percent(gap)}" for policy, gap in result.mean_gaps.items())
        limit = percent(result.one_exchange_limit)
        lines.append(f"Mean gap over random offsets: {means}; the limit of one exchange {limit}.")
    return "\n".join([*lines, ""])
