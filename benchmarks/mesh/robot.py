"""One robot's body, on that robot's host. It prints its true position for the radio channel."""

import sys

import rclpy

from relay_coord.geometry import STAND_STILL
from relay_coord.ros.adapters import qos
from relay_coord.ros.adapters.robot.simulated_robot import SimulatedLidar, SimulatedRobot
from relay_coord.ros.nodes.simulator import COMMAND_TIMEOUT
from relay_coord.ros.runtime import FleetNode
from relay_coord.scenario.simulators import as_simulated
from relay_coord.sim.lidar import SCAN_PERIOD
from relay_coord.sim.site import Site


class RobotNode(FleetNode):
    def __init__(self, name: str) -> None:
        super().__init__(f"body_of_{name}")
        relay = as_simulated(self.scenario.relay_named[name], "builtin")
        self._name, self._site = name, Site(self.scenario.map)
        self._robot = SimulatedRobot(self, relay, qos.RELIABLE)
        self._robot.obey(qos.RELIABLE)
        self._ticked_at = self.now()
        self.every(0.05, self._tick)
        if relay.robot.scan_topic:
            lidar, clock = (
                SimulatedLidar(self, relay, self._robot.body, qos.RELIABLE),
                self.get_clock(),
            )
            self.every(SCAN_PERIOD, lambda: lidar.publish(clock.now().to_msg(), self._site, []))

    def _tick(self) -> None:
        robot, now = self._robot, self.now()
        command = robot.command if now - robot.commanded_at < COMMAND_TIMEOUT else STAND_STILL
        self._site.drive(self._name, robot.body, command, now - self._ticked_at)
        self._ticked_at = now
        robot.publish(self.get_clock().now().to_msg())
        print(robot.body.pose.position, flush=True)


if __name__ == "__main__":
    rclpy.init()
    rclpy.spin(RobotNode(sys.argv[1]))
