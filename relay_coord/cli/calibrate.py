"""relay-coord calibrate"""

import argparse
from dataclasses import asdict, replace
from functools import partial
from pathlib import Path

from relay_coord.analysis.bags import Bag
from relay_coord.analysis.replay import read_header, recorded_scenario
from relay_coord.analysis.survey_csv import read_csv
from relay_coord.analysis.survey_recording import read_recording
from relay_coord.cli.common import add_json, add_out, add_settings, note, print_json
from relay_coord.errors import InputError
from relay_coord.radio.calibration import Calibration, calibrate
from relay_coord.radio.model import RadioModel
from relay_coord.radio.survey import SignalSurvey
from relay_coord.scenario import parsers
from relay_coord.scenario.loading import load_scenario
from relay_coord.scenario.model import Scenario
from relay_coord.scenario.settings import NAMESPACE, Setting
from relay_coord.viz.plots.calibration_plot import draw_calibration
from relay_coord.viz.plots.pictures import check_picture
from relay_coord.world.map_file import load_map

EXAMPLE = "relay-coord calibrate survey.csv --map office.yaml"

MAP = Setting("map", Path, None, "a map_server file, to count walls on (default: the scenario's)")
SCENARIO = Setting(
    "scenario", str, None, "gives the map and the keys not fitted (default: a recording's own)"
)
TX_POWER = Setting(
    "tx-power",
    partial(parsers.number, low=-100, high=100),
    None,
    f"the radio's transmit power in dBm (default: the scenario's, or {RadioModel.tx_power:g})",
)
PER_METRE = Setting(
    "per-metre", parsers.boolean, False, "also fit wall_loss_per_metre, for rock or thick concrete"
)
UNMAPPED = Setting(
    "unmapped", parsers.boolean, False, "also fit unmapped_loss_per_metre, for rooms not on the map"
)
CLUTTER = Setting(
    "clutter",
    partial(parsers.number, low=0, high=2),
    None,
    "metres; a smaller lone obstacle is no wall (default: the scenario's, or 0)",
)
BAG_ENDINGS = (".mcap", ".db3", ".zstd")


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "survey", metavar="SURVEY", type=Path, help="a recording, or a CSV with x1,y1,x2,y2,signal"
    )
    add_settings(parser, MAP, SCENARIO, TX_POWER, PER_METRE, UNMAPPED, CLUTTER, NAMESPACE)
    add_out(parser, "calibrate")
    add_json(parser)


def run(arguments: argparse.Namespace) -> int:
    survey, scenario = _read(arguments)
    occupancy, map_notes = scenario.map if scenario else None, list[str]()
    if arguments.map:
        occupancy, map_notes = load_map(arguments.map)
    assumed = (scenario and scenario.radio) or RadioModel()
    if arguments.tx_power is not None:
        assumed = replace(assumed, tx_power=arguments.tx_power)
    if arguments.clutter is not None:
        assumed = replace(assumed, clutter=arguments.clutter)
    per_metre = arguments.per_metre or assumed.wall_loss_per_metre > 0
    unmapped = arguments.unmapped or assumed.unmapped_loss_per_metre > 0
    try:
        fit = calibrate(survey, occupancy, assumed, per_metre, unmapped)
    except InputError as error:
        raise InputError("; ".join([f"{arguments.survey}: {error}", *survey.notes])) from None
    figure = arguments.out / "calibration.png"
    check_picture(figure)
    draw_calibration(figure, survey, fit)
    note(*map_notes, *fit.notes)
    # The error is mostly the model's, which does not change from moment to moment as fading does.
    is_shown = {
        "fading": False,
        "wall_loss_per_metre": per_metre,
        "unmapped_loss_per_metre": unmapped,
        "clutter": assumed.clutter > 0,
    }
    keys = {key: value for key, value in asdict(fit.radio).items() if is_shown.get(key, True)}
    if arguments.json:
        facts = {"rms_error": fit.rms_error, "readings": len(fit.errors)}
        more = {"undetermined": fit.undetermined, "notes": fit.notes, "figures": [str(figure)]}
        print_json({"radio": keys, **facts, **more})
    else:
        print(_block(keys, fit))
    note(f"drew {figure}")
    return 0


def _read(arguments: argparse.Namespace) -> tuple[SignalSurvey, Scenario | None]:
    path = arguments.survey
    scenario = load_scenario(arguments.scenario) if arguments.scenario else None
    if not path.is_dir() and path.suffix not in BAG_ENDINGS:
        return read_csv(path), scenario
    with Bag(path) as bag:
        header = read_header(bag)
        scenario = scenario or recorded_scenario(path, header)
        return read_recording(bag, scenario, "" if header else arguments.namespace), scenario


def _block(keys: dict[str, float], fit: Calibration) -> str:
    """Return YAML to paste into a scenario."""
    lines = [f"# Fitted to {len(fit.errors):,} readings, with {fit.rms_error:.1f} dB of RMS error."]
    lines.append("radio:")
    for key, value in keys.items():
        reason = f"  # assumed: {fit.undetermined[key]}" if key in fit.undetermined else ""
        lines.append(f"{f'  {key}: {value:g}':<20}{reason}".rstrip())
    return "\n".join(lines)
