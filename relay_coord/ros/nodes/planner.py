"""The planner node: latches each relay's plan, and plans again when the fleet changes."""

import time
from contextlib import suppress
from functools import partial

from geometry_msgs.msg import PoseStamped
from std_msgs.msg import Float64MultiArray, String

from relay_coord.errors import some_of
from relay_coord.protocol import topics, wire
from relay_coord.protocol.messages import RelayPlan
from relay_coord.ros.adapters import qos
from relay_coord.ros.adapters.convert import read_position
from relay_coord.ros.adapters.diagnostics import ERROR, OK, WARN, Diagnostics, status
from relay_coord.ros.adapters.endpoints import Publisher, subscribe
from relay_coord.ros.adapters.first_plan_hold import FirstPlanHold
from relay_coord.ros.adapters.stop_topic import follow_stop
from relay_coord.ros.runtime import FleetNode
from relay_coord.scenario.settings import LOCKSTEP, POLICY, ROUNDS, SEED, SOLVER, WAIT_FOR_MONITOR
from relay_coord.supervisor.planner import plan
from relay_coord.supervisor.supervisor import Supervisor

SEARCH_SHARE = 0.5
"""The most of its time that the node spends looking for better places; it must listen too."""


class PlannerNode(FleetNode):
    def __init__(self) -> None:
        super().__init__("planner", POLICY, SOLVER, ROUNDS, SEED, LOCKSTEP, WAIT_FOR_MONITOR)
        choices = {name: self.settings[name] for name in ("policy", "solver", "rounds", "seed")}
        self._supervisor = Supervisor(plan(self.scenario, **choices), not self.settings["lockstep"])
        self._names = list(self.scenario.starts)
        self._step = 0
        self._search_at = 0.0
        self._plan_summary_is_old = True
        self._plan_summaries = Publisher(self, String, topics.PLAN, qos.LATCHED)
        self._relay_plans = {}
        for name in self.scenario.relay_named:
            self._relay_plans[name] = Publisher(self, String, topics.gains(name), qos.LATCHED)
            hear = partial(self._on_beacon, name)
            subscribe(self, Float64MultiArray, topics.beacon(name), hear, qos.LATCHED)
        for base in self.scenario.bases:
            for profile in qos.LIVE_OR_LATCHED:
                hear = partial(self._on_base, base.name)
                subscribe(self, PoseStamped, topics.pose(base.name), hear, profile)
        self._hold = FirstPlanHold(self, self._send)
        follow_stop(self, self._supervisor.stop.request)
        self._diagnostics = Diagnostics(self)
        self.every(min(0.25, self.scenario.dead_after / 6), self._review)
        self.every(1.0, self._report)

    def _fleet_time(self) -> float:
        return self._step * self.scenario.step_period if self.settings["lockstep"] else self.now()

    def _on_beacon(self, name: str, message: Float64MultiArray) -> None:
        self._hold.hear_beacon()
        with suppress(wire.BadMessage):
            beacon = wire.decode_beacon(message.data, self._names)
            self._step = max(self._step, beacon.step)
            self._supervisor.hear(self._fleet_time(), name, beacon)

    def _on_base(self, name: str, message: PoseStamped) -> None:
        with suppress(wire.BadMessage):
            point = read_position(message, self.scenario.frame).point
            self._supervisor.move_base(self._fleet_time(), name, point)
            self._plan_summary_is_old = True

    def _review(self) -> None:
        began = time.monotonic()
        relay_plans = self._supervisor.review(self._fleet_time(), began >= self._search_at)
        self._search_at = max(self._search_at, began + (time.monotonic() - began) / SEARCH_SHARE)
        if relay_plans or self._plan_summary_is_old:
            plan_summary = self._supervisor.plan_summary()
            self._plan_summaries.publish(String(data=wire.encode_plan_summary(plan_summary)))
            self._plan_summary_is_old = False
        self._hold.send(relay_plans)

    def _send(self, relay_plan: RelayPlan) -> None:
        self._relay_plans[relay_plan.relay].publish(String(data=wire.encode_relay_plan(relay_plan)))

    def _report(self) -> None:
        current, mismatched = self._supervisor.plan, sorted(self._supervisor.mismatched)
        message = f"planned {current.policy}"
        message += f" without {some_of(current.dead)}" if current.dead else ""
        message += f"; {some_of(mismatched)} runs another scenario" if mismatched else ""
        now = self._fleet_time()
        warnings = self._supervisor.range_warning(now), self._supervisor.radio_warning(now)
        warning = "; ".join(filter(None, warnings))
        message += f"; {warning}" if warning else ""
        values = {"dead": ",".join(current.dead), "stopped": self._supervisor.stop.stopped}
        self._diagnostics.publish(
            status(
                "planner", WARN if current.dead or mismatched or warning else OK, message, values
            ),
            *(status(name, ERROR, "silent: taken as dead", {}) for name in current.dead),
        )
