"""Keep the first plan from the relays until the monitor hears them, so that it misses no step."""

import math
import time
from collections.abc import Callable, Iterable

from std_msgs.msg import Bool

from relay_coord.protocol.messages import START_GRACE, RelayPlan
from relay_coord.ros.adapters import qos
from relay_coord.ros.adapters.endpoints import subscribe
from relay_coord.ros.runtime import FleetNode
from relay_coord.scenario.settings import WAIT_FOR_MONITOR

MONITOR_READY = "/relay_coord/monitor_ready"


class FirstPlanHold:
    """The planner sends every relay's plan through this. It holds none back once released.

    The time limit runs from the first relay that is heard, on the wall clock: the relays get as
    long to reach the monitor as they get to start.
    """

    def __init__(self, node: FleetNode, send: Callable[[RelayPlan], None]) -> None:
        self._node, self._send = node, send
        self._is_holding = node.settings[WAIT_FOR_MONITOR.name]
        self._held: dict[str, RelayPlan] = {}
        self._deadline = math.inf
        if self._is_holding:
            subscribe(node, Bool, MONITOR_READY, self._on_ready, qos.LATCHED)

    def send(self, relay_plans: Iterable[RelayPlan]) -> None:
        self._held |= {relay_plan.relay: relay_plan for relay_plan in relay_plans}
        if not self._is_holding:
            held, self._held = self._held, {}
            for relay_plan in held.values():
                self._send(relay_plan)

    def hear_beacon(self) -> None:
        now = time.monotonic()
        self._deadline = min(self._deadline, now + START_GRACE * self._node.scenario.dead_after)
        if self._is_holding and now >= self._deadline:
            self._node.get_logger().info("the monitor does not hear every relay; starting anyway")
            self._release()

    def _on_ready(self, message: Bool) -> None:
        if message.data:
            self._release()

    def _release(self) -> None:
        self._is_holding = False
        self.send(())
