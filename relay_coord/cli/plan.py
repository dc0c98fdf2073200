"""relay-coord plan"""

import argparse
import json
import shlex
from dataclasses import asdict, fields
from pathlib import Path
from typing import Any

from relay_coord.analysis.rate_report import rate_facts, rate_text
from relay_coord.analysis.text import MOST_ROWS, energy, percent, positions_table, table
from relay_coord.cli.common import add_json, add_scenario, add_settings, note, print_json
from relay_coord.cli.plan_parts.energy import SHIFT, energy_facts, energy_text
from relay_coord.cli.plan_parts.schedule import schedule_facts, schedule_text
from relay_coord.geometry import xy
from relay_coord.lq.guarantees import Guarantees
from relay_coord.protocol.wire import encode_relay_plan
from relay_coord.scenario.loading import load_scenario
from relay_coord.scenario.settings import POLICY, ROUNDS, SOLVER
from relay_coord.scenario.site import require_saved_map
from relay_coord.supervisor.forecast import Forecast, forecast
from relay_coord.supervisor.outlook import energy_forecast
from relay_coord.supervisor.planner import Plan, plan

EXAMPLE = "relay-coord plan office --plot office.png"


def configure(parser: argparse.ArgumentParser) -> None:
    add_scenario(parser)
    add_settings(parser, POLICY, SOLVER, ROUNDS, SHIFT)
    parser.add_argument(
        "--plot", type=Path, metavar="FILE", help="draw the map, routes, places and coverage"
    )
    add_json(parser)


def run(arguments: argparse.Namespace) -> int:
    scenario = load_scenario(arguments.scenario)
    require_saved_map(scenario, "plan")
    if arguments.plot:
        from relay_coord.viz.plots.pictures import check_picture

        check_picture(arguments.plot)
    if len(scenario.relays) >= 1000:
        note(f"planning for {len(scenario.relays):,} relays...")
    made = plan(scenario, arguments.policy, solver=arguments.solver, rounds=arguments.rounds)
    foreseen = forecast(made)
    made.notes.extend(foreseen.notes)
    note(*made.notes)
    lasting = energy_forecast(made, arguments.shift)
    if arguments.json:
        print_json(_facts(made, foreseen) | energy_facts(lasting))
    else:
        print(_text(made, foreseen))
        if lasting:
            print(f"\n{energy_text(scenario, lasting, arguments.shift)}")
    if arguments.plot:
        from relay_coord.viz.plots.plan_figure import draw_plan

        draw_plan(made, arguments.plot)
        note(f"drew {arguments.plot}")
    elif scenario.map and not arguments.json:
        note(f"to see it: relay-coord plan {shlex.quote(scenario.source)} --plot plan.png")
    return 0


def _facts(made: Plan, foreseen: Forecast) -> dict[str, Any]:
    messages, size = made.traffic()
    promised = _guarantees(made)
    settling = promised["settling_steps"]
    return {
        "policy": made.policy,
        "exchanges_per_step": made.exchanges_per_step,
        "messages_per_step": messages,
        "bytes_per_step": size,
        "coordination_cost_per_step": made.scenario.cost.of_traffic(messages, size),
        **promised,
        "settling_time": None if settling is None else settling * made.scenario.step_period,
        "resting_positions": made.resting_positions,
        **_link_facts(made),
        **(schedule_facts(made, foreseen) if made.scenario.map or made.scenario.radio else {}),
        "gains": _gains(made),
        **rate_facts(made),
        "notes": made.notes,
    }


def _guarantees(made: Plan) -> dict[str, Any]:
    if made.has_guarantees:
        return asdict(made.guarantees)
    unproved = dict.fromkeys(field.name for field in fields(Guarantees))
    return unproved | {"longest_link": max(link.length for link in made.links)}


def _link_facts(made: Plan) -> dict[str, Any]:
    if not (made.scenario.map or made.scenario.radio):
        return {}
    facts: dict[str, Any] = {"links": [asdict(link) for link in made.links]}
    facts["weakest_margin"] = made.weakest_margin
    if (made.weakest_margin or 0) < 0:
        facts["relays_needed"] = made.relays_needed
    return facts | {"routes": [list(map(xy, route)) for route in made.plan_summary().routes]}


def _gains(made: Plan) -> dict[str, Any] | None:
    """Return what each relay is sent; None for an `optimal` so large that it is mostly gains."""
    if made.policy == "optimal" and len(made.scenario.relays) > 500:
        return None
    return {
        relay_plan.relay: json.loads(encode_relay_plan(relay_plan))["gains"]
        for relay_plan in made.relay_plans()
    }


def _text(made: Plan, foreseen: Forecast) -> str:
    scenario = made.scenario
    parts = [f"{made.policy} for {scenario.source}"]
    if made.has_guarantees:
        parts.append(_guarantees_table(made))
    parts.append(positions_table("comes to rest", made.resting_positions))
    if scenario.map or scenario.radio:
        parts += [_links_table(made), "\n".join([_verdict(made), *schedule_text(made, foreseen)])]
    parts += rate_text(made)
    if not scenario.is_empty_plane:
        parts.append("Costs and times are proved only for an empty plane; `simulate` has these.")
    elif not made.has_guarantees:
        parts.append(f"These places need the least power. Nothing is proved of {made.policy}.")
    elif not scenario.follows_the_model:
        parts.append(
            "Costs and times are those of robots without limits; `simulate` has these robots'."
        )
    return "\n\n".join(parts)


def _links_table(made: Plan) -> str:
    links, rows = made.links, [["link", "length (m)", "walls", "loss (dB)", "margin (dB)"]]
    for link in links[:MOST_ROWS]:
        decibels = ("" if value is None else f"{value:.1f}" for value in (link.loss, link.margin))
        rows.append([" - ".join(link.ends), f"{link.length:.2f}", str(link.walls), *decibels])
    shown = [0, 1, *([2] if made.scenario.map else []), *([3, 4] if made.scenario.radio else [])]
    more = len(links) - MOST_ROWS
    text = table([[row[column] for column in shown] for row in rows])
    return f"{text}\nand {more:,} more; --json has them all" if more > 0 else text


def _verdict(made: Plan) -> str:
    margin = made.weakest_margin
    if margin is None:
        return "Add a `radio` to weigh the walls, and to see whether the links hold."
    if margin >= 0:
        return f"The link holds, with a weakest margin of {margin:.1f} dB."
    if made.scenario.traffic:  # what would help is said of the rate
        return f"The link does not hold: it is {-margin:.1f} dB short."
    remedy = "more relays do not help: raise tx_power, or move the bases"
    if made.relays_needed:
        remedy = f"{made.relays_needed:,} relays would do"
    return f"The link does not hold: it is {-margin:.1f} dB short; {remedy}."


def _guarantees_table(made: Plan) -> str:
    promised, scenario = made.guarantees, made.scenario
    messages, size = made.traffic()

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
    return table(rows, left=2)
