"""Nav2's bt_navigator, through standard messages: its goal topic, cancel service and status."""

import math
import time

from action_msgs.msg import GoalStatus, GoalStatusArray
from action_msgs.srv import CancelGoal
from geometry_msgs.msg import PoseStamped
from rclpy.client import Client
from rclpy.task import Future

from relay_coord.geometry import Command
from relay_coord.motion.coasting import watchdog_timeout
from relay_coord.motion.nav2_goals import ANSWER_TIMEOUT, GoalState, Nav2Goals
from relay_coord.protocol import nav2_topics, topics
from relay_coord.ros.adapters import qos
from relay_coord.ros.adapters.convert import seconds, write_pose
from relay_coord.ros.adapters.endpoints import Publisher, create_client, subscribe
from relay_coord.ros.runtime import FleetNode
from relay_coord.ros.wait_loop import spin

EXIT_TIMEOUT = 1.0
_STATES = {
    GoalStatus.STATUS_ACCEPTED: GoalState.ACTIVE,
    GoalStatus.STATUS_EXECUTING: GoalState.ACTIVE,
    GoalStatus.STATUS_SUCCEEDED: GoalState.SUCCEEDED,
    GoalStatus.STATUS_CANCELING: GoalState.CANCELLED,
    GoalStatus.STATUS_CANCELED: GoalState.CANCELLED,
}


class Nav2Client:
    """It has the methods of CommandPublisher, and takes its place under `driver: nav2`."""

    def __init__(self, node: FleetNode, relay: str, goals: Nav2Goals) -> None:
        self._node, self._goals = node, goals
        self._publisher = Publisher(node, PoseStamped, topics.goal_pose(relay), qos.RELIABLE)
        self._cancel = create_client(node, CancelGoal, nav2_topics.cancel(relay))
        self._cancel_path = create_client(node, CancelGoal, nav2_topics.cancel_path(relay))
        self._path_answer: Future | None = None
        self._had_navigator = True
        self._answer: Future | None = None
        self._is_exiting = self._was_stopped = False
        self._cancelled_at, self._driven_at = -math.inf, math.inf
        subscribe(node, GoalStatusArray, nav2_topics.status(relay), self._on_status, qos.LATCHED)

    @property
    def is_heard(self) -> bool:
        return self._cancel.service_is_ready() or self._cancel_path.service_is_ready()

    def drive(self, command: Command | None) -> None:
        """Send or cancel a goal, if that is due. The driver has set what is wanted."""
        goals, now = self._goals, self._node.now()
        self._withdraw_after_a_stall(now)
        self._driven_at = now
        if self._is_exiting:
            goals.want_none()
        has_navigator = self._cancel.service_is_ready()
        had_navigator, self._had_navigator = self._had_navigator, has_navigator
        if not has_navigator:  # a goal that could not be cancelled is never sent
            goals.wait_for_nav2()
            if had_navigator:
                self._cancel_all()
        elif goals.should_cancel(now):
            self._cancel_all()
        elif not self._is_cancelling(now) and (goal := goals.goal_to_send(now)):
            # A zero stamp makes tf use its latest transform, whatever the hosts' clocks say.
            message = PoseStamped()
            message.header.frame_id = self._node.scenario.frame
            write_pose(goal, message.pose)
            self._publisher.publish(message)

    def rearm(self) -> None:
        self._goals.rearm()

    def follow_stop(self, stopped: bool) -> None:
        """The fleet's stop cancels every goal, and its end takes the robot back."""
        if stopped and not self._was_stopped:
            self._goals.rearm()
        elif self._was_stopped and not stopped:
            self._goals.resume()
        self._was_stopped = stopped

    def follow_robot(self) -> None:
        """Nav2 takes only one type of goal."""

    def stop_at_exit(self) -> None:
        deadline, self._is_exiting = time.monotonic() + EXIT_TIMEOUT, True
        self.rearm()

        def is_done() -> bool:
            self.drive(None)
            is_answered = self._answer is not None and self._answer.done()
            is_confirmed = is_answered and self._goals.is_cancelled
            return is_confirmed or not self._had_navigator or time.monotonic() > deadline

        spin(self._node, is_done)

    def _withdraw_after_a_stall(self, now: float) -> None:
        """The watchdog may have cancelled the goal meanwhile, and it is no operator."""
        scenario = self._node.scenario
        if now - self._driven_at > watchdog_timeout(scenario) - scenario.step_period:
            self._goals.withdraw()

    def _is_cancelling(self, now: float) -> bool:
        """A goal that overtook a cancellation would be ended by it."""
        calls = ((self._cancel, self._answer), (self._cancel_path, self._path_answer))
        return now - self._cancelled_at < ANSWER_TIMEOUT and any(
            answer and not answer.done() and client.service_is_ready() for client, answer in calls
        )

    def _cancel_all(self) -> None:
        """If bt_navigator has died, the controller server still drives its last path."""
        self._cancelled_at = self._node.now()
        self._answer = _cancel_every_goal(self._cancel, self._answer)
        self._path_answer = _cancel_every_goal(self._cancel_path, self._path_answer)

    def _on_status(self, message: GoalStatusArray) -> None:
        goals = sorted(message.status_list, key=lambda goal: seconds(goal.goal_info.stamp))
        states = {
            bytes(goal.goal_info.goal_id.uuid): _STATES.get(goal.status, GoalState.FAILED)
            for goal in goals
        }
        self._withdraw_after_a_stall(self._node.now())
        self._goals.hear_states(self._node.now(), states)


def _cancel_every_goal(client: Client, earlier: Future | None) -> Future:
    if earlier and not earlier.done():
        client.remove_pending_request(earlier)
    return client.call_async(CancelGoal.Request())  # no id and no stamp: all
