"""relay-coord run"""

import argparse
import json
import tempfile
from pathlib import Path

from relay_coord.analysis.text import summary_text
from relay_coord.bringup.exits import Exits
from relay_coord.bringup.nodes import SETTINGS
from relay_coord.bringup.preparation import prepare
from relay_coord.bringup.processes import Processes
from relay_coord.cli.common import (
    add_json,
    add_scenario,
    add_settings,
    note,
    print_json,
    require_ros,
)
from relay_coord.errors import RunError
from relay_coord.scenario.loading import load_scenario

EXAMPLE = "relay-coord run paper --lockstep --steps 1000 --plot run.png"


def configure(parser: argparse.ArgumentParser) -> None:
    add_scenario(parser)
    add_settings(parser, *SETTINGS)
    add_json(parser)


def run(arguments: argparse.Namespace) -> int:
    scenario = load_scenario(arguments.scenario, explore=arguments.explore)
    choices = {setting.name: getattr(arguments, setting.name) for setting in SETTINGS}
    if arguments.json and arguments.only:
        choices["only"] = (*arguments.only, "monitor")
    with tempfile.TemporaryDirectory(prefix="relay_coord-") as scratch:
        result = Path(scratch, "result.json")
        choices |= {"result": str(result), "progress": arguments.steps is not None}
        nodes, environment, notes = prepare(scenario, choices, Path(scratch))
        note(*notes)
        require_ros()
        note(f"starting {len(nodes)} nodes; Ctrl-C ends them")
        exits = Exits(nodes, has_steps=arguments.steps is not None)
        with Processes(nodes, environment, exits) as fleet:
            fleet.wait()
        summary = json.loads(result.read_text()) if result.exists() else None

    if summary and arguments.json:
        print_json(summary)
    elif summary:
        print(summary_text(summary))
        if arguments.plot and exits.statuses[f"{arguments.namespace}/relay_coord/monitor"] == 0:
            note(f"drew the paths in {arguments.plot}")
    elif arguments.json:
        print_json({"policy": arguments.policy or scenario.policy, "steps": 0})
    if exits.was_refused:
        return 2
    if exits.failure or not (fleet.interrupted or summary):
        raise RunError(exits.failure or "the run did not finish; the nodes' messages above say why")
    return 0
