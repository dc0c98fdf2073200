"""Give the planner an order about the roster, until its status shows it."""

import time

from std_msgs.msg import String

from relay_coord.doctor.survey import PLANNER, WHERE_TO_LOOK, Status
from relay_coord.errors import InputError, RunError, quoted, suggest
from relay_coord.protocol import topics
from relay_coord.protocol.roster import HOME, Order
from relay_coord.ros.adapters import qos
from relay_coord.ros.adapters.endpoints import Publisher
from relay_coord.ros.clients.command_node import (
    create_command_node,
    follow_statuses,
    relays_in_graph,
)
from relay_coord.ros.wait_loop import spin

REPEAT = 0.1


def give_order(order: Order, timeout: float, fleet: str) -> bool:
    """Return whether the fleet is stopped, and so cannot carry it out yet."""
    node, statuses = create_command_node(order.verb, fleet), dict[str, Status]()
    publisher = Publisher(node, String, topics.ORDERS, qos.RELIABLE)
    node.create_timer(REPEAT, lambda: publisher.publish(String(data=str(order))))
    follow_statuses(node, statuses.__setitem__)

    def is_confirmed() -> bool:
        values = statuses[PLANNER].values if PLANNER in statuses else {}
        if "withdrawn" not in values:
            return False
        if order.relay:
            return (order.relay in values["withdrawn"].split(",")) == (order.verb == HOME)
        return values["recalled"] == str(order.verb == HOME)

    def is_known() -> bool:
        return not order.relay or order.relay in relays_in_graph(node)

    deadline = time.monotonic() + timeout
    spin(node, lambda: (is_confirmed() and is_known()) or time.monotonic() > deadline)
    if PLANNER in statuses and not is_known():
        remedy = suggest(order.relay or "", relays_in_graph(node))
        raise InputError(f"the fleet has no relay named {quoted(order.relay)}; {remedy}")
    if not is_confirmed():
        raise RunError(f"the planner did not confirm within {timeout:g} s; {WHERE_TO_LOOK}")
    return statuses[PLANNER].values["stopped"] == "True"
