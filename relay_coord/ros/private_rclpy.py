"""All that uses rclpy's private names. Each use has a public fall-back.

rclpy's executor builds a wait set, a task and two coroutines for each message, which was most
of what a relay cost. `WaitSetLoop` makes the calls that `rclpy.wait_for_message` makes, and leaves
to the executor only what is rare: services and their clients.
"""

from collections.abc import Callable
from importlib import import_module
from operator import attrgetter
from typing import Any

from rclpy.node import Node

PRIVATE_NAMES = (
    "WaitSet.add_client",
    "WaitSet.add_service",
    "WaitSet.add_subscription",
    "WaitSet.add_timer",
    "WaitSet.clear_entities",
    "WaitSet.get_ready_entities",
    "WaitSet.wait",
    "Client.pointer",
    "Service.pointer",
    "Subscription.pointer",
    "Subscription.take_message",
    "Timer.call_timer",
    "Timer.pointer",
)
"""What `WaitSetLoop` needs of rclpy's C++ module."""


def find_implementation() -> Any:
    """Return rclpy's C++ module, or None if it lacks one of PRIVATE_NAMES."""
    try:
        implementation = import_module("rclpy.impl.implementation_singleton").rclpy_implementation
        attrgetter(*PRIVATE_NAMES)(implementation)
    except (ImportError, AttributeError):
        return None
    return implementation


def given_parameters(node: Node) -> dict[str, Any]:
    """Return the value of every parameter that the node was given, declared or not."""
    given = getattr(node, "_parameter_overrides", None)
    if given is None:
        copy = Node(
            node.get_name(),
            namespace=node.get_namespace(),
            context=node.context,
            enable_rosout=False,
            start_parameter_services=False,
            automatically_declare_parameters_from_overrides=True,
        )
        given = copy.get_parameters_by_prefix("")
        copy.destroy_node()
    return {name: parameter.value for name, parameter in given.items()}


class WaitSetLoop:
    def __init__(self, node: Node, implementation: Any, serve_calls: Callable[[], None]) -> None:
        self._node, self._implementation, self._serve_calls = node, implementation, serve_calls
        self._sizes: tuple[int, ...] = ()

    def spin_once(self, timeout_sec: float) -> None:
        """Wait until something is ready, and run the callbacks of all that is."""
        subscriptions, timers, has_calls = self._wait(timeout_sec)
        for subscription in subscriptions:
            if subscription in self._node.subscriptions:  # unless a callback has destroyed it
                taken = subscription.handle.take_message(subscription.msg_type, subscription.raw)
                if taken:
                    subscription.callback(taken[0])
        for timer in timers:
            if timer.is_ready():  # unless a callback has since reset or cancelled it
                timer.handle.call_timer()
                timer.callback()
        if has_calls:
            self._serve_calls()

    def _wait(self, seconds: float) -> tuple[list[Any], list[Any], bool]:
        """Return the subscriptions and timers that are ready, and whether a call has come."""
        node = self._node
        subscriptions, timers = list(node.subscriptions), list(node.timers)
        clients, services = list(node.clients), list(node.services)
        sizes = (len(subscriptions), 0, len(timers), len(clients), len(services), 0)
        if sizes != self._sizes:
            self._sizes = sizes
            self._set = self._implementation.WaitSet(*sizes, node.context.handle)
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
        wait_set.wait(int(seconds * 1e9))
        return (
            self._ready("subscription", subscriptions),
            self._ready("timer", timers),
            bool(self._ready("client", clients) or self._ready("service", services)),
        )

    def _ready(self, kind: Any, entities: list[Any]) -> list[Any]:
        ready = self._set.get_ready_entities(kind)
        return [entity for entity in entities if entity.handle.pointer in ready] if ready else []
