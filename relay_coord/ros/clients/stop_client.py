"""Tell one fleet or all to stop or to resume, until each node has confirmed it."""

import time
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from functools import partial

from rclpy.node import Node
from std_msgs.msg import Bool, Float64MultiArray

from relay_coord.doctor.survey import PLANNER, Status
from relay_coord.protocol import topics, wire
from relay_coord.protocol.stop import StopSwitch
from relay_coord.ros.adapters import qos
from relay_coord.ros.adapters.endpoints import Publisher, count_publishers, subscribe
from relay_coord.ros.clients.command_node import (
    DISCOVERY_TIME,
    create_command_node,
    fleets_in_graph,
    follow_statuses,
)
from relay_coord.ros.wait_loop import spin

REPEAT = 0.05
GRAPH_PERIOD = 0.25
QUIET = 2.0
"""Discovery never says that it is complete. This many seconds without a new node will do."""


@dataclass(frozen=True)
class StopResult:
    confirmed: list[str] = field(default_factory=list)
    unconfirmed: list[str] = field(default_factory=list)
    absent: list[str] = field(default_factory=list)
    """Relays that the fleet subscribes to, but that were neither named nor found in time."""
    other_fleets: list[str] = field(default_factory=list)
    """The namespaces of fleets that were found, and not told."""


def request_stop(stop: bool, named: Iterable[str], timeout: float, fleet: str | None) -> StopResult:
    """`fleet` is a namespace. With None, every fleet is told, and members have their full names."""
    node = create_command_node("stop" if stop else "resume", fleet or "")
    requests = {fleet or "": _StopRequest(node, fleet or "", stop, named)}

    def read_graph() -> None:
        found = fleets_in_graph(node)
        for namespace in found.keys() - requests.keys() if fleet is None else ():
            requests[namespace] = _StopRequest(node, namespace, stop, ())
        for namespace, request in requests.items():
            request.update(found.get(namespace, {}))

    node.create_timer(GRAPH_PERIOD, read_graph)
    deadline = time.monotonic() + timeout
    spin(
        node,
        lambda: all(r.is_complete for r in _needed(requests)) or time.monotonic() > deadline,
    )
    others = sorted(namespace or "/" for namespace in fleets_in_graph(node).keys() - requests)
    result = StopResult(other_fleets=others)
    for request in _needed(requests):
        request.report(result, prefix=request.fleet if fleet is None else "")
    return result


def _needed(requests: Mapping[str, "_StopRequest"]) -> list["_StopRequest"]:
    """Leave out a default fleet of which nothing was found, if another has the named relays."""
    first, *others = requests.values()
    is_elsewhere = any(first.confirms.keys() <= other.relays.keys() for other in others)
    others.sort(key=lambda request: request.fleet)
    return others if is_elsewhere and not first.was_found else [first, *others]


class _StopRequest:
    """The request to one fleet, and its confirmations."""

    def __init__(self, node: Node, fleet: str, stop: bool, named: Iterable[str]) -> None:
        self._node, self.fleet, self._stop = node, fleet, stop
        self.is_complete = False
        self.confirms: dict[str, bool] = {}
        self.was_found = False
        self.relays: Mapping[str, int] = {}
        self._grew_at = time.monotonic()
        # Not latched: the fleet remembers, and an old request must never reach a node that starts.
        publisher = Publisher(node, Bool, topics.in_fleet(fleet, topics.STOP), qos.RELIABLE)
        node.create_timer(REPEAT, lambda: publisher.publish(Bool(data=stop)))
        follow_statuses(node, self._on_status, fleet)
        for name in named:
            self._expect(name)

    def update(self, relays: Mapping[str, int]) -> None:
        """Take in how many nodes the graph shows for each relay."""
        self.relays = relays
        for name, copies in relays.items():
            if copies:
                self._expect(name)
        if count_publishers(self._node, topics.in_fleet(self.fleet, topics.PLAN)):
            self._expect(PLANNER)
        self.was_found |= any(relays.values()) or PLANNER in self.confirms
        none_absent = relays.keys() <= self.confirms.keys()
        all_confirm = bool(self.confirms) and all(self.confirms.values())
        self.is_complete = none_absent and all_confirm and self._is_quiet()

    def report(self, result: StopResult, prefix: str) -> None:
        for name in sorted(self.confirms, key=lambda name: (name == PLANNER, len(name), name)):
            names = result.confirmed if self.confirms[name] else result.unconfirmed
            names.append(topics.full_name(prefix, name))
        for name in sorted(self.relays.keys() - self.confirms.keys()):
            result.absent.append(topics.full_name(prefix, name))

    def _is_quiet(self) -> bool:
        # Only the planner subscribes to every relay, and so shows who is still to be found.
        quiet = QUIET if PLANNER in self.confirms else DISCOVERY_TIME
        return time.monotonic() - self._grew_at > quiet

    def _expect(self, name: str) -> None:
        if name not in self.confirms:
            self.confirms[name], self._grew_at = False, time.monotonic()
            if name != PLANNER:
                topic = topics.in_fleet(self.fleet, topics.beacon(name))
                hear = partial(self._on_beacon, name)
                subscribe(self._node, Float64MultiArray, topic, hear, qos.LATCHED)

    def _on_beacon(self, name: str, message: Float64MultiArray) -> None:
        with suppress(wire.BadMessage):
            switch = StopSwitch()
            switch.merge(wire.decode_beacon(message.data).stop_count)
            self.confirms[name] = switch.stopped == self._stop

    def _on_status(self, name: str, status: Status) -> None:
        if name == PLANNER:
            self._expect(name)
            self.confirms[name] = status.values.get("stopped") == str(self._stop)
