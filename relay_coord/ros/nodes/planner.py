"""The planner node: latches each relay's plan, and plans again when the fleet changes."""

import math
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from functools import partial

from geometry_msgs.msg import PoseStamped
from nav_msgs.msg import OccupancyGrid
from std_msgs.msg import Float32, Float64MultiArray, String

from relay_coord.errors import some_of
from relay_coord.geometry import Pose
from relay_coord.protocol import topics, wire
from relay_coord.protocol.itinerary import LIMIT_PERIOD
from relay_coord.protocol.messages import RelayPlan
from relay_coord.protocol.roster import RESUME, Order
from relay_coord.ros.adapters import qos
from relay_coord.ros.adapters.convert import numbers_message, read_pose, read_position
from relay_coord.ros.adapters.diagnostics import ERROR, OK, WARN, Diagnostics, status
from relay_coord.ros.adapters.endpoints import Publisher, subscribe
from relay_coord.ros.adapters.first_plan_hold import FirstPlanHold
from relay_coord.ros.adapters.map_subscriber import MapSubscriber
from relay_coord.ros.adapters.occupancy_grid import write_map
from relay_coord.ros.adapters.planner_turns import PlannerClock
from relay_coord.ros.adapters.stop_topic import follow_stop
from relay_coord.ros.runtime import FleetNode
from relay_coord.scenario.settings import LOCKSTEP, POLICY, ROUNDS, SEED, SOLVER, WAIT_FOR_MONITOR
from relay_coord.supervisor.lead_limit import LeadLimit
from relay_coord.supervisor.planner import plan
from relay_coord.supervisor.supervisor import Supervisor
from relay_coord.world.slam_map import MapMessage


class PlannerNode(FleetNode):
    def __init__(self) -> None:
        super().__init__("planner", POLICY, SOLVER, ROUNDS, SEED, LOCKSTEP, WAIT_FOR_MONITOR)
        choices = {name: self.settings[name] for name in ("policy", "solver", "rounds", "seed")}
        # Schedules are worked out beside the node's own thread, which must keep listening.
        first, worker = plan(self.scenario, **choices), ThreadPoolExecutor(1)
        self._supervisor = Supervisor(first, not self.settings["lockstep"], worker)
        if self.settings["lockstep"]:  # the relays take no step without a plan
            self._supervisor.start_fleet()
        self._names = list(self.scenario.starts)
        self._lockstep = PlannerClock(self, self._review) if self.settings["lockstep"] else None
        self._levels = self._supervisor.shift.levels
        self._limits: dict[str, LeadLimit] = {}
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
        self._leads = {
            base.name: (
                Publisher(self, Float32, topics.speed_limit(base.name), qos.RELIABLE),
                Publisher(self, Float64MultiArray, topics.progress(base.name), qos.RELIABLE),
            )
            for base in self.scenario.bases
            if base.is_mobile and self.scenario.radio
        }
        if self.scenario.is_live:
            own = topics.of_fleet(self.scenario.map_topic)
            MapSubscriber(
                self, topics.SIMULATED_MAP if self.settings["explore"] else own, self._on_map
            )
            self._maps = Publisher(self, OccupancyGrid, topics.MAP, qos.LATCHED)
        self._hold = FirstPlanHold(self, self._send)
        follow_stop(self, self._on_stop)
        subscribe(self, String, topics.ORDERS, self._on_order, qos.RELIABLE)
        self._diagnostics = Diagnostics(self)
        self.every(min(LIMIT_PERIOD, self.scenario.dead_after / 6), self._review)
        self.every(1.0, self._report)

    def _fleet_time(self) -> float:
        return self._lockstep.now if self._lockstep else self.now()

    def _on_beacon(self, name: str, message: Float64MultiArray) -> None:
        self._hold.hear_beacon()
        with suppress(wire.BadMessage):
            beacon = wire.decode_beacon(message.data, self._names)
            self._supervisor.hear(self._fleet_time(), name, beacon)

    def _on_base(self, name: str, message: PoseStamped) -> None:
        with suppress(wire.BadMessage):
            point = read_position(message, self.scenario.frame).point
            heading = read_pose(message.pose).heading
            pose = Pose(point, heading if math.isfinite(heading) else 0.0)
            self._supervisor.move_base(self._fleet_time(), name, pose)
            self._plan_summary_is_old = True

    def _on_stop(self, stop: bool) -> None:
        self._supervisor.stop.request(stop)
        if not stop:
            self._supervisor.shift.obey(Order(RESUME))

    def _on_order(self, message: String) -> None:
        with suppress(wire.BadMessage):
            self._supervisor.shift.obey(Order.read(message.data))

    def _on_map(self, message: MapMessage) -> None:
        """Pass each new, good map on to the monitor and to viewers."""
        if occupancy := self._supervisor.hear_map(self._fleet_time(), message):
            self._maps.publish(write_map(occupancy, self.scenario.frame))

    def _review(self) -> None:
        relay_plans = self._supervisor.review(self._fleet_time())
        self._limits = self._supervisor.lead_limits(self._fleet_time())
        for name, limit in self._limits.items():
            speeds, stages = self._leads[name]
            speeds.publish(Float32(data=float(limit.speed)))
            if limit.progress:
                stages.publish(numbers_message(wire.encode_progress(limit.progress)))
        before, self._levels = self._levels, self._supervisor.shift.levels
        if relay_plans or self._plan_summary_is_old or self._levels != before:
            plan_summary = self._supervisor.plan_summary()
            self._plan_summaries.publish(String(data=wire.encode_plan_summary(plan_summary)))
            self._plan_summary_is_old = False
        self._hold.send(relay_plans)
        if self._lockstep:
            live = self._supervisor.observer.live_map
            awaits_map = self.settings["explore"] and live is not None and not live.has_heard
            self._lockstep.end_review(self._supervisor.is_working or awaits_map)

    def _send(self, relay_plan: RelayPlan) -> None:
        self._relay_plans[relay_plan.relay].publish(String(data=wire.encode_relay_plan(relay_plan)))

    def _report(self) -> None:
        current, mismatched = self._supervisor.plan, sorted(self._supervisor.mismatched)
        message = f"planned {current.policy}"
        message += f" without {some_of(current.dead)}" if current.dead else ""
        message += f"; {some_of(mismatched)} runs another scenario" if mismatched else ""
        warnings = [limit.warning for limit in self._limits.values() if limit.warning]
        warning = "; ".join(warnings + self._supervisor.warnings(self._fleet_time()))
        message += f"; {warning}" if warning else ""
        values = {"dead": ",".join(current.dead), "stopped": self._supervisor.stop.stopped}
        values["phase"] = self._supervisor.phase.name.lower()
        if (rate := self._supervisor.observer.throughput(self._fleet_time(), current)) is not None:
            values["throughput"] = round(rate, 2)
        roster = self._supervisor.shift.roster
        values |= {"recalled": roster.is_recalled, "withdrawn": ",".join(roster.withdrawn)}
        values |= {"on duty": ",".join(roster.on_duty), "hand-overs": roster.hand_overs}
        self._diagnostics.publish(
            status(
                "planner", WARN if current.dead or mismatched or warning else OK, message, values
            ),
            *(status(name, ERROR, "silent: taken as dead", {}) for name in current.dead),
        )
