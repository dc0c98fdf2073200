"""The options for faults, which `simulate` and `compare` share."""

import argparse
from typing import Any

from relay_coord.cli.common import add_settings
from relay_coord.errors import InputError, quoted
from relay_coord.scenario import parsers
from relay_coord.scenario import settings as s


def add_faults(parser: argparse.ArgumentParser) -> None:
    add_settings(parser, s.LOSS, s.DELAY, s.REPEAT)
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


def faults_in(arguments: argparse.Namespace) -> dict[str, Any]:
    """Return the keywords for `simulate`."""
    return {
        **{name: getattr(arguments, name) for name in ("loss", "delay", "repeat")},
        "kill": _schedule("--kill", arguments.kill),
        "revive": _schedule("--revive", arguments.revive),
        "extra_loss": _extra_loss(arguments.extra_loss),
    }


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
