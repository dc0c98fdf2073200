"""From a robot's pose to its command. The ROS node and the simulator both run this."""

import math
from dataclasses import dataclass

from relay_coord.agent.agent import STARTING, STOPPED, Agent, Decision
from relay_coord.agent.navigation.reconnect import CUT_OFF
from relay_coord.agent.pose.monitor import PoseMonitor
from relay_coord.geometry import STAND_STILL, Command, Pose
from relay_coord.motion.driver import Driver
from relay_coord.motion.inputs import Scan, VelocityRequest
from relay_coord.motion.motion_controller import MotionController
from relay_coord.protocol.messages import Message
from relay_coord.scenario.model import Scenario


@dataclass(frozen=True, slots=True)
class Output:
    messages: list[Message]
    command: Command | None


class Controller:
    def __init__(
        self,
        scenario: Scenario,
        name: str,
        command_period: float,
        check_pose: bool = False,
        lockstep: bool = False,
        driver: Driver | None = None,
    ) -> None:
        """Within a step longer than `command_period`, the robot is steered again that often.

        With `check_pose` the pose must follow the commands.
        """
        scenario = scenario.as_known()
        self.pose_monitor = PoseMonitor(scenario, name, check_pose)
        self.agent = Agent(scenario, name, lockstep)
        period = min(command_period, scenario.step_period)
        self.motion = driver or MotionController(scenario, name, period)
        self.hold_reason = STARTING
        """Why the robot stands still; empty while it is free to move."""
        self._scenario = scenario
        self._refresh = command_period if command_period < scenario.step_period else math.inf
        self._decision = Decision(hold_reason=STARTING)
        self._commanded_at = math.inf

    @property
    def wake_at(self) -> float:
        return min(self.agent.wake_at, self._commanded_at + self._refresh)

    @property
    def obstacle_robots(self) -> frozenset[str]:
        """The driver needs these poses. The policy needs `agent.neighbour_table.watched`."""
        return self.agent.nearby.names

    @property
    def remark(self) -> str:
        """What keeps a robot that is free to move from simply following its policy."""
        return "; ".join(filter(None, (self.agent.guidance.remark, self.motion.remark)))

    @property
    def needs_attention(self) -> bool:
        """Whether the remark is a warning: the robot is blocked, or out of radio reach."""
        return self.motion.is_blocked or self.agent.guidance.remark.startswith((CUT_OFF, "stopped"))

    def sense(self, now: float, pose: Pose) -> None:
        if not self.pose_monitor.sense(now, pose):
            self.agent.dropped["not finite"] += 1

    def sense_scan(self, now: float, scan: Scan) -> None:
        if pose := self.pose_monitor.pose:
            self.motion.sense_scan(now, pose, scan)

    def hear_signal(self, now: float, other: str, signal: float) -> None:
        self.agent.hear_signal(now, other, signal)

    def request_stop(self, now: float, stop: bool) -> None:
        """Obey `stop` or `resume`. The latter also ends a pose fault, stopped or not."""
        self.agent.stop.request(stop)
        if not stop:
            self.pose_monitor.resume(now)

    def update(self, now: float) -> Output:
        """Call this after anything is sensed or heard, and at `wake_at`."""
        pose, pose_fault = self._credible_pose(now)
        decision = self.agent.update(now, pose.position if pose else None)
        decision = self._apply_holds(decision, pose_fault)
        command = None
        if decision or now >= self._commanded_at + self._refresh:
            command = self._safe_command(now, pose, decision or self._decision)
        messages, self.agent.outbox = self.agent.outbox, []
        return Output(messages, command)

    def _credible_pose(self, now: float) -> tuple[Pose | None, str]:
        self.pose_monitor.follow_stop(now, self.agent.stop.stopped)
        fault = self.pose_monitor.hold_reason(now)
        return (None if fault else self.pose_monitor.pose), fault

    def _apply_holds(self, decision: Decision | None, pose_fault: str) -> Decision | None:
        """A stop or a bad pose overrides the policy, and does not wait for the next step."""
        reason = STOPPED if self.agent.stop.stopped else pose_fault
        if reason and (decision or not self.hold_reason):
            return Decision(hold_reason=reason)
        return decision

    def _safe_command(self, now: float, pose: Pose | None, decision: Decision) -> Command | None:
        self._decision, self.hold_reason, self._commanded_at = decision, decision.hold_reason, now
        if self.hold_reason or not pose:
            self.motion.halt(now)
            self.pose_monitor.commanded(now, None)
            return STAND_STILL
        command = self._steer(now, pose)
        self.pose_monitor.commanded(now, command)
        return command

    def _steer(self, now: float, pose: Pose) -> Command | None:
        agent, time, decision = self.agent, self.agent.time.now, self._decision
        wanted = VelocityRequest(decision.move / self._scenario.step_period, decision.imbalance)
        request = agent.guidance.request(time, pose.position, wanted, self.motion)
        links = {n: agent.nearby.state_of(time, n) for n in agent.neighbour_table.served}
        robots = {n: agent.nearby.state_of(time, n) for n in sorted(self.obstacle_robots)}
        command = self.motion.steer(now, pose, request, links, robots)
        agent.outbox += agent.nearby.share_intent(time, self.motion.intent)
        return command
