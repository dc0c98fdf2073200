"""relay-coord simulate"""

import argparse
import csv
import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from itertools import count
from pathlib import Path

from relay_coord.analysis.outcome import Frame
from relay_coord.analysis.text import summary_text
from relay_coord.cli.common import add_json, add_scenario, add_settings, note, print_json, progress
from relay_coord.errors import InputError, quoted
from relay_coord.files import whole_file
from relay_coord.scenario import parsers
from relay_coord.scenario import settings as s
from relay_coord.scenario.loading import load_scenario
from relay_coord.scenario.model import Scenario
from relay_coord.sim.base_path import path_duration
from relay_coord.sim.simulation import DEFAULT_STEPS, simulate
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
    add_settings(parser, s.POLICY, s.SOLVER, s.ROUNDS, STEPS, s.LOSS, s.DELAY, s.REPEAT, s.SEED)
    for option, verb in (("--kill", "kill"), ("--revive", "start again")):
        parser.add_argument(
            option,
            action="append",
            default=[],
            metavar="NAME@STEP",
            help=f"{verb} a relay, or the planner, at a step; may be repeated",
        )
    parser.add_argument(
        "--extra-loss",
        action="append",
        default=[],
        metavar="WHERE:DB",
        help="signal loss that no map shows, on the link NAME,NAME or through the disc X,Y,RADIUS; "
        "may be repeated",
    )
    parser.add_argument("--csv", type=Path, help="write each relay's position at each step here")
    parser.add_argument(
        "--csv-bases", type=Path, metavar="CSV", help="write each base's position at each step here"
    )
    add_settings(parser, s.PLOT)
    add_json(parser)


def run(arguments: argparse.Namespace) -> int:
    scenario = load_scenario(arguments.scenario)
    kill, revive = _schedule("--kill", arguments.kill), _schedule("--revive", arguments.revive)
    extra_loss = _extra_loss(arguments.extra_loss)
    tables = [path.resolve() for path in (arguments.csv, arguments.csv_bases) if path]
    if len(set(tables)) < len(tables):
        raise InputError(f"--csv and --csv-bases both name {arguments.csv}; give two files")
    if arguments.plot:
        check_picture(Path(arguments.plot))
    choices = {name: getattr(arguments, name) for name in ("solver", "rounds", "seed")}
    made = plan(scenario, arguments.policy, **choices)
    note(*made.notes)
    faults = {name: getattr(arguments, name) for name in ("loss", "delay", "repeat", "seed")}
    with (
        _csv_writer(arguments.csv, scenario, ["relay", "x", "y", "alive"], _relay_rows) as relays,
        _csv_writer(arguments.csv_bases, scenario, ["base", "x", "y"], _base_rows) as bases,
        progress(total=(arguments.steps or _expected_steps(scenario)) + 1) as bar,
    ):
        outcome = simulate(
            made,
            arguments.steps,
            kill=kill,
            revive=revive,
            extra_loss=extra_loss,
            on_frame=lambda frame: (relays(frame), bases(frame), bar.update()),
            **faults,
        )
    if arguments.plot:
        draw_run(outcome, Path(arguments.plot))
    if arguments.json:
        print_json(outcome.summary())
    else:
        print(summary_text(outcome.summary()))
    return 0


def _expected_steps(scenario: Scenario) -> int:
    longest = max(path_duration(base) for base in scenario.bases)
    return max(DEFAULT_STEPS, math.ceil(longest / scenario.step_period))


def _schedule(option: str, entries: list[str]) -> dict[str, int]:
    schedule = {}
    for entry in entries:
        name, _, step = entry.replace(":", "@").partition("@")
        if not step or name in schedule:
            raise InputError(f"{option} {quoted(entry)}: give each name once, as in relay3@200")
        schedule[name] = s.STEP.read(step)
    return schedule


def _extra_loss(entries: list[str]) -> dict[tuple[str, ...], float]:
    losses = {}
    for entry in entries:
        where, _, decibels = entry.partition(":")
        if not decibels or (key := tuple(where.split(","))) in losses:
            raise InputError(
                f"--extra-loss {quoted(entry)}: give each link or region once, "
                "as in relay1,relay2:12 or 5,0,1.5:12"
            )
        losses[key] = parsers.number(decibels)
    return losses


def _relay_rows(scenario: Scenario, frame: Frame) -> Iterator[list[object]]:
    for name, point in zip(scenario.relay_named, frame.positions.tolist(), strict=False):
        yield [name, *point, int(name not in frame.dead)]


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
