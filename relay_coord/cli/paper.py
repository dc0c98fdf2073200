"""relay-coord paper"""

import argparse

from relay_coord.analysis.text import energy, table
from relay_coord.cli.common import add_json, add_out, note, print_json
from relay_coord.sim.paper import PRINTED, STEPS, as_published, by_the_model
from relay_coord.viz.plots.pictures import check_picture
from relay_coord.viz.plots.side_by_side import draw_stage_costs, draw_trajectories

EXAMPLE = "relay-coord paper --out figures"

LEGEND = f"""\
printed     the paper's total energy, cut to three digits
reproduced  computed as the paper did: links between relays count twice, over k = 0 ... {STEPS}
model       computed as every other command does: each link counts once, over {STEPS} steps"""


def configure(parser: argparse.ArgumentParser) -> None:
    add_out(parser, "paper")
    add_json(parser)


def run(arguments: argparse.Namespace) -> int:
    stage_costs = arguments.out / "stage_cost.png"
    trajectories = {policy: arguments.out / f"paths_{policy}.png" for policy in PRINTED}
    check_picture(stage_costs)
    published = {policy: as_published(policy) for policy in PRINTED}
    totals = {
        "printed": PRINTED,
        "published_conventions": {policy: published[policy].total_cost for policy in PRINTED},
        "model": {policy: by_the_model(policy).total_cost for policy in PRINTED},
    }
    draw_stage_costs(stage_costs, published, "The paper's scenario, by the paper's conventions")
    for policy, path in trajectories.items():
        draw_trajectories(path, {policy: published[policy]})
    if arguments.json:
        print_json({**totals, "figures": [str(p) for p in (stage_costs, *trajectories.values())]})
    else:
        rows = [[policy, *(energy(row[policy]) for row in totals.values())] for policy in PRINTED]
        print(f"{table([['policy', 'printed', 'reproduced', 'model'], *rows])}\n\n{LEGEND}\n")
    note(f"drew the stage costs and the four policies' paths in {arguments.out}")
    return 0
