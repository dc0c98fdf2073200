"""The way from a robot's pose to its command. The ROS node and the simulator both drive this."""

import math
from dataclasses import dataclass

from relay_coord.agent.agent import STARTING, STOPPED, Agent, Decision
from relay_coord.geometry import STAND_STILL, Command, Pose, is_sane
from relay_coord.motion.motion_controller import MotionController, PeerState, VelocityRequest
from relay_coord.protocol.messages import Message
from relay_coord.scenario.model import Scenario


@dataclass(frozen=True, slots=True)
class Output:
    messages: list[Message]
    command: Command | None


class Controller:
    def __init__(self, scenario: Scenario, name: str, command_period: float) -> None:
        """Within a step longer than `command_period`, the robot is steered again that often."""
        self.agent = Agent(scenario, name)
        self.motion = MotionController(scenario, name, min(command_period, scenario.step_period))
        self.hold_reason = STARTING
        """Why the robot stands still; empty while it is free to move."""
        self._scenario = scenario
        self._pose_timeout = scenario.relay_named[name].robot.pose_timeout
        self._refresh = command_period if command_period < scenario.step_period else math.inf
        keeps_clear = scenario.safety.min_separation is not None
        self.obstacle_robots = frozenset(scenario.starts if keeps_clear else ()) - {name}
        """The safety filter hears these poses. The control law hears `agent.roster.watched`."""
        self._pose: Pose | None = None
        self._sensed_at: float | None = None
        self._decision = Decision(hold_reason=STARTING)
        self._commanded_at = math.inf

    @property
    def wake_at(self) -> float:
        return min(self.agent.wake_at, self._commanded_at + self._refresh)

    @property
    def has_lost_pose(self) -> bool:
        return self._pose is None

    def sense(self, now: float, pose: Pose) -> None:
        usable = is_sane(pose.position) and math.isfinite(pose.heading)
        self._pose, self._sensed_at = pose if usable else None, now
        if not usable:
            self.agent.dropped["not finite"] += 1

    def update(self, now: float) -> Output:
        """Call this after anything is sensed or heard, and at `wake_at`."""
        pose_hold_reason = self._pose_hold_reason(now)
        pose = None if pose_hold_reason else self._pose
        decision = self.agent.update(now, pose.position if pose else None)
        messages, self.agent.outbox = self.agent.outbox, []

        urgent = STOPPED if self.agent.stop.stopped else pose_hold_reason
        if urgent and (decision or not self.hold_reason):
            decision = Decision(hold_reason=urgent)
        if decision:
            self._decision = decision
        elif now < self._commanded_at + self._refresh:
            return Output(messages, None)

        self.hold_reason, self._commanded_at = self._decision.hold_reason, now
        if self.hold_reason or not pose:
            self.motion.halt(now)
            return Output(messages, STAND_STILL)
        return Output(messages, self._steer(now, pose))

    def _pose_hold_reason(self, now: float) -> str:
        if self._sensed_at is None:
            return "it has no pose"
        if self._pose is None:
            return "its pose is not finite"
        return "" if abs(now - self._sensed_at) <= self._pose_timeout else "its pose is stale"

    def _steer(self, now: float, pose: Pose) -> Command:
        request = VelocityRequest(
            self._decision.move / self._scenario.step_period, self._decision.imbalance
        )
        links = {
            name: self._peer_state(now, name) for name in self.agent.neighbour_table.neighbours
        }
        robots = {name: self._peer_state(now, name) for name in sorted(self.obstacle_robots)}
        return self.motion.steer(now, pose, request, links, robots)

    def _peer_state(self, now: float, name: str) -> PeerState:
        positions = self.agent.positions
        age = positions.age(now, name) if name in self._scenario.relay_named else 0.0
        return PeerState(positions.latest[name], age)
