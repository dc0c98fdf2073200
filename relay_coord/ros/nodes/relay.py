"""The relay node: wiring between the robot, the neighbours and the Controller."""

from collections.abc import Callable

from builtin_interfaces.msg import Time

from relay_coord.agent.controller import Controller
from relay_coord.geometry import Pose
from relay_coord.protocol.messages import Message, RelayPlan
from relay_coord.ros.adapters import qos
from relay_coord.ros.adapters.cmd_vel import CommandPublisher
from relay_coord.ros.adapters.convert import stamp_at
from relay_coord.ros.adapters.diagnostics import Diagnostics, relay_status
from relay_coord.ros.adapters.lockstep import LockstepGate
from relay_coord.ros.adapters.peer_topics import PeerTopics
from relay_coord.ros.adapters.pose_sources import follow_pose
from relay_coord.ros.adapters.stop_topic import follow_stop
from relay_coord.ros.runtime import FleetNode, OneShotTimer
from relay_coord.scenario.settings import LOCKSTEP, NODE_SIM
from relay_coord.scenario.simulators import fleet_in, world_transform

COMMAND_PERIOD = 0.1
"""However long a step is, robots are steered this often: some stop when commands pause."""


class RelayNode(FleetNode):
    def __init__(self) -> None:
        super().__init__("relay", NODE_SIM, LOCKSTEP, namespace="")
        self._name = name = self.own_relay()
        sim, lockstep = self.settings["sim"], self.settings["lockstep"]
        fleet, fit = fleet_in(sim, self.scenario), world_transform(sim, self.scenario)
        relay = fleet.relay_named[name]
        self._gate = LockstepGate() if lockstep else None
        self._timer = None if lockstep else OneShotTimer(self, self._update)
        self._heading = 0.0

        period = self.scenario.step_period if lockstep else COMMAND_PERIOD
        self._controller = Controller(fleet, name, period)
        self._agent = self._controller.agent
        self._peer_topics = PeerTopics(
            self, name, self._on_message, self._agent.dropped, lossless=lockstep
        )
        self._peer_topics.set_peers(
            self._agent.neighbour_table.watched, self._controller.obstacle_robots
        )
        self._cmd_vel = CommandPublisher(
            self, name, relay.robot, qos.LATCHED if lockstep else qos.RELIABLE, fit.scale
        )
        follow_pose(self, relay, self._on_pose, qos.LATCHED if lockstep else qos.LATEST, fit)
        follow_stop(self, self._on_stop)
        self._diagnostics = Diagnostics(self)
        self.every(1.0, self._publish_status)

    def close(self) -> None:
        self._cmd_vel.send_last_zero()

    def _on_pose(self, pose: Pose, stamp: float) -> None:
        if self._gate:
            self._gate.begin_step(stamp, lambda: self._sense(pose))
        else:
            self._sense(pose)

    def _sense(self, pose: Pose) -> None:
        self._heading = pose.heading
        self._controller.sense(self._time(), pose)
        if self._gate or self._controller.has_lost_pose:
            self._update()

    def _on_message(self, sender: str, message: Message | RelayPlan) -> None:
        if self._gate and isinstance(message, RelayPlan):
            self._agent.hear(self._time(), sender, message)
            self._gate.unlock()
        else:
            self._handle(lambda: self._agent.hear(self._time(), sender, message))

    def _on_stop(self, stop: bool) -> None:
        self._handle(lambda: self._agent.stop.request(stop))

    def _handle(self, take_in: Callable[[], None]) -> None:
        if not (self._gate and self._gate.holds(lambda: self._handle(take_in))):
            take_in()
            self._update()

    def _update(self) -> None:
        output = self._controller.update(self._time())
        for message in output.messages:
            self._peer_topics.send(message, self._heading, self._stamp)
        self._peer_topics.set_peers(
            self._agent.neighbour_table.watched, self._controller.obstacle_robots
        )
        # In lockstep a command ends the step, so one that is left over from the last must not.
        if output.command and not (self._gate and self._agent.is_deciding):
            self._cmd_vel.send(output.command)
            if self._gate:
                self._gate.end_step()
        if self._timer:
            self._timer.set(self._controller.wake_at)

    def _publish_status(self) -> None:
        self._cmd_vel.follow_robot()
        self._diagnostics.publish(relay_status(self._name, self._controller))

    def _time(self) -> float:
        return self._gate.time if self._gate else self.now()

    def _stamp(self) -> Time:
        return stamp_at(self._gate.time) if self._gate else self.get_clock().now().to_msg()
