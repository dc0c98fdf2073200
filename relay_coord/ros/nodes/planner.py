"""The planner node: latches each relay's plan, and plans again when the fleet changes."""

from contextlib import suppress
from functools import partial

from geometry_msgs.msg import PoseStamped
from std_msgs.msg import Float64MultiArray, String

from relay_coord.errors import some_of
from relay_coord.geometry import Point
from relay_coord.planning.planner import plan
from relay_coord.planning.supervisor import Supervisor
from relay_coord.protocol import topics, wire
from relay_coord.protocol.messages import RelayPlan
from relay_coord.ros.adapters import qos
from relay_coord.ros.adapters.convert import read_position
from relay_coord.ros.adapters.diagnostics import ERROR, OK, WARN, Diagnostics, status
from relay_coord.ros.adapters.endpoints import Publisher, subscribe
from relay_coord.ros.adapters.first_plan_hold import WAIT_FOR_MONITOR, FirstPlanHold
from relay_coord.ros.adapters.stop_topic import follow_stop
from relay_coord.ros.runtime import FleetNode
from relay_coord.scenario.settings import LOCKSTEP, POLICY, ROUNDS, SEED, SOLVER


class PlannerNode(FleetNode):
    def __init__(self) -> None:
        super().__init__("planner", POLICY, SOLVER, ROUNDS, SEED, LOCKSTEP, WAIT_FOR_MONITOR)
        choices = {name: self.settings[name] for name in ("policy", "solver", "rounds", "seed")}
        self._supervisor = Supervisor(plan(self.scenario, **choices))
        self._moved_bases: dict[str, Point] = {}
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
        # In lockstep, silence on the wall clock means only that somebody is being waited for.
        return 0.0 if self.settings["lockstep"] else self.now()

    def _on_beacon(self, name: str, message: Float64MultiArray) -> None:
        self._hold.hear_beacon()
        with suppress(wire.BadMessage):
            self._supervisor.hear(self._fleet_time(), name, wire.decode_beacon(message.data))

    def _on_base(self, name: str, message: PoseStamped) -> None:
        with suppress(wire.BadMessage):
            self._moved_bases[name] = read_position(message, self.scenario.frame).point
            self._plan_summary_is_old = True

    def _review(self) -> None:
        relay_plans = self._supervisor.review(self._fleet_time())
        if relay_plans or self._plan_summary_is_old:
            plan_summary = self._supervisor.plan.plan_summary(self._moved_bases)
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
        values = {"dead": ",".join(current.dead), "stopped": self._supervisor.stop.stopped}
        self._diagnostics.publish(
            status("planner", WARN if current.dead or mismatched else OK, message, values),
            *(status(name, ERROR, "silent: taken as dead", {}) for name in current.dead),
        )
