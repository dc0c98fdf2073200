"""Service calls made one after another, without ever blocking the node."""

from collections.abc import Callable, Generator
from typing import Any, NamedTuple

from relay_coord.ros.adapters.endpoints import create_client
from relay_coord.ros.runtime import FleetNode

TIMEOUT = 3.0
"""Seconds after which a service that has not appeared or answered is given up."""


class ServiceCall(NamedTuple):
    kind: Any
    service: str
    request: dict[str, Any]


Script = Generator[ServiceCall | Callable[[], bool], Any, None]
"""It yields a service call and is sent the response, or yields a condition to wait for."""


class ServiceQueue:
    """Runs one script at a time."""

    def __init__(self, node: FleetNode) -> None:
        self._node = node
        self._clients: dict[str, Any] = {}
        self._call: ServiceCall | Callable[[], bool] | None = None
        self._future: Any = None
        self.has_given_up = False
        """Whether the last script was left unfinished."""
        node.every(0.05, self._poll)

    @property
    def is_busy(self) -> bool:
        return self._call is not None

    def run(self, script: Script) -> None:
        self._script, self.has_given_up = script, False
        self._advance(None)

    def _advance(self, response: Any) -> None:
        self._future, self._deadline = None, self._node.now() + TIMEOUT
        try:
            self._call = self._script.send(response)
        except StopIteration:
            self._call = None

    def _poll(self) -> None:
        if isinstance(self._call, ServiceCall):
            self._poll_service(*self._call)
        elif self._call and self._call():
            self._advance(None)
        elif self._call and self._node.now() > self._deadline:
            self._call, self.has_given_up = None, True

    def _poll_service(self, kind: Any, service: str, request: dict[str, Any]) -> None:
        if service not in self._clients:
            self._clients[service] = create_client(self._node, kind, service)
        client = self._clients[service]
        if self._future is not None and self._future.done():
            self._advance(self._future.result())
        elif self._node.now() > self._deadline:
            self._node.get_logger().warning(f"{service} does not answer", throttle_duration_sec=30)
            if self._future is not None:
                client.remove_pending_request(self._future)
            self._call, self.has_given_up = None, True
        elif self._future is None and client.service_is_ready():
            self._future = client.call_async(kind.Request(**request))
