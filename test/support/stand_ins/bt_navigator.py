"""Stands in for Nav2 on the probe's node: a goal on goal_pose is driven to in a straight line.

As in bt_navigator, each goal gets a new id, a goal that is preempted is aborted, and a cancel
request with no id and no stamp cancels every goal. Without the navigator, the controller server
drives on until its own action is cancelled. A goal in an obstacle is moved out of it, as by the
planner's `tolerance`, and succeeds there.
"""

import uuid

from action_msgs.msg import GoalStatus, GoalStatusArray
from action_msgs.srv import CancelGoal
from geometry_msgs.msg import PoseStamped
from rclpy.qos import qos_profile_action_status_default

PERIOD, TOLERANCE = 0.05, 0.05


class BtNavigator:
    def __init__(self, node, name, robot, speed):
        self.goals, self.speed = [], speed
        self.obstacle = None
        """A disc: its centre and radius."""
        self._node, self._robot, self._array = node, robot, GoalStatusArray()
        action = f"/{name}/navigate_to_pose/_action"
        self._statuses = node.create_publisher(
            GoalStatusArray, f"{action}/status", qos_profile_action_status_default
        )
        self._service = node.create_service(CancelGoal, f"{action}/cancel_goal", self._cancel)
        node.create_service(CancelGoal, f"/{name}/follow_path/_action/cancel_goal", self._cancel)
        node.create_subscription(PoseStamped, f"/{name}/goal_pose", self._accept, 10)
        node.create_timer(PERIOD, self._drive)

    @property
    def status(self):
        return self._array.status_list[-1].status if self.goals else GoalStatus.STATUS_UNKNOWN

    @property
    def is_driving(self):
        return self.status == GoalStatus.STATUS_EXECUTING

    def kill_navigator(self):
        self._node.destroy_service(self._service)

    def end(self, status):
        if self.is_driving:
            self._array.status_list[-1].status = status
            self._statuses.publish(self._array)

    def _accept(self, message):
        self.end(GoalStatus.STATUS_ABORTED)
        goal = GoalStatus(status=GoalStatus.STATUS_EXECUTING)
        goal.goal_info.goal_id.uuid = list(uuid.uuid4().bytes)
        goal.goal_info.stamp = self._node.get_clock().now().to_msg()
        self.goals.append(message)
        self._array.status_list.append(goal)
        self._statuses.publish(self._array)

    def _cancel(self, request, response):
        assert request == CancelGoal.Request()
        self.end(GoalStatus.STATUS_CANCELED)
        return response

    def _free(self, goal):
        centre, radius = self.obstacle or (goal, 0)
        if abs(goal - centre) >= radius:
            return goal
        outward = self._robot.position - centre
        return centre + radius * outward / abs(outward)

    def _drive(self):
        if self.is_driving:
            goal = self.goals[-1].pose.position
            way = self._free(complex(goal.x, goal.y)) - self._robot.position
            if abs(way) < TOLERANCE:
                self.end(GoalStatus.STATUS_SUCCEEDED)
            else:
                self._robot.position += way * min(1, self.speed * PERIOD / abs(way))
