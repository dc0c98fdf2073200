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
from relay_coord.planning.planner import POLICIES
from relay_coord.planning.tradeoff import TradeoffPoint
from relay_coord.protocol.policies import hears_every_relay
from relay_coord.scenario.loading import load_scenario
from relay_coord.scenario.model import Scenario
from relay_coord.scenario.settings import STEPS
from relay_coord.sim.comparison import Comparison, compare
from relay_coord.sim.simulation import DEFAULT_STEPS
from relay_coord.viz import side_by_side
from relay_coord.viz.pictures import check_picture

EXAMPLE = "relay-coord compare three_bases --steps 500 --out figures"

FIGURES = ("gap_against_exchanges.png", "stage_cost.png", "energy.png", "paths.png")
COLUMNS = {
    "discounted_cost": ("discounted", energy),
    "gap": ("gap", percent),
    "worst_gap": ("worst gap", percent),
    "exchanges_per_step": ("exchanges", str),
    "total_cost": ("total", energy),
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
    figures = [arguments.out / name for name in FIGURES]
    check_picture(figures[0])
    with progress(total=len(POLICIES) * (steps + 1), unit="step", miniters=0) as bar:

        def show(work: str, more_steps: int) -> None:
            bar.set_description(work, refresh=False)
            bar.update(more_steps)

        result = compare(scenario, steps, show)
        show("drawing", 0)
        _draw(result, *figures)
    note(*(f"{policy}: {line}" for policy, lines in result.notes.items() for line in lines))
    if arguments.json:
        print_json({**result.summary(), "figures": [str(path) for path in figures]})
    else:
        print(_text(result, scenario, steps))
    note(f"drew {', '.join(FIGURES)} in {arguments.out}")
    return 0


def _draw(result: Comparison, gaps: Path, stage_costs: Path, totals: Path, paths: Path) -> None:
    planned = [
        TradeoffPoint(policy, outcome.exchanges_per_step, result.promised[policy].gap)
        for policy, outcome in result.outcomes.items()
        if not hears_every_relay(policy)
    ]
    side_by_side.draw_gap_against_exchanges(gaps, result.tradeoff_points, planned)
    side_by_side.draw_stage_costs(stage_costs, result.outcomes, "Links and driving")
    side_by_side.draw_totals(totals, result.outcomes)
    side_by_side.draw_trajectories(paths, result.outcomes)


def _text(result: Comparison, scenario: Scenario, steps: int) -> str:
    is_priced = scenario.cost.of_traffic(1, 1) > 0
    columns = {key: COLUMNS[key] for key in COLUMNS if is_priced or key != "coordination_cost"}
    rows = [["policy", *(heading for heading, _ in columns.values())]]
    for policy in result.outcomes:
        facts = result.facts(policy)
        rows.append([policy, *(written(facts[key]) for key, (_, written) in columns.items())])
    lines = [table(rows), ""]
    lines += [f"{policy} is refused: {reason}" for policy, reason in result.refused.items()]
    robots = "" if scenario.follows_the_model else ", for robots without limits"
    lines.append(f"Discounted cost and gaps are those of an endless run{robots}.")
    lines.append(f"Exchanges are those of a step. The columns after them add up {steps:,} steps.")
    if "optimal" in result.outcomes:
        lines.append("An exchange is with the neighbours, but under optimal with every relay.")
    return "\n".join([*lines, ""])
