"""Waiting for a node's messages and timers.

rclpy's executor builds a wait set, a task and two coroutines for each message, which was most
of what a relay cost. This loop makes the calls that `rclpy.wait_for_message` makes, and leaves
to the executor only what is rare: services and their clients.
"""

from collections.abc import Callable
from typing import Any

from rclpy.executors import SingleThreadedExecutor
from rclpy.impl.implementation_singleton import rclpy_implementation
from rclpy.node import Node

LONGEST_WAIT_NS = 200_000_000
"""A signal is noticed only between waits."""


def spin(node: Node, until: Callable[[], bool]) -> None:
    executor = SingleThreadedExecutor()
    executor.add_node(node)
    waiter = _Waiter(node)
    try:
        while not until():
            subscriptions, timers, has_calls = waiter.wait()
            for subscription in subscriptions:
                _deliver(node, subscription)
            for timer in timers:
                if timer.is_ready():  # unless a callback has since reset or cancelled it
                    timer.handle.call_timer()
                    timer.callback()
            if has_calls:
                executor.spin_once(timeout_sec=0)
    finally:
        executor.shutdown()


def _deliver(node: Node, subscription: Any) -> None:
    if subscription in node.subscriptions:  # unless a callback has since destroyed it
        taken = subscription.handle.take_message(subscription.msg_type, subscription.raw)
        if taken:
            subscription.callback(taken[0])


class _Waiter:
    def __init__(self, node: Node) -> None:
        self._node = node
        self._sizes: tuple[int, ...] = ()

    def wait(self) -> tuple[list[Any], list[Any], bool]:
        """Return the subscriptions and timers that are ready, and whether a call has come."""
        node = self._node
        subscriptions, timers = list(node.subscriptions), list(node.timers)
        clients, services = list(node.clients), list(node.services)
        sizes = (len(subscriptions), 0, len(timers), len(clients), len(services), 0)
        if sizes != self._sizes:
            self._sizes = sizes
            self._set = rclpy_implementation.WaitSet(*sizes, node.context.handle)
        wait_set = self._set
        wait_set.clear_entities()
        for add, entities in (
            (wait_set.add_subscription, subscriptions),
            (wait_set.add_timer, timers),
            (wait_set.add_client, clients),
            (wait_set.add_service, services),
        ):
            for entity in entities:
                add(entity.handle)
        wait_set.wait(LONGEST_WAIT_NS)
        return (
            self._ready("subscription", subscriptions),
            self._ready("timer", timers),
            bool(self._ready("client", clients) or self._ready("service", services)),
        )

    def _ready(self, kind: Any, entities: list[Any]) -> list[Any]:
        ready = self._set.get_ready_entities(kind)
        return [entity for entity in entities if entity.handle.pointer in ready] if ready else []
