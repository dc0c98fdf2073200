"""A relay's inputs go to its Controller, and its outputs to the neighbours and the robot."""

from builtin_interfaces.msg import Time

from relay_coord.agent.controller import Controller
from relay_coord.geometry import Command, Pose
from relay_coord.protocol.messages import Message, RelayPlan
from relay_coord.ros.adapters import qos
from relay_coord.ros.adapters.cmd_vel import CommandPublisher
from relay_coord.ros.adapters.diagnostics import Diagnostics, relay_status
from relay_coord.ros.adapters.peer_topics import PeerTopics
from relay_coord.ros.adapters.pose_sources import follow_pose
from relay_coord.ros.adapters.stop_topic import follow_stop
from relay_coord.ros.runtime import FleetNode, OneShotTimer
from relay_coord.scenario.simulators import fleet_in, world_transform

COMMAND_PERIOD = 0.1
"""However long a step is, robots are steered this often: some stop when commands pause."""


class RelayLoop:
    def __init__(
        self, node: FleetNode, command_period: float = COMMAND_PERIOD, lossless: bool = False
    ) -> None:
        """With `lossless`, no message is missed, whichever node starts first."""
        self._node, self._name = node, node.own_relay()
        sim, name = node.settings["sim"], self._name
        fleet, world = fleet_in(sim, node.scenario), world_transform(sim, node.scenario)
        relay = fleet.relay_named[name]
        self._controller = Controller(fleet, name, command_period, check_pose=sim == "none")
        self._controller.pose_monitor.is_simulated = (
            node.get_parameter("use_sim_time").value or relay.robot.pose_source == "turtlesim"
        )
        self._agent = self._controller.agent
        self._heading = 0.0
        self._timer: OneShotTimer | None = None

        self._peer_topics = PeerTopics(node, name, self._on_message, self._agent.dropped, lossless)
        self._follow_neighbours()
        self._robot = CommandPublisher(
            node, name, relay.robot, qos.LATCHED if lossless else qos.RELIABLE, world.scale
        )
        follow_pose(node, relay, self._on_pose, qos.LATCHED if lossless else qos.LATEST, world)
        follow_stop(node, self._on_stop)
        self._diagnostics = Diagnostics(node)
        node.every(1.0, self._publish_status)
        self._wake_at(node.now() + fleet.step_period)

    def close(self) -> None:
        self._robot.stop_at_exit()

    def _on_pose(self, pose: Pose, stamp: float) -> None:
        self._controller.sense(self._now(), pose)
        if self._controller.has_lost_pose and not self._controller.hold_reason:
            self._update()

    def _on_message(self, sender: str, message: Message | RelayPlan) -> None:
        self._agent.hear(self._now(), sender, message)
        self._update()

    def _on_stop(self, stop: bool) -> None:
        self._controller.request_stop(self._now(), stop)
        self._update()

    def _update(self) -> None:
        output = self._controller.update(self._now())
        if pose := self._controller.pose_monitor.pose:
            self._heading = pose.heading
        for message in output.messages:
            self._peer_topics.send(message, self._heading, self._stamp)
        self._follow_neighbours()
        self._command_robot(output.command)
        self._wake_at(self._controller.wake_at)

    def _follow_neighbours(self) -> None:
        watched = self._agent.neighbour_table.watched
        self._peer_topics.set_peers(watched, self._controller.obstacle_robots)

    def _command_robot(self, command: Command | None) -> None:
        if command:
            self._robot.drive(command)
            self._controller.pose_monitor.robot_listens = self._robot.is_heard

    def _publish_status(self) -> None:
        self._robot.follow_robot()
        self._diagnostics.publish(relay_status(self._name, self._controller))

    def _wake_at(self, time: float) -> None:
        self._timer = self._timer or OneShotTimer(self._node, self._update)
        self._timer.set(time)

    def _now(self) -> float:
        return self._node.now()

    def _stamp(self) -> Time:
        return self._node.get_clock().now().to_msg()
