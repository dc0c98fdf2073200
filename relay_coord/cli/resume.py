"""relay-coord resume"""

import argparse

from relay_coord.cli import home, stop
from relay_coord.cli.common import add_json, add_scenario, add_settings
from relay_coord.errors import InputError
from relay_coord.protocol.roster import RESUME, Order
from relay_coord.scenario import parsers
from relay_coord.scenario.settings import NAMESPACE, Setting

EXAMPLE = "relay-coord resume room"

ALL = Setting("all", parsers.boolean, False, "resume the fleets of every namespace")
RELAY = Setting("relay", parsers.name, None, "only put this relay back into service")


def configure(parser: argparse.ArgumentParser) -> None:
    add_scenario(parser, nargs="?")
    add_settings(parser, RELAY, NAMESPACE, ALL, stop.TIMEOUT)
    add_json(parser)


def run(arguments: argparse.Namespace) -> int:
    if arguments.all and arguments.namespace:
        raise InputError("--all and --namespace contradict each other; keep one")
    if arguments.relay:
        if arguments.all:
            raise InputError("--all and --relay contradict each other; keep one")
        done = f"{arguments.relay} is in service"
        return home.give(arguments, Order(RESUME, arguments.relay), done)
    fleet = None if arguments.all else arguments.namespace
    stop.request(arguments, stop.named_relays(arguments), fleet, stop=False)
    return 0
