"""relay-coord plan"""

import argparse
import json
from dataclasses import asdict
from typing import Any

from relay_coord.analysis.text import energy, percent, positions_table, table
from relay_coord.cli.common import add_json, add_scenario, add_settings, note, print_json
from relay_coord.planning.planner import Plan, plan
from relay_coord.protocol.wire import encode_relay_plan
from relay_coord.scenario.loading import load_scenario
from relay_coord.scenario.settings import POLICY, ROUNDS, SOLVER

EXAMPLE = "relay-coord plan paper --policy filter"


def configure(parser: argparse.ArgumentParser) -> None:
    add_scenario(parser)
    add_settings(parser, POLICY, SOLVER, ROUNDS)
    add_json(parser)


def run(arguments: argparse.Namespace) -> int:
    scenario = load_scenario(arguments.scenario)
    if len(scenario.relays) >= 1000:
        note(f"planning for {len(scenario.relays):,} relays...")
    made = plan(scenario, arguments.policy, solver=arguments.solver, rounds=arguments.rounds)
    note(*made.notes)
    if arguments.json:
        print_json(_facts(made))
    else:
        print(_text(made))
    return 0


def _facts(made: Plan) -> dict[str, Any]:
    messages, size = made.design.traffic()
    settling = made.guarantees.settling_steps
    return {
        "policy": made.policy,
        "exchanges_per_step": made.exchanges_per_step,
        "messages_per_step": messages,
        "bytes_per_step": size,
        "coordination_cost_per_step": made.scenario.cost.of_traffic(messages, size),
        **asdict(made.guarantees),
        "settling_time": None if settling is None else settling * made.scenario.step_period,
        "resting_positions": made.resting_positions,
        "gains": _gains(made),
        "notes": made.notes,
    }


def _gains(made: Plan) -> dict[str, Any] | None:
    """Return what each relay is sent; None for an `optimal` so large that it is mostly gains."""
    if made.policy == "optimal" and len(made.scenario.relays) > 500:
        return None
    return {
        relay_plan.relay: json.loads(encode_relay_plan(relay_plan))["gains"]
        for relay_plan in made.relay_plans()
    }


def _text(made: Plan) -> str:
    promised, scenario = made.guarantees, made.scenario
    messages, size = made.design.traffic()

    def after(steps: int | None) -> str:
        return (
            "never" if steps is None else f"{steps:,} steps ({steps * scenario.step_period:,.1f} s)"
        )

    rows = [
        ["discounted cost", energy(promised.discounted_cost)],
        ["the optimum's", energy(promised.optimal_cost)],
        ["gap", percent(promised.gap)],
        ["gap from the worst start", percent(promised.worst_gap)],
        ["stability margin", f"{promised.stability_margin:.3g}"],
        ["exchanges a step", f"{made.exchanges_per_step} ({messages:,} messages, {size:,} bytes)"],
        ["longest link at rest", f"{promised.longest_link:,.2f} m"],
        ["settles after", after(promised.settling_steps)],
        ["moving has paid after", after(promised.break_even_step)],
    ]
    if promised.paper_bound is not None:
        excess = energy(promised.discounted_cost - promised.optimal_cost)
        rows.insert(
            4, ["the paper's bound", f"{energy(promised.paper_bound)} on an excess of {excess}"]
        )
    if coordination := scenario.cost.of_traffic(messages, size):
        rows.append(["coordination, a step", energy(coordination)])
    places = positions_table("comes to rest", made.resting_positions)
    text = f"{made.policy} for {scenario.source}\n\n{table(rows, left=2)}\n\n{places}"
    if not scenario.follows_the_model:
        text += (
            "\n\nCosts and times are those of robots without limits; `simulate` has these robots'."
        )
    return text
