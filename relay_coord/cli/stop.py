"""relay-coord stop, and all that `resume` shares with it"""

import argparse
import os
from collections.abc import Iterable
from dataclasses import replace
from functools import partial

from relay_coord.bringup.discovery import mesh_call_period
from relay_coord.cli.common import add_json, add_scenario, add_settings, note, print_json
from relay_coord.doctor.survey import WHERE_TO_LOOK
from relay_coord.errors import InputError, RunError
from relay_coord.scenario import parsers
from relay_coord.scenario.loading import load_scenario
from relay_coord.scenario.settings import NAMESPACE, Setting

EXAMPLE = "relay-coord stop room"

TIMEOUT = Setting(
    "timeout",
    partial(parsers.number, low=1, high=3600),
    10.0 + mesh_call_period(os.environ),
    "seconds to go on repeating it while somebody has not confirmed (default: 10; more on a mesh)",
)
ONE_FLEET = replace(
    NAMESPACE,
    default=None,
    description="stop only the fleet in this namespace, such as /site/east or / (default: all)",
)


def configure(parser: argparse.ArgumentParser) -> None:
    add_scenario(parser, nargs="?")
    add_settings(parser, ONE_FLEET, TIMEOUT)
    add_json(parser)


def run(arguments: argparse.Namespace) -> int:
    try:
        named = named_relays(arguments)
    except InputError as error:  # a typing error must not leave robots driving
        note(f"error: {error}", "stopping every relay that can be found all the same")
        request(arguments, (), arguments.namespace, stop=True)
        return 2
    request(arguments, named, arguments.namespace, stop=True)
    return 0


def named_relays(arguments: argparse.Namespace) -> Iterable[str]:
    return () if arguments.scenario is None else load_scenario(arguments.scenario).relay_named


def request(
    arguments: argparse.Namespace, named: Iterable[str], fleet: str | None, stop: bool
) -> None:
    """Tell the fleet in one namespace, or with None every fleet."""
    from relay_coord.ros.clients.stop_client import request_stop

    answers = request_stop(stop, named, arguments.timeout, fleet)
    if arguments.json:
        print_json({"stop": stop, **vars(answers)})
    elif answers.confirmed:
        print(f"{'stopped' if stop else 'resumed'}: {', '.join(answers.confirmed)}")
    if answers.absent:
        note(f"not running, or out of reach: {', '.join(answers.absent)}")
    if answers.other_fleets:
        note(f"left as they were: the fleets in {', '.join(answers.other_fleets)}; see --namespace")
    if answers.unconfirmed:
        raise RunError(
            f"no confirmation within {arguments.timeout:g} s from {', '.join(answers.unconfirmed)}"
            f", which may still be {'driving' if stop else 'stopped'}; "
            + ("try again, or see `relay-coord doctor`" if answers.confirmed else WHERE_TO_LOOK)
        )
    if not answers.confirmed:
        raise RunError(f"nobody is there: no relay and no planner answered; {WHERE_TO_LOOK}")
