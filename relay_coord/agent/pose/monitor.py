"""The pose that a relay may act on and pass on, or the reason why there is none.

check.py finds faults. This module decides when the pose is credible again. It keeps the
*continuous* pose, which is the source's with every jump taken out, and waits until the robot rests:

- a source that has returned to the continuous pose was only disturbed;
- wheel odometry that restarted is anchored at the continuous pose, since it knows no better;
- an absolute source may be right to jump, so it is believed if the robot can stand there. From
  then on, unless it is simulated, the continuous pose must stay inside the geofence too, in case
  the jump was false;
- a robot whose pose froze or diverged needs to be moved by somebody, which shows that it is alive.

Anything else lasts until `resume`.
"""

import math

from relay_coord.agent.pose.check import AT_REST, TOLERANCE, Fault, PoseCheck, Tolerance
from relay_coord.geometry import Command, Point, Pose, is_sane
from relay_coord.motion.tuning import Tuning
from relay_coord.scenario.model import Scenario
from relay_coord.world.fence import Fence

NO_POSE, NOT_FINITE, STALE = "it has no pose", "its pose is not finite", "its pose is stale"
NEAR_FENCE = "its pose jumped, and by the pose before the jump it is at the geofence"

SETTLE = 1.5
"""Seconds in which a robot comes to rest, and for which it must then rest."""
LONGEST_RESTART = 30.0
"""Seconds without a pose after which the robot may have been carried elsewhere."""
_ANCHOR = Tolerance(TOLERANCE.metres, AT_REST.radians)
"""The most uncertainty about the robot's unseen motion with which odometry is anchored again."""
_SAME_FRAME = Pose(0j)
_UNTIL_MOVED = (Fault.FROZEN.value, Fault.DIVERGED.value)


