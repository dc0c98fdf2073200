"""A Create 3's docking for r1, and Nav2's docking server for r2. It prints what they are asked."""

import rclpy
from irobot_create_msgs.action import Dock, Undock
from irobot_create_msgs.msg import DockStatus
from nav2_msgs.action import DockRobot, UndockRobot
from rclpy.action import ActionServer
from rclpy.qos import qos_profile_sensor_data

from support.stand_ins.running import spin_until_signalled


def main():
    rclpy.init()
    node, status, asked = rclpy.create_node("docks"), DockStatus(is_docked=True), []

    def serve(kind, name):
        def execute(goal):
            asked.append(name)
            print(name, getattr(goal.request, "dock_id", ""), flush=True)
            if name == "/r2/dock_robot" and asked.count(name) == 1:
                goal.abort()
            else:
                status.is_docked = {Dock: True, Undock: False}.get(kind, status.is_docked)
                goal.succeed()
            return kind.Result()

        ActionServer(node, kind, name, execute)

    serve(Dock, "/r1/dock")
    serve(Undock, "/r1/undock")
    serve(DockRobot, "/r2/dock_robot")
    serve(UndockRobot, "/r2/undock_robot")
    statuses = node.create_publisher(DockStatus, "/r1/dock_status", qos_profile_sensor_data)
    node.create_timer(0.1, lambda: statuses.publish(status))
    spin_until_signalled(node)


if __name__ == "__main__":
    main()
