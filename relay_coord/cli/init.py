"""relay-coord init"""

import argparse
import os
import re
import shlex
from dataclasses import replace
from functools import partial
from pathlib import Path

from relay_coord.cli.common import add_settings, note
from relay_coord.errors import InputError, quoted
from relay_coord.files import whole_file
from relay_coord.geometry import Point
from relay_coord.radio.model import RADIO_PRESETS
from relay_coord.scenario import parsers
from relay_coord.scenario.settings import Setting
from relay_coord.scenario.site import MOST_ON_A_MAP, radio_model
from relay_coord.scenario.starter import POINT, ROBOTS, body_on_a_map, map_starter, starter
from relay_coord.world.map_file import load_map

EXAMPLE = "relay-coord init lab.yaml --relays 3 --distance 6 --robot turtlebot3_burger"


def _point(text: str) -> Point:
    parts = re.split(r"\s*,\s*|\s+", text.strip("[]() "))
    if len(parts) != 2:
        raise InputError(f"{quoted(text)} is not a point; write X,Y in metres, as in 2.5,-4")
    x, y = (parsers.number(part, -1e8, 1e8) for part in parts)
    return complex(x, y)


RELAYS = Setting(
    "relays",
    partial(parsers.integer, low=1, high=10_000),
    4,
    "how many relays (default: 4; with --map, enough for the link to hold)",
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
    f"{', '.join(ROBOTS)} (default: {POINT}, which has no limits, or is a disc on a map)",
)
MAP = Setting("map", str, None, "a map_server YAML file; needs --from and --to")
FROM = Setting("from", _point, None, "X,Y of the first base on the map; the relays start near it")
TO = Setting("to", _point, None, "X,Y of the second base")
RADIO = Setting(
    "radio",
    partial(parsers.choice, choices=tuple(RADIO_PRESETS)),
    "wifi_office",
    f"with --map: {', '.join(RADIO_PRESETS)} (default: wifi_office)",
)


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "file", metavar="FILE", nargs="?", default="-", help="a new file (default: standard output)"
    )
    optional = (replace(each, default=None) for each in (RELAYS, DISTANCE, MAP, FROM, TO, RADIO))
    add_settings(parser, ROBOT, *optional)
    # argparse would take the point -3,4 for an option.
    parser._negative_number_matcher = re.compile(r"-[\d.]")


def run(arguments: argparse.Namespace) -> int:
    path = None if arguments.file == "-" else Path(arguments.file)
    if path and os.path.lexists(path):
        raise InputError(f"{path} exists already; name a new file, or delete that one first")
    text = _on_a_map(vars(arguments), path) if arguments.map else _on_a_plane(vars(arguments))
    if path is None:
        print(text, end="")
        return 0
    with whole_file(path) as scratch:
        scratch.write_text(text, encoding="utf-8")
    note(f"wrote {path}; try `relay-coord plan {shlex.quote(str(path))}`")
    return 0


def _on_a_plane(given: dict) -> str:
    for name in ("from", "to", "radio"):
        if given[name] is not None:
            raise InputError(f"--{name} needs --map")
    return starter(RELAYS.read(given["relays"]), DISTANCE.read(given["distance"]), given["robot"])


def _on_a_map(given: dict, path: Path | None) -> str:
    from relay_coord.supervisor.map_starter import chain_starts

    ends, preset = (given["from"], given["to"]), RADIO.read(given["radio"])
    if None in ends:
        raise InputError("--map needs --from X,Y and --to X,Y: where the two bases stand")
    if given["distance"] is not None:
        raise InputError("--distance does not go with --map; --from and --to place the bases")
    if (given["relays"] or 0) > MOST_ON_A_MAP:
        raise InputError(f"--relays: up to {MOST_ON_A_MAP} can be placed on a map")
    occupancy, notes = load_map(given["map"])
    note(*notes)
    radio, body = radio_model({"preset": preset}), body_on_a_map(given["robot"])
    starts = chain_starts(occupancy, radio, ends, *body, given["relays"])
    map_file = Path(os.path.expanduser(given["map"]))
    name = str(map_file.parent.resolve() / map_file.name)
    if path and not map_file.is_absolute():
        name = os.path.relpath(name, path.parent.resolve())
    return map_starter(name, preset, ends, starts, given["robot"])
