"""relay-coord simulate"""

import argparse
import csv
from collections.abc import Callable, Iterator
from contextlib import contextmanager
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
from relay_coord.sim.simulation import DEFAULT_STEPS, simulate
from relay_coord.supervisor.planner import plan
from relay_coord.viz.plots.pictures import check_picture, draw_run

EXAMPLE = "relay-coord simulate paper --policy filter --loss 0.3 --kill relay3@200 --plot run.png"


def configure(parser: argparse.ArgumentParser) -> None:
    add_scenario(parser)
    add_settings(parser, s.POLICY, s.SOLVER, s.ROUNDS, s.STEPS, s.LOSS, s.DELAY, s.REPEAT, s.SEED)
    parser.set_defaults(steps=DEFAULT_STEPS)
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
    add_settings(parser, s.PLOT)
    add_json(parser)


def run(arguments: argparse.Namespace) -> int:
    scenario = load_scenario(arguments.scenario)
    kill, revive = _schedule("--kill", arguments.kill), _schedule("--revive", arguments.revive)
    extra_loss = _extra_loss(arguments.extra_loss)
    if arguments.plot:
        check_picture(Path(arguments.plot))
    choices = {name: getattr(arguments, name) for name in ("solver", "rounds", "seed")}
    made = plan(scenario, arguments.policy, **choices)
    note(*made.notes)
    faults = {name: getattr(arguments, name) for name in ("loss", "delay", "repeat", "seed")}
    with _csv_writer(arguments.csv, scenario) as write, progress(total=arguments.steps + 1) as bar:
        outcome = simulate(
            made,
            arguments.steps,
            kill=kill,
            revive=revive,
            extra_loss=extra_loss,
            on_frame=lambda frame: (write(frame), bar.update()),
            **faults,
        )
    if arguments.plot:
        draw_run(outcome, Path(arguments.plot))
    if arguments.json:
        print_json(outcome.summary())
    else:
        print(summary_text(outcome.summary()))
    return 0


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


@contextmanager
def _csv_writer(path: Path | None, scenario: Scenario) -> Iterator[Callable[[Frame], object]]:
    if path is None:
        yield lambda frame: None
        return
    with whole_file(path) as scratch, scratch.open("w", newline="") as file:
        rows, steps = csv.writer(file), count()
        rows.writerow(["step", "time", "relay", "x", "y", "alive"])

        def write(frame: Frame) -> None:
            step = next(steps)
            time = round(step * scenario.step_period, 9)
            for name, (x, y) in zip(scenario.relay_named, frame.positions.tolist(), strict=False):
                rows.writerow([step, time, name, x, y, int(name not in frame.dead)])

        yield write
