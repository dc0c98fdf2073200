"""relay-coord init"""

import argparse
import os
import shlex
from functools import partial
from pathlib import Path

from relay_coord.cli.common import add_settings, note
from relay_coord.errors import InputError
from relay_coord.files import whole_file
from relay_coord.scenario import parsers
from relay_coord.scenario.settings import Setting
from relay_coord.scenario.starter import POINT, ROBOTS, starter

EXAMPLE = "relay-coord init lab.yaml --relays 3 --distance 6 --robot turtlebot3_burger"

RELAYS = Setting(
    "relays", partial(parsers.integer, low=1, high=10_000), 4, "how many relays (default: 4)"
)
DISTANCE = Setting(
    "distance",
    partial(parsers.number, low=0.1, high=100_000),
    10.0,
    "metres between the two bases (default: 10)",
)
ROBOT = Setting(
    "robot",
    partial(parsers.choice, choices=ROBOTS),
    POINT,
    f"{', '.join(ROBOTS)} (default: {POINT}, which has no limits)",
)


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "file", metavar="FILE", nargs="?", default="-", help="a new file (default: standard output)"
    )
    add_settings(parser, RELAYS, DISTANCE, ROBOT)


def run(arguments: argparse.Namespace) -> int:
    text = starter(arguments.relays, arguments.distance, arguments.robot)
    if arguments.file == "-":
        print(text, end="")
        return 0
    path = Path(arguments.file)
    if os.path.lexists(path):
        raise InputError(f"{path} exists already; name a new file, or delete that one first")
    with whole_file(path) as scratch:
        scratch.write_text(text, encoding="utf-8")
    note(f"wrote {path}; try `relay-coord plan {shlex.quote(str(path))}`")
    return 0
