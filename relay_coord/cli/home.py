"""relay-coord home"""

import argparse

from relay_coord.cli import stop
from relay_coord.cli.common import add_json, add_scenario, add_settings, note, print_json
from relay_coord.errors import InputError, quoted, suggest
from relay_coord.protocol.roster import HOME, Order
from relay_coord.scenario import parsers
from relay_coord.scenario.settings import NAMESPACE, Setting

EXAMPLE = "relay-coord home shift --relay relay2"

RELAY = Setting("relay", parsers.name, None, "take only this relay out of service")


def configure(parser: argparse.ArgumentParser) -> None:
    add_scenario(parser, nargs="?")
    add_settings(parser, RELAY, NAMESPACE, stop.TIMEOUT)
    add_json(parser)


def run(arguments: argparse.Namespace) -> int:
    done = f"{arguments.relay} is out of service" if arguments.relay else "the fleet is going home"
    return give(arguments, Order(HOME, arguments.relay), done)


def give(arguments: argparse.Namespace, order: Order, done: str) -> int:
    named = list(stop.named_relays(arguments))
    if order.relay and named and order.relay not in named:
        raise InputError(f"no relay is named {quoted(order.relay)}; {suggest(order.relay, named)}")
    from relay_coord.ros.clients.order_client import give_order

    is_stopped = give_order(order, arguments.timeout, arguments.namespace)
    if arguments.json:
        print_json({"order": order.verb, "relay": order.relay, "stopped": is_stopped})
    else:
        print(done)
    if is_stopped:
        again = "" if order.relay else ", and then `relay-coord home` again"
        note(f"but the fleet is stopped; run `relay-coord resume`{again}")
    return 0
