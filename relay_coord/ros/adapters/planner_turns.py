"""In lockstep the simulator waits for the planner too, however fast or busy the host is.

Invariant: while the planner lives, the fleet's clock passes its last review by at most one period
of the speed limit, and stands still while it works out a schedule.
"""

import math
from collections.abc import Callable

from rosgraph_msgs.msg import Clock
from std_msgs.msg import Float64

from relay_coord.protocol import topics
from relay_coord.protocol.itinerary import LIMIT_PERIOD
from relay_coord.ros.adapters import qos
from relay_coord.ros.adapters.convert import seconds
from relay_coord.ros.adapters.endpoints import Publisher, subscribe
from relay_coord.ros.runtime import FleetNode


class PlannerClock:
    """The planner's side: the simulator's time, and a call whenever a review is due."""

    def __init__(self, node: FleetNode, review: Callable[[], None]) -> None:
        self.now = self._due = 0.0
        self._review = review
        self._publisher = Publisher(node, Float64, topics.NEXT_REVIEW, qos.LATCHED)
        subscribe(node, Clock, topics.CLOCK, self._on_clock, qos.LATCHED)

    def end_review(self, is_busy: bool) -> None:
        """A planner that is busy names a time that has come, which also shows that it lives."""
        self._due = 0.0 if is_busy else self.now + 0.999 * LIMIT_PERIOD  # whatever the rounding
        self._publisher.publish(Float64(data=self._due))

    def _on_clock(self, message: Clock) -> None:
        self.now = seconds(message.clock)
        if self.now >= self._due:
            self._review()


class PlannerWait:
    """The simulator's side. It goes on without a planner that is silent for `timeout` seconds."""

    def __init__(self, node: FleetNode, on_review: Callable[[], None], timeout: float) -> None:
        self._node, self._on_review, self._timeout = node, on_review, timeout
        self._due, self._heard_at = 0.0, math.inf
        subscribe(node, Float64, topics.NEXT_REVIEW, self._hear, qos.LATCHED)

    def is_awaited(self, fleet_time: float) -> bool:
        now = self._node.now()
        self._heard_at = min(self._heard_at, now)
        return fleet_time >= self._due and now - self._heard_at < self._timeout

    def _hear(self, message: Float64) -> None:
        self._due, self._heard_at = message.data, self._node.now()
        self._on_review()
