"""A relay's inputs go to its Controller, and its outputs to the neighbours and the robot."""

from builtin_interfaces.msg import Time
from sensor_msgs.msg import BatteryState

from relay_coord.agent.controller import Controller
from relay_coord.energy.docking import Berth
from relay_coord.energy.gauge import Reading
from relay_coord.geometry import Command, Pose
from relay_coord.motion.inputs import Scan
from relay_coord.motion.nav2_driver import Nav2Driver
from relay_coord.protocol import topics
from relay_coord.protocol.messages import Message, RelayPlan
from relay_coord.ros.adapters import qos
from relay_coord.ros.adapters.diagnostics import Diagnostics, relay_status
from relay_coord.ros.adapters.endpoints import subscribe
from relay_coord.ros.adapters.peer_topics import PeerTopics
from relay_coord.ros.adapters.robot.cmd_vel import CommandPublisher
from relay_coord.ros.adapters.robot.dock_client import DockClient
from relay_coord.ros.adapters.robot.nav2_client import Nav2Client
from relay_coord.ros.adapters.robot.pose_sources import follow_pose
from relay_coord.ros.adapters.robot.scan_source import ScanSource
from relay_coord.ros.adapters.robot.signal_topics import SignalTopics
from relay_coord.ros.adapters.stop_topic import follow_stop
from relay_coord.ros.runtime import FleetNode, OneShotTimer
from relay_coord.scenario.simulators import fleet_in, world_transform

COMMAND_PERIOD = 0.1
"""However long a step is, robots are steered this often: some stop when commands pause."""


class RelayLoop:
    def __init__(self, node: FleetNode, lockstep: bool = False) -> None:
        self._node, self._name = node, node.own_relay()
        sim, name = node.settings["sim"], self._name
        fleet, world = fleet_in(sim, node.scenario), world_transform(sim, node.scenario)
        relay = fleet.relay_named[name]
        # In lockstep no message may be missed, whichever node starts first.
        sensor_qos, command_qos = (qos.LATCHED,) * 2 if lockstep else (qos.LATEST, qos.RELIABLE)
        self._nav2 = nav2 = Nav2Driver(fleet, name) if relay.robot.driver == "nav2" else None
        period = fleet.step_period if lockstep else COMMAND_PERIOD
        # A simulator that waits for a core, or goes on without a relay, looks like a frozen pose.
        is_realistic = relay.robot.preset is not None and not lockstep
        check_pose = sim == "none" or (sim == "builtin" and is_realistic)
        self._controller = Controller(fleet, name, period, check_pose, lockstep, driver=nav2)
        self._controller.pose_monitor.is_simulated = (
            sim != "none"
            or node.get_parameter("use_sim_time").value
            or relay.robot.pose_source == "turtlesim"
        )
        self._controller.pose_monitor.step_period = period if lockstep else 0.0
        self._agent = self._controller.agent
        self._heading, self._clock_resets = 0.0, 0
        self._timer: OneShotTimer | None = None

        self._peer_topics = PeerTopics(node, name, self._on_message, self._agent.dropped, lockstep)
        self._signals = SignalTopics(node, name, self._on_signal) if fleet.radio else None
        self._follow_neighbours()
        self._robot = (
            Nav2Client(node, name, nav2.goals)
            if nav2
            else CommandPublisher(node, name, relay.robot, command_qos, world.scale)
        )
        follow_pose(node, relay, self._on_pose, sensor_qos, world)
        self._has_lidar = bool(relay.robot.scan_topic) and not nav2
        if self._has_lidar:
            ScanSource(node, relay, self._on_scan, sensor_qos)
        if self._agent.duty.gauge:
            topic = topics.of_robot(name, relay.robot.battery_topic)
            subscribe(node, BatteryState, topic, self._on_battery, qos.LATEST)
        self._docking = self._agent.duty.docking
        if fleet.on_batteries and sim == "none":
            DockClient(node, relay, self._docking)
        follow_stop(node, self._on_stop)
        self._diagnostics = Diagnostics(node)
        node.every(1.0, self._publish_status)
        self._wake_at(node.now() + fleet.step_period)

    def close(self) -> None:
        if self._docking.dock:
            self._docking.dock.cancel()
        self._robot.stop_at_exit()

    def _on_pose(self, pose: Pose, stamp: float) -> None:
        if self._clock_resets != self._node.clock_resets:
            self._clock_resets = self._node.clock_resets
            self._controller.pose_monitor.restart()
        now = self._now()
        self._controller.sense(now, pose)
        if self._controller.pose_monitor.hold_reason(now) and not self._controller.hold_reason:
            self._update()

    def _on_scan(self, scan: Scan, stamp: float) -> None:
        self._controller.sense_scan(self._now(), scan)

    def _on_battery(self, state: BatteryState) -> None:
        reading = Reading(state.percentage, state.voltage, state.charge, state.capacity)
        self._agent.hear_battery(self._now(), reading)

    def _on_signal(self, other: str, signal: float) -> None:
        self._controller.hear_signal(self._now(), other, signal)

    def _on_message(self, sender: str, message: Message | RelayPlan) -> None:
        self._agent.hear(self._now(), sender, message)
        self._update()

    def _on_stop(self, stop: bool) -> None:
        self._controller.request_stop(self._now(), stop)
        if self._nav2 and not stop:
            self._nav2.goals.resume()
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
        table = self._agent.neighbour_table
        self._peer_topics.set_peers(table.watched, self._controller.obstacle_robots)
        if self._signals:
            self._signals.set_neighbours(table.neighbours.keys())

    def _command_robot(self, command: Command | None) -> None:
        if self._docking.berth in (Berth.DOCKING, Berth.UNDOCKING):
            return
        if isinstance(self._robot, Nav2Client):
            self._robot.follow_stop(self._agent.stop.stopped)
        self._robot.drive(command)
        if command:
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
