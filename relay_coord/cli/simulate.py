"""relay-coord simulate"""

import argparse
import csv
import math
import shlex
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from itertools import count
from pathlib import Path

from relay_coord.analysis.outcome import Frame
from relay_coord.analysis.recording import check_recording
from relay_coord.analysis.text import summary_text
from relay_coord.cli.common import add_json, add_scenario, add_settings, note, print_json, progress
from relay_coord.cli.faults import add_faults, faults_in
from relay_coord.errors import InputError
from relay_coord.files import whole_file
from relay_coord.motion.base_path import path_duration
from relay_coord.scenario import settings as s
from relay_coord.scenario.loading import load_scenario
from relay_coord.scenario.model import Scenario
from relay_coord.sim.battery import batteries_of
from relay_coord.sim.simulation import DEFAULT_STEPS, STOPPED_BY_POLICY, simulate
from relay_coord.supervisor.planner import plan
from relay_coord.viz.plots.pictures import check_picture, draw_run

EXAMPLE = "relay-coord simulate paper --policy filter --loss 0.3 --kill relay3@200 --plot run.png"

STEPS = replace(
    s.STEPS,
    description=f"stop after this many steps (default: {DEFAULT_STEPS}, "
    "and on to the end of a lead's path)",
)


def configure(parser: argparse.ArgumentParser) -> None:
    add_scenario(parser)
    add_settings(parser, s.POLICY, s.SOLVER, s.ROUNDS, STEPS, s.SEED, s.HOME, s.EXPLORE)
    add_faults(parser)
    parser.add_argument("--csv", type=Path, help="write each relay's position at each step here")
    parser.add_argument(
        "--csv-bases", type=Path, metavar="CSV", help="write each base's position at each step here"
    )
    add_settings(parser, s.PLOT, s.RECORD)
    add_json(parser)


def run(arguments: argparse.Namespace) -> int:
    scenario = load_scenario(arguments.scenario, explore=arguments.explore)
    faults = faults_in(arguments)
    tables = [path.resolve() for path in (arguments.csv, arguments.csv_bases) if path]
    if len(set(tables)) < len(tables):
        raise InputError(f"--csv and --csv-bases both name {arguments.csv}; give two files")
    if arguments.plot:
        check_picture(Path(arguments.plot))
    if arguments.record:
        check_recording(Path(arguments.record))
    choices = {name: getattr(arguments, name) for name in ("solver", "rounds", "seed")}
    made = plan(scenario, arguments.policy, **choices)
    note(*made.notes)
    warnings.filterwarnings("ignore", f".* {STOPPED_BY_POLICY}")  # the summary says it
    columns = ["relay", "x", "y", "alive", *["charge"] * bool(batteries_of(scenario))]
    with (
        _csv_writer(arguments.csv, scenario, columns, _relay_rows) as relays,
        _csv_writer(arguments.csv_bases, scenario, ["base", "x", "y"], _base_rows) as bases,
        progress(total=(arguments.steps or _expected_steps(scenario)) + 1) as bar,
    ):
        outcome = simulate(
            made,
            arguments.steps,
            seed=arguments.seed,
            home=arguments.home,
            record=arguments.record,
            on_frame=lambda frame: (relays(frame), bases(frame), bar.update()),
            **faults,
        )
    if arguments.plot:
        draw_run(outcome, Path(arguments.plot))
    if arguments.json:
        print_json(outcome.summary())
    else:
        print(summary_text(outcome.summary()))
    if arguments.record:
        note(f"to see it: relay-coord report {shlex.quote(arguments.record)}")
    return int(bool(outcome.policy_faults))


def _expected_steps(scenario: Scenario) -> int:
    longest = max(path_duration(base) for base in scenario.bases)
    return max(DEFAULT_STEPS, math.ceil(longest / scenario.step_period))


def _relay_rows(scenario: Scenario, frame: Frame) -> Iterator[list[object]]:
    for name, point in zip(scenario.relay_named, frame.positions.tolist(), strict=False):
        charge = [frame.charges.get(name, "")] if frame.charges else []
        yield [name, *point, int(name not in frame.dead), *charge]


def _base_rows(scenario: Scenario, frame: Frame) -> Iterator[list[object]]:
    points = frame.positions[len(scenario.relays) :].tolist()
    for base, point in zip(scenario.bases, points, strict=True):
        yield [base.name, *point]


@contextmanager
def _csv_writer(
    path: Path | None,
    scenario: Scenario,
    columns: list[str],
    rows_of: Callable[[Scenario, Frame], Iterator[list[object]]],
) -> Iterator[Callable[[Frame], object]]:
    if path is None:
        yield lambda frame: None
        return
    with whole_file(path) as scratch, scratch.open("w", newline="") as file:
        table, steps = csv.writer(file), count()
        table.writerow(["step", "time", *columns])

        def write(frame: Frame) -> None:
            step = next(steps)
            time = round(step * scenario.step_period, 9)
            table.writerows([step, time, *row] for row in rows_of(scenario, frame))

        yield write
