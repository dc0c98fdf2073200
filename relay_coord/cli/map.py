"""relay-coord map"""

import argparse
import shlex
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from relay_coord.analysis.text import table
from relay_coord.cli.common import add_json, add_settings, note, print_json
from relay_coord.cli.points import FROM, RADIO, allow_negative_points, made_free
from relay_coord.errors import InputError
from relay_coord.geometry import xy
from relay_coord.radio.model import RadioModel
from relay_coord.scenario.loading import is_scenario, load_scenario
from relay_coord.scenario.site import radio_model, require_saved_map, starter_radio
from relay_coord.viz.layout import Bounds
from relay_coord.viz.map_image import reduced
from relay_coord.viz.plots.map_figure import draw_map_file
from relay_coord.viz.plots.pictures import check_picture
from relay_coord.world.map_file import load_map
from relay_coord.world.occupancy import FREE, UNKNOWN, OccupancyMap

EXAMPLE = "relay-coord map office.yaml --plot office.png --from 3,4"


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", help="a map_server YAML file, or a scenario")
    parser.add_argument("--plot", type=Path, metavar="PICTURE", help="draw the map, with axes")
    add_settings(
        parser,
        replace(FROM, description="X,Y of a radio, whose coverage is drawn"),
        replace(RADIO, default=None),
    )
    add_json(parser)
    allow_negative_points(parser)


def run(arguments: argparse.Namespace) -> int:
    source = vars(arguments)["from"]
    if source is not None and not arguments.plot:
        raise InputError("--from draws the coverage, so it needs --plot PICTURE")
    if arguments.radio and source is None:
        raise InputError("--radio needs --from X,Y: where that radio stands")
    occupancy, radio = _read(arguments.file)
    if arguments.radio or not radio:
        radio = radio_model(starter_radio(RADIO.read(arguments.radio)))
    if arguments.plot:
        check_picture(arguments.plot)
        if source is not None:
            source = made_free(occupancy, {"--from": source}, radius=0.0)["--from"]
        draw_map_file(arguments.plot, occupancy, Path(arguments.file).name, radio, source)
        note(f"drew {arguments.plot}")
    facts = _facts(occupancy)
    if arguments.json:
        print_json(facts | {"from": None if source is None else xy(source)})
        return 0
    print(_text(facts))
    if not arguments.plot:
        note(f"to see it: relay-coord map {shlex.quote(arguments.file)} --plot map.png")
    return 0


def _read(name: str) -> tuple[OccupancyMap, RadioModel | None]:
    if not is_scenario(name):
        occupancy, notes = load_map(name)
        note(*notes)
        return occupancy, None
    scenario = load_scenario(name)
    require_saved_map(scenario, "draw")
    if not scenario.map:
        raise InputError(f"the scenario {name} has no `map`; name a map_server YAML file")
    note(*scenario.notes)
    return scenario.map, scenario.radio


def _facts(occupancy: OccupancyMap) -> dict[str, Any]:
    cells, known = occupancy.cells, Bounds.of(reduced(occupancy).corners)
    free, unknown = (int(np.count_nonzero(cells == kind)) for kind in (FREE, UNKNOWN))
    counts = {"free": free, "unknown": unknown, "solid": cells.size - free - unknown}
    return {
        "columns": cells.shape[1],
        "rows": cells.shape[0],
        "resolution": occupancy.resolution,
        "known": {"low": xy(known.low), "high": xy(known.high)},
        "areas": {kind: count * occupancy.resolution**2 for kind, count in counts.items()},
    }


def _text(facts: dict[str, Any]) -> str:
    rows = [["cells", f"{facts['columns']:,} x {facts['rows']:,}, of {facts['resolution']:g} m"]]
    for axis, low, high in zip("xy", facts["known"]["low"], facts["known"]["high"], strict=True):
        rows.append([f"known {axis}", f"{low:.2f} to {high:.2f} m"])
    whole = sum(facts["areas"].values())
    rows += [
        [kind, f"{area:,.1f} m² ({area / whole:.0%})"] for kind, area in facts["areas"].items()
    ]
    return table(rows, left=2)
