"""The watchdog node: stops a robot whose relay has fallen silent. Many would drive on."""

from geometry_msgs.msg import PoseStamped

from relay_coord.geometry import STAND_STILL
from relay_coord.motion.coasting import watchdog_timeout
from relay_coord.protocol import topics
from relay_coord.ros.adapters import qos
from relay_coord.ros.adapters.cmd_vel import CommandPublisher
from relay_coord.ros.adapters.endpoints import subscribe
from relay_coord.ros.runtime import FleetNode
from relay_coord.scenario.settings import NODE_SIM
from relay_coord.scenario.simulators import as_simulated

PERIOD = 0.1
ZEROS = 20
"""After this many the watchdog keeps quiet, so that somebody can drive the robot home."""


class WatchdogNode(FleetNode):
    """It listens to the relay's pose: a subscriber to cmd_vel would pass for the robot."""

    def __init__(self) -> None:
        super().__init__("watchdog", NODE_SIM, namespace="")
        relay = as_simulated(self.scenario.relay_named[self.own_relay()], self.settings["sim"])
        self._cmd_vel = CommandPublisher(self, relay.name, relay.robot)
        self._timeout = watchdog_timeout(self.scenario)
        self._heard_at = self.now()
        self._was_heard = False
        self._zeros_left = ZEROS
        subscribe(self, PoseStamped, topics.pose(relay.name), self._on_pose, qos.LATEST)
        self.every(PERIOD, self._check)
        self.every(0.5, self._cmd_vel.follow_robot)

    def close(self) -> None:
        self._cmd_vel.send_last_zero()

    def _on_pose(self, _: PoseStamped) -> None:
        self._heard_at, self._was_heard, self._zeros_left = self.now(), True, ZEROS

    def _check(self) -> None:
        is_silent = self.now() - self._heard_at > self._timeout
        if is_silent and self._zeros_left and self._cmd_vel.is_heard:
            self._cmd_vel.send(STAND_STILL)
            self._zeros_left -= 1
            if self._was_heard:
                self.get_logger().warning("the relay is silent: stopping the robot")
                self._was_heard = False
