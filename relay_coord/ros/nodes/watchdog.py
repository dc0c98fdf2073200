"""The watchdog node: stops a robot whose relay has gone silent. Many robots would drive on."""

import math
from contextlib import suppress

from geometry_msgs.msg import PoseStamped
from std_msgs.msg import Float64MultiArray

from relay_coord.geometry import STAND_STILL
from relay_coord.motion.coasting import watchdog_timeout
from relay_coord.motion.nav2_goals import Nav2Goals
from relay_coord.protocol import topics, wire
from relay_coord.protocol.stop import StopSwitch
from relay_coord.ros.adapters import qos
from relay_coord.ros.adapters.endpoints import subscribe
from relay_coord.ros.adapters.robot.cmd_vel import ZEROS_FOR, CommandPublisher
from relay_coord.ros.adapters.robot.nav2_client import Nav2Client
from relay_coord.ros.runtime import FleetNode
from relay_coord.scenario.settings import NODE_SIM
from relay_coord.scenario.simulators import as_simulated

PERIOD = 0.1


class WatchdogNode(FleetNode):
    """It listens to the relay's pose: a subscriber to cmd_vel would be taken for the robot."""

    def __init__(self) -> None:
        super().__init__("watchdog", NODE_SIM, namespace="")
        relay = as_simulated(self.scenario.relay_named[self.own_relay()], self.settings["sim"])
        self._robot = (
            Nav2Client(self, relay.name, Nav2Goals())
            if relay.robot.driver == "nav2"
            else CommandPublisher(self, relay.name, relay.robot)
        )
        self._timeout = watchdog_timeout(self.scenario)
        self._heard_at = self.now()
        if relay.robot.driver == "nav2":
            # A relay that is only undiscovered would take the cancellation for an operator's.
            self._heard_at += self.scenario.dead_after
        self._was_heard = False
        self._stopped_at = math.inf
        subscribe(self, PoseStamped, topics.pose(relay.name), self._on_pose, qos.LATEST)
        subscribe(self, Float64MultiArray, topics.beacon(relay.name), self._on_beacon, qos.LATCHED)
        self.every(PERIOD, self._check)
        self.every(0.5, self._robot.follow_robot)

    def close(self) -> None:
        self._robot.stop_at_exit()

    def _on_pose(self, _: PoseStamped) -> None:
        self._heard_at, self._was_heard = self.now(), True
        self._robot.rearm()

    def _on_beacon(self, message: Float64MultiArray) -> None:
        with suppress(wire.BadMessage):
            switch = StopSwitch()
            switch.merge(wire.decode_beacon(message.data).stop_count)
            self._stopped_at = min(self._stopped_at, self.now()) if switch.stopped else math.inf

    def _check(self) -> None:
        # A relay that outlived its own zeros has stopped the robot; a joystick may have it now.
        was_handed_over = self._heard_at - self._stopped_at > ZEROS_FOR
        if self.now() - self._heard_at > self._timeout and not was_handed_over:
            self._robot.drive(STAND_STILL)
            if self._was_heard and self._robot.is_heard:
                self.get_logger().warning("the relay is silent: stopping the robot")
                self._was_heard = False
