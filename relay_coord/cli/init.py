"""relay-coord init"""

import argparse
import os
import shlex
from dataclasses import replace
from functools import partial
from pathlib import Path

from relay_coord.cli.common import add_settings, note
from relay_coord.cli.points import FROM, RADIO, allow_negative_points, made_free, read_point
from relay_coord.errors import InputError
from relay_coord.files import check_writable, whole_file
from relay_coord.geometry import Point
from relay_coord.radio.model import RadioModel
from relay_coord.radio.rates import Modem
from relay_coord.scenario import parsers
from relay_coord.scenario.loading import parse_scenario
from relay_coord.scenario.settings import Setting
from relay_coord.scenario.site import MOST_ON_A_MAP, radio_model, starter_radio
from relay_coord.scenario.starter import (
    POINT,
    ROBOTS,
    body_on_a_map,
    map_starter,
    starter,
    with_traffic,
)
from relay_coord.scenario.traffic import rate_refusal
from relay_coord.world.map_file import load_map
from relay_coord.world.occupancy import OccupancyMap

EXAMPLE = "relay-coord init lab.yaml --relays 3 --distance 6 --robot turtlebot3_burger"


RELAYS = Setting(
    "relays",
    partial(parsers.integer, low=1, high=10_000),
    4,
    "how many relays (default: 4; with --map or --rate, enough)",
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
MAP = Setting("map", str, None, "a map_server YAML file; click on it, or give --from and --to")
TO = Setting("to", read_point, None, "X,Y of the second base")
LEAD = Setting(
    "lead",
    parsers.boolean,
    False,
    "put the second base on a robot, which drives there from the first",
)
RATE = Setting(
    "rate", parsers.number, None, "the Mbit/s that must cross; the number of relays follows from it"
)
CHANNELS = Setting(
    "channels",
    partial(parsers.integer, low=1, high=32),
    None,
    "with --rate: how many the radios may use (default: 1)",
)
THIRD = Setting("third", read_point, None, "X,Y of a third base; on a map, give none to click it")

CLICKS = {
    "from": "the first base, near which the relays start",
    "to": "the second base",
    "third": "the third base",
}
BY_CLICK = True


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "file", metavar="FILE", nargs="?", default="-", help="a new file (default: standard output)"
    )
    optional = (replace(each, default=None) for each in (RELAYS, DISTANCE, MAP, FROM, TO, RADIO))
    add_settings(parser, ROBOT, *optional, LEAD, RATE, CHANNELS)
    add_settings(parser, THIRD, nargs="?", const=BY_CLICK)
    allow_negative_points(parser)


def run(arguments: argparse.Namespace) -> int:
    path = None if arguments.file == "-" else Path(arguments.file)
    if path and os.path.lexists(path):
        raise InputError(f"{path} exists already; name a new file, or delete that one first")
    if path:
        check_writable(path)
    if arguments.lead and arguments.third is not None:
        raise InputError("give --lead or --third; for both, add the other base to the file by hand")
    if arguments.rate is None and arguments.channels:
        raise InputError("--channels needs --rate")
    rates = Modem().rate_model(RadioModel.sensitivity)
    if arguments.rate is not None and (reason := rate_refusal(arguments.rate, rates)):
        raise InputError(f"--rate: {reason}")
    text = _on_a_map(vars(arguments), path) if arguments.map else _on_a_plane(vars(arguments))
    if path is None:
        print(text, end="")
        return 0
    with whole_file(path) as scratch:
        scratch.write_text(text, encoding="utf-8")
    note(f"wrote {path}; try `relay-coord plan {shlex.quote(str(path))}`")
    return 0


