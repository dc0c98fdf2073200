"""relay-coord compare"""

import argparse
from dataclasses import replace
from pathlib import Path

from relay_coord.cli.common import add_json, add_scenario, add_settings, note, print_json, progress
from relay_coord.cli.faults import add_faults, faults_in
from relay_coord.errors import InputError
from relay_coord.files import check_writable
from relay_coord.scenario import settings as s
from relay_coord.scenario.loading import load_scenario
from relay_coord.sim.simulation import DEFAULT_STEPS
from relay_coord.study.plots import draw_first_seed, draw_summary
from relay_coord.study.running import RANDOM_STARTS, SEEDS, WORKERS, Study
from relay_coord.viz.plots.pictures import check_picture

EXAMPLE = "relay-coord compare paper --policies eap3,stream --loss 0.3 --seeds 20 --csv runs.csv"

FOLDER = Path("out", "compare")

POLICIES = s.Setting(
    "policies",
    lambda text: [s.POLICY.parse(name) for name in text.replace(",", " ").split()],
    None,
    "the policies to compare, with commas (default: all that are installed)",
)
STEPS = replace(s.STEPS, description=f"how many steps each run has (default: {DEFAULT_STEPS})")
SEED = replace(s.SEED, description="the first seed (default: 0)")


def configure(parser: argparse.ArgumentParser) -> None:
    add_scenario(parser)
    add_settings(parser, POLICIES, STEPS, SEEDS, SEED, RANDOM_STARTS)
    add_faults(parser)
    add_settings(parser, s.SOLVER, s.ROUNDS, WORKERS)
    parser.add_argument("--csv", type=Path, help="write a row for each run here")
    parser.add_argument("--plot", type=Path, help="draw the means and their differences here")
    parser.add_argument(
        "--out",
        type=Path,
        metavar="FOLDER",
        help=f"draw the first seed's paths and energy here (default: {FOLDER}, "
        "unless there is --plot or more than one seed)",
    )
    add_json(parser)


def run(arguments: argparse.Namespace) -> int:
    scenario, table, plot = load_scenario(arguments.scenario), arguments.csv, arguments.plot
    folder = arguments.out or (None if plot or arguments.seeds > 1 else FOLDER)
    if table and plot and table.resolve() == plot.resolve():
        raise InputError(f"--csv and --plot both name {table}; give two files")
    if table:
        check_writable(table)
    for path in filter(None, (plot, folder and folder / "paths.png")):
        check_picture(path)
    study = Study(scenario, arguments.policies, faults_in(arguments), vars(arguments))
    result, figures = study.result, []
    note(*(f"{policy}: {line}" for policy, made in result.plans.items() for line in made.notes))
    try:
        with progress(total=study.total_steps, unit="step", unit_scale=True) as bar:
            study.run(bar.update)
    except KeyboardInterrupt:
        if not result.rows:
            raise
    finally:
        if table and result.rows:
            result.write_csv(table)
            note(f"wrote {len(result.rows):,} rows to {table}")
    if folder and result.is_complete:
        figures = draw_first_seed(result, folder)
        note(f"drew {', '.join(path.name for path in figures)} in {folder}")
    if plot:
        draw_summary(result, plot)
        figures.append(plot)
        note(f"drew {plot}")
    if arguments.json:
        print_json({**result.summary(), "figures": [str(path) for path in figures]})
    else:
        print(result)
    return int(bool(result.failed)) if result.is_complete else 130
