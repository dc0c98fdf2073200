"""Turn the policy's move into a request for the driver, on the plane or by a schedule."""

from collections.abc import Iterable

from relay_coord.agent.navigation.plane_link_guard import PlaneLinkGuard
from relay_coord.agent.navigation.reconnect import CUT_OFF, ReconnectDrive, reconnect_speed
from relay_coord.agent.navigation.schedule_follower import ScheduleFollower
from relay_coord.agent.neighbour_table import NeighbourTable
from relay_coord.agent.positions import Positions
from relay_coord.geometry import Point
from relay_coord.motion.driver import Driver
from relay_coord.motion.inputs import VelocityRequest
from relay_coord.motion.kinematics import shortened
from relay_coord.motion.tuning import Tuning
from relay_coord.radio.link_margins import LinkMargins
from relay_coord.scenario.model import Scenario


class Guidance:
    def __init__(
        self, scenario: Scenario, name: str, table: NeighbourTable, positions: Positions
    ) -> None:
        self._scenario, self._name, self._table, self._positions = scenario, name, table, positions
        self._robot = scenario.relay_named[name].robot
        self.margins = LinkMargins(scenario.radio, scenario.map) if scenario.radio else None
        self.follower = ScheduleFollower(scenario, name, table, positions, self.margins)
        self._guard = PlaneLinkGuard(self.margins) if self.margins else None
        self._reconnect: ReconnectDrive | None = None
        self.has_gap = False
        """On the plane: whether a death has left one of its links down."""
        self.remark = ""
        """What it is doing other than follow the policy, for diagnostics."""

    @property
    def may_drive_alone(self) -> bool:
        """Whether the relay may move although it hears no other."""
        is_searching = self.margins is not None and not (
            self._reconnect and self._reconnect.has_ended
        )
        return self.follower.is_active or is_searching

    def review(self, now: float, here: Point) -> None:
        """Forget what is out of date, and start or end the drive to win back a link."""
        if self.margins:
            self.margins.review(now)
        if self.follower.is_active:
            self.follower.review(now, here)
        if not self.margins:
            return
        self.has_gap = (
            not self.follower.is_active and bool(self._table.dead) and self._has_link_down(here)
        )
        if not (self.has_gap and self._table.hears_nobody):
            self._reconnect = None
        elif not self._reconnect:
            lost = self._scenario.neighbours[self._name].keys() & self._table.dead
            length = max((abs(self._positions.latest[name] - here) for name in lost), default=0.0)
            bound = min(length, self.margins.radio.reach())
            self._reconnect = ReconnectDrive(self._robot, now, here, bound)

    def coordinates(self, here: Point, names: Iterable[str]) -> tuple[Point, dict[str, Point]]:
        """Return what the policy runs on, for this relay and for the named ones."""
        if not self.follower.is_active:
            return here, {name: self._positions.latest[name] for name in names}
        zero = self._scenario.bases[0].position  # to which EAP I draws every relay
        others = {name: zero - self.follower.to_go(name) for name in names}
        return zero - self.follower.progress.to_go, others

    def request(
        self, now: float, here: Point, wanted: VelocityRequest, driver: Driver
    ) -> VelocityRequest:
        if self.follower.is_active:
            request = self.follower.request(here, wanted.velocity.real, driver)
            self.remark = self.follower.remark
            return request
        return self._within_reach(now, here, wanted) if self._guard else wanted

    def _within_reach(self, now: float, here: Point, wanted: VelocityRequest) -> VelocityRequest:
        assert self._guard
        self.remark, limit = "", self._robot.max_speed
        if self.has_gap:
            self.remark, limit = f"{CUT_OFF}: closing the gap", reconnect_speed(self._robot)
        if self._reconnect:
            wanted = self._reconnect.request(now, here, wanted)
            if self._reconnect.is_returning:
                self.remark = f"{CUT_OFF}: returning to its last contact"
                return wanted
        neighbours = {name: self._positions.latest[name] for name in self._table.neighbours}
        velocity = self._guard.velocity(now, here, shortened(wanted.velocity, limit), neighbours)
        wants_to_move = abs(wanted.velocity) * Tuning.STANDING_TIME > Tuning.NOISE
        if self._guard.held_by and not self.remark and wants_to_move:
            self.remark = f"keeping the link to {self._guard.held_by}"
        return VelocityRequest(velocity, wanted.imbalance)

    def _has_link_down(self, here: Point) -> bool:
        assert self.margins
        places, names = self._positions.latest, self._table.neighbours
        return any(self.margins.margin(here, name, places[name]) < 0 for name in names)