def _on_a_plane(given: dict) -> str:
    for name in ("from", "to", *(["radio"] if given["rate"] is None else [])):
        if given[name] is not None:
            raise InputError(f"--{name} needs --map")
    if given["third"] is BY_CLICK:
        raise InputError("--third needs X,Y, unless there is a --map to click on")
    relays, distance = RELAYS.read(given["relays"]), DISTANCE.read(given["distance"])

    def write(count: int, lead: bool) -> str:
        text = starter(count, distance, given["robot"], lead, given["third"])
        return _with_rate(text, given, given["radio"] or "wifi_outdoors")

    if given["rate"] is not None and given["relays"] is None:
        relays = _relays_for_rate(write(1, False), None)
    return write(relays, given["lead"])


def _on_a_map(given: dict, path: Path | None) -> str:
    from relay_coord.supervisor.map_starter import chain_starts, lead_starts

    preset = RADIO.read(given["radio"])
    if given["distance"] is not None:
        raise InputError("--distance does not go with --map; --from and --to place the bases")
    if (given["relays"] or 0) > MOST_ON_A_MAP:
        raise InputError(f"--relays: up to {MOST_ON_A_MAP} can be placed on a map")
    occupancy, notes = load_map(given["map"])
    note(*notes)
    radio, body = radio_model(starter_radio(preset)), body_on_a_map(given["robot"])
    bases = tuple(made_free(occupancy, _bases(given, occupancy), body[0]).values())
    starts = chain_starts(occupancy, radio, bases, *body, given["relays"])
    if given["rate"] is not None and given["relays"] is None:
        trial = _with_rate(map_starter("map", preset, bases, starts, given["robot"]), given, preset)
        if (needed := _relays_for_rate(trial, occupancy)) > len(starts):
            starts = chain_starts(occupancy, radio, bases, *body, needed)
    lead_path: tuple[Point, ...] = ()
    if given["lead"]:
        starts, lead_path = lead_starts(occupancy, bases, *body, len(starts))
    map_file = Path(os.path.expanduser(given["map"]))
    name = str(map_file.parent.resolve() / map_file.name)
    if path and not map_file.is_absolute():
        name = os.path.relpath(name, path.parent.resolve())
    text = map_starter(name, preset, bases, starts, given["robot"], lead_path)
    return _with_rate(text, given, preset)


def _with_rate(text: str, given: dict, preset: str) -> str:
    if given["rate"] is None:
        return text
    return with_traffic(text, given["rate"], given["channels"] or 1, preset)


def _relays_for_rate(text: str, occupancy: OccupancyMap | None) -> int:
    """Return the fewest that leave the rate a good margin, or else as much of it as any do."""
    from relay_coord.placement.link_budget import GOOD_MARGIN
    from relay_coord.supervisor.planner import plan
    from relay_coord.supervisor.rate_plan import more_channels, relays_for_rate

    made = plan(parse_scenario(text.encode(), "--rate", occupancy, with_lines=False), "eap3")
    for spare in (GOOD_MARGIN, GOOD_MARGIN / 2, 0):
        if count := relays_for_rate(made, spare):
            return count
    more = more_channels(made)
    remedy = f"add --channels {more.channels}" if more else "move the bases closer together"
    raise InputError(f"--rate: no number of relays carries that much so far; {remedy}, or ask less")


def _bases(given: dict, occupancy: OccupancyMap) -> dict[str, Point]:
    """Return each base's point by its option, with clicks for those that were not given."""
    points = {name: given[name] for name in CLICKS if name != "third" or given[name] is not None}
    if missing := [name for name in points if not isinstance(points[name], complex)]:
        from relay_coord.viz.plots.map_figure import ask_for_points

        wanted = CLICKS | ({"to": "where the lead drives to"} if given["lead"] else {})
        clicked = ask_for_points(occupancy, [wanted[name] for name in missing])
        if clicked is None:
            raise InputError(
                f"with no display to click on, --map needs "
                f"{' and '.join(f'--{name} X,Y' for name in points)}; read them off "
                f"`relay-coord map {shlex.quote(given['map'])} --plot map.png`"
            )
        points |= zip(missing, clicked, strict=True)
        note("clicked: " + " ".join(f"--{n} {points[n].real},{points[n].imag}" for n in missing))
    return {f"--{name}": point for name, point in points.items()}