class PoseMonitor:
    def __init__(self, scenario: Scenario, name: str, check: bool) -> None:
        """Without `check` any finite, fresh pose is believed, as that of turtlesim or Gazebo."""
        self._scenario, self._relay, self._is_checked = scenario, scenario.relay_named[name], check
        self._is_wheel_odometry = self._relay.robot.pose_source == "start_relative_odometry"
        self._fence = Fence(scenario.safety.geofence) if scenario.safety.geofence else None
        self._reading: Pose | None = None
        self._sensed_at: float | None = None
        self._was_stopped = False
        self._resumed_at = -math.inf
        self.fault = ""
        """Why the source is not believed; empty while it is."""
        self.robot_listens = True
        """Until the robot subscribes to its commands, it cannot be expected to follow them."""
        self.is_simulated = False
        """In the user's own simulator a robot may be teleported: absolute jumps are believed."""
        self.step_period = 0.0
        """Set this if the robot is simulated in whole steps, each by the last command within it."""
        self.restart()

    @property
    def pose(self) -> Pose | None:
        """The latest pose, unless it is at fault. It may be stale."""
        if self.fault or self._reading is None:
            return None
        return self._reading if self._anchor is _SAME_FRAME else self._anchor.compose(self._reading)

    def hold_reason(self, now: float) -> str:
        if self._sensed_at is None:
            return NO_POSE
        if self._reading is None:
            return NOT_FINITE
        if abs(now - self._sensed_at) > self._relay.robot.pose_timeout:
            return STALE
        if self._is_checked and not self.fault and self._check.is_overdue(self._robot_time(now)):
            return STALE
        return self.fault

    def sense(self, now: float, reading: Pose) -> bool:
        """Take the source's pose, and tell whether it is finite."""
        is_finite = is_sane(reading.position) and math.isfinite(reading.heading)
        self._reading, self._sensed_at = reading if is_finite else None, now
        if is_finite and self._is_checked:
            now = self._follow_clock(now)
            if not (self.step_period and now == self._last[0]):
                self._judge(now, reading)
        return is_finite

    def commanded(self, now: float, command: Command | None) -> None:
        """Note what the robot was told. With None it stands, or somebody else drives it."""
        if self._is_checked:
            now = self._follow_clock(now)
            self._check.commanded(now, command if self.robot_listens else None)

    def resume(self, now: float) -> None:
        """Go on, because the operator says so: wheel odometry from the continuous pose."""
        is_repeated = 0 <= now - self._resumed_at < SETTLE
        if self.fault and not is_repeated:
            self._trust(self._offset if self._is_wheel_odometry else _SAME_FRAME)
            self._check.start_over()
        self._resumed_at = now

    def follow_stop(self, now: float, stopped: bool) -> None:
        """Notice a `resume` that came by way of the neighbours."""
        if self._was_stopped and not stopped:
            self.resume(now)
        self._was_stopped = stopped

    def restart(self) -> None:
        """Forget all, as when a simulator has been reset and its robots with it."""
        relay = self._relay
        zero = relay.start if self._is_wheel_odometry else Pose(0j)
        self._check = PoseCheck(
            relay.robot, zero, self._scenario.is_live and not self._is_wheel_odometry
        )
        self._last = self._rest = (-math.inf, relay.start)
        self._last_good = relay.position
        self._now = self._fault_at = -math.inf
        self._trust(_SAME_FRAME)

    def _trust(self, anchor: Pose) -> None:
        self.fault, self._can_anchor, self._has_restarted = "", True, False
        self._anchor = self._offset = anchor
        """Where the source's frame lies: for the pose passed on, and for the continuous pose."""

    def _follow_clock(self, now: float) -> float:
        if now < self._now - Tuning.CLOCK_JITTER:
            self.restart()
        self._now = now
        return self._robot_time(now)

    def _robot_time(self, now: float) -> float:
        step = self.step_period
        return (now + Tuning.CLOCK_JITTER) // step * step if step else now

    def _judge(self, now: float, reading: Pose) -> None:
        fault = self._check.judge(now, reading)
        was_frozen = self.fault == Fault.FROZEN.value
        if fault is Fault.JUMPED and was_frozen and not self._check.is_at_zero(reading):
            self._set_fault(now, Fault.MOVED.value)  # the source has caught up with the robot
        elif fault is Fault.JUMPED:
            self._take_out_jump(now, reading)
        elif not self.fault or (was_frozen and fault is not Fault.FROZEN):
            self._set_fault(now, fault.value if fault else self._fence_fault(reading))
        elif self._has_settled(now, reading):
            self._recover(reading)
        self._last = (now, reading)
        if pose := self.pose:
            self._last_good = pose.position

    def _set_fault(self, now: float, fault: str) -> None:
        self.fault, self._fault_at = fault, now

    def _take_out_jump(self, now: float, reading: Pose) -> None:
        check, (then, before) = self._check, self._last
        knows_motion = self._relay.robot.driver == "builtin"
        is_being_set_up = knows_motion and not check.has_driven(now)
        if is_being_set_up and TOLERANCE.covers(reading, self._relay.start):
            self._trust(_SAME_FRAME)
            return
        continuous = self._offset.compose(before).compose(check.commanded_step)
        self._offset = continuous.compose(_SAME_FRAME.relative_to(reading))
        was_seen = now - then < LONGEST_RESTART and check.step_uncertainty.is_within(_ANCHOR)
        self._can_anchor &= knows_motion and was_seen and self.fault not in _UNTIL_MOVED
        self._has_restarted = check.is_at_zero(reading)
        self._set_fault(now, Fault.JUMPED.value)

    def _has_settled(self, now: float, reading: Pose) -> bool:
        if now - self._fault_at < SETTLE or self._rest[0] < self._fault_at:
            self._rest = (now, reading)
        elif not AT_REST.covers(reading, self._rest[1]):
            self._rest = (now, reading)
            if self.fault in _UNTIL_MOVED:
                self._set_fault(now, Fault.MOVED.value)
                self._check.start_over()
        return now - self._rest[0] >= SETTLE and self.fault not in _UNTIL_MOVED

    def _recover(self, reading: Pose) -> None:
        given, continuous = self._anchor.compose(reading), self._offset.compose(reading)
        if TOLERANCE.covers(given, continuous) and not self._has_restarted:
            if self.fault != Fault.MOVED.value or self._can_stand_at(given.position):
                self._trust(self._anchor)
        elif self._is_wheel_odometry:
            if self._has_restarted and self._can_anchor:
                self._trust(self._offset)
        elif self.is_simulated:
            self._trust(_SAME_FRAME)
        elif not self._has_restarted and self._can_stand_at(given.position):
            self.fault = self._fence_fault(reading)

    def _can_stand_at(self, point: Point) -> bool:
        """Without a fence or a map, the point must be no further off than the site is wide."""
        scenario = self._scenario
        if scenario.map and scenario.map.is_solid(point):
            return False
        if self._fence or scenario.has_walls:
            return not self._fence or self._fence.contains(point)
        site = max(abs(start - self._relay.position) for start in scenario.starts.values())
        return abs(point - self._last_good) <= site

    def _fence_fault(self, reading: Pose) -> str:
        if self._offset is self._anchor or not self._fence:
            return ""
        robot = self._relay.robot
        margin = robot.radius + (robot.max_speed or 1.0) * robot.pose_timeout
        is_near = self._fence.depth(self._offset.compose(reading).position) < margin
        return NEAR_FENCE if is_near else ""
