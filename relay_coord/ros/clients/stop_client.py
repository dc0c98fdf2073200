"""Tell the fleet to stop or to resume, until each node has confirmed it."""

import time
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass
from functools import partial

from rclpy.node import Node
from std_msgs.msg import Bool, Float64MultiArray

from relay_coord.doctor.survey import PLANNER, Status
from relay_coord.protocol import topics, wire
from relay_coord.protocol.stop import StopSwitch
from relay_coord.ros.adapters import qos
from relay_coord.ros.adapters.endpoints import Publisher, subscribe
from relay_coord.ros.clients.command_node import (
    DISCOVERY_TIME,
    create_command_node,
    follow_statuses,
    relays_in_graph,
)
from relay_coord.ros.wait_loop import spin

REPEAT = 0.05
LOOK_ROUND = 0.25
QUIET = 2.0
"""Discovery never says that it is complete. This many seconds without a newcomer will do."""


@dataclass(frozen=True)
class StopResult:
    confirmed: list[str]
    unconfirmed: list[str]
    absent: list[str]
    """Relays that the fleet listens for, but that were neither named nor found in time."""


def request_stop(stop: bool, named: Iterable[str], timeout: float) -> StopResult:
    node = create_command_node("stop" if stop else "resume")
    roll, deadline = _StopRequest(node, stop, named), time.monotonic() + timeout
    spin(node, lambda: roll.is_complete or time.monotonic() > deadline)
    return roll.answers()


class _StopRequest:
    def __init__(self, node: Node, stop: bool, named: Iterable[str]) -> None:
        self._node, self._stop = node, stop
        self.is_complete = False
        # Not latched: the fleet remembers, and an old word must never reach a node that starts.
        word = Publisher(node, Bool, topics.STOP, qos.RELIABLE)
        node.create_timer(REPEAT, lambda: word.publish(Bool(data=stop)))
        node.create_timer(LOOK_ROUND, self._look_round)
        self._confirms: dict[str, bool] = {}
        self._grew_at = time.monotonic()
        follow_statuses(node, self._on_status)
        for name in named:
            self._expect(name)

    def answers(self) -> StopResult:
        names = sorted(self._confirms, key=lambda name: (name == PLANNER, len(name), name))
        return StopResult(
            confirmed=[name for name in names if self._confirms[name]],
            unconfirmed=[name for name in names if not self._confirms[name]],
            absent=sorted(relays_in_graph(self._node).keys() - names),
        )

    def _look_round(self) -> None:
        relays = relays_in_graph(self._node)
        for name, copies in relays.items():
            if copies:
                self._expect(name)
        if self._node.count_publishers(topics.PLAN):
            self._expect(PLANNER)
        none_absent = relays.keys() <= self._confirms.keys()
        all_confirm = bool(self._confirms) and all(self._confirms.values())
        self.is_complete = none_absent and all_confirm and self._is_quiet()

    def _is_quiet(self) -> bool:
        # Only the planner listens for every relay, and so shows who is still to be found.
        quiet = QUIET if PLANNER in self._confirms else DISCOVERY_TIME
        return time.monotonic() - self._grew_at > quiet

    def _expect(self, name: str) -> None:
        if name not in self._confirms:
            self._confirms[name], self._grew_at = False, time.monotonic()
            if name != PLANNER:
                topic, hear = topics.beacon(name), partial(self._on_beacon, name)
                subscribe(self._node, Float64MultiArray, topic, hear, qos.LATCHED)

    def _on_beacon(self, name: str, message: Float64MultiArray) -> None:
        with suppress(wire.BadMessage):
            switch = StopSwitch()
            switch.merge(wire.decode_beacon(message.data).stop_count)
            self._confirms[name] = switch.stopped == self._stop

    def _on_status(self, name: str, status: Status) -> None:
        if name == PLANNER:
            self._expect(name)
            self._confirms[name] = status.values.get("stopped") == str(self._stop)
