"""The measured signal with which a relay hears each of its current neighbours."""

from collections.abc import Callable, Set
from functools import partial
from typing import Any

from std_msgs.msg import Float32

from relay_coord.protocol import topics
from relay_coord.ros.adapters import qos
from relay_coord.ros.adapters.endpoints import subscribe
from relay_coord.ros.runtime import FleetNode


class SignalTopics:
    def __init__(
        self, node: FleetNode, relay: str, on_signal: Callable[[str, float], None]
    ) -> None:
        """`on_signal` takes the neighbour's name and the signal in dBm."""
        self._node, self._relay, self._on_signal = node, relay, on_signal
        self._subscriptions: dict[str, Any] = {}

    def set_neighbours(self, names: Set[str]) -> None:
        held = self._subscriptions
        if names == held.keys():
            return
        for name in held.keys() - names:
            self._node.destroy_subscription(held.pop(name))
        for name in names - held.keys():
            topic, hear = topics.signal(self._relay, name), partial(self._hear, name)
            held[name] = subscribe(self._node, Float32, topic, hear, qos.BEST_EFFORT)

    def _hear(self, name: str, message: Float32) -> None:
        self._on_signal(name, message.data)
