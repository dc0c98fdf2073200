"""The monitor node: tallies, shows and records a run. The fleet runs the same without it."""

import json
import time
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any

from diagnostic_msgs.msg import DiagnosticArray
from geometry_msgs.msg import PoseStamped
from nav_msgs.msg import OccupancyGrid
from rclpy.clock import Clock, ClockType
from rclpy.serialization import serialize_message
from std_msgs.msg import Bool, Float32, String

from relay_coord.analysis.progress import ProgressDisplay
from relay_coord.analysis.recording import Recorder, signal_topics
from relay_coord.analysis.run_tracker import RunTracker
from relay_coord.errors import RunError
from relay_coord.files import whole_file
from relay_coord.protocol import topics, wire
from relay_coord.ros.adapters import qos
from relay_coord.ros.adapters.convert import heading_of, read_position
from relay_coord.ros.adapters.display import Display
from relay_coord.ros.adapters.endpoints import Publisher, subscribe
from relay_coord.ros.adapters.first_plan_hold import MONITOR_READY
from relay_coord.ros.adapters.fleet_statuses import subscribe_to_statuses
from relay_coord.ros.adapters.occupancy_grid import read_map
from relay_coord.ros.runtime import FleetNode
from relay_coord.scenario.settings import LOCKSTEP, PLOT, PROGRESS, RECORD, RESULT, STEPS
from relay_coord.viz.plots.pictures import check_picture, draw_run
from relay_coord.viz.scene_builder import SceneBuilder

REFRESH_PERIOD = 0.25
FLUSH_PERIOD = 0.75
"""Both are seconds on the wall, however fast or slow simulated time runs."""


class MonitorNode(FleetNode):
    sees_hidden_map = True

    def __init__(self) -> None:
        super().__init__("monitor", STEPS, LOCKSTEP, RECORD, PLOT, RESULT, PROGRESS)
        scenario, steps, folder = self.scenario, self.settings["steps"], self.settings["record"]
        if self.settings["plot"]:
            check_picture(Path(self.settings["plot"]))
        self._epoch_ns, self._last_ns = time.time_ns() - time.monotonic_ns(), 0
        real_time = not self.settings["lockstep"]
        self._tracker = RunTracker(scenario, steps, skips_wait=real_time)
        self._scene_builder = SceneBuilder(scenario, self._tracker)
        self._display = Display(self, self._scene_builder)
        self._progress = ProgressDisplay(steps, self._wall()) if self.settings["progress"] else None
        self._recorder = None
        if folder:
            self._recorder = Recorder(
                Path(folder), scenario, steps, self._ns(), skips_wait=real_time
            )
        self._ready = Publisher(self, Bool, MONITOR_READY, qos.LATCHED)
        self._has_said_ready = False

        of_relays = [qos.LOSSLESS if self.settings["lockstep"] else qos.BEST_EFFORT]
        for name in scenario.starts:
            for profile in of_relays if name in scenario.relay_named else qos.LIVE_OR_LATCHED:
                hear = partial(self._on_pose, name)
                subscribe(self, PoseStamped, topics.pose(name), hear, profile)
        subscribe(self, String, topics.PLAN, self._on_plan, qos.LATCHED)
        if scenario.is_live:
            subscribe(self, OccupancyGrid, topics.MAP, self._on_map, qos.LATCHED)
        subscribe_to_statuses(self, self._on_diagnostics, qos.BEST_EFFORT)
        for topic in signal_topics(scenario) if self._recorder else ():
            subscribe(self, Float32, topic, partial(self._on_signal, topic), qos.BEST_EFFORT)
        wall_clock = Clock(clock_type=ClockType.STEADY_TIME)
        self.create_timer(REFRESH_PERIOD, self._refresh, clock=wall_clock)
        self._flusher = self.create_timer(FLUSH_PERIOD, self._flush, clock=wall_clock)

    def close(self) -> None:
        if self._recorder:
            self._recorder.close()
        self._display.close(self._wall())
        outcome = self._tracker.conclude()
        if self._progress:
            self._progress.close(outcome.steps)
        if self.settings["result"]:
            with whole_file(Path(self.settings["result"])) as path:
                path.write_text(json.dumps(outcome.summary()))
        if self.settings["plot"]:
            draw_run(outcome, Path(self.settings["plot"]))
        if self._recorder and self._recorder.failure:
            raise RunError(self._recorder.failure)

    def _on_pose(self, name: str, message: PoseStamped) -> None:
        received = self._receive(topics.pose(name), message)
        with suppress(wire.BadMessage):
            position = read_position(message, self.scenario.frame)
            self._tracker.hear(received, name, position, heading_of(message.pose.orientation))
            self._scene_builder.extend_trail(name)
        if self._tracker.is_ready and not self._has_said_ready:
            self._has_said_ready = True
            self._ready.publish(Bool(data=True))
        self.is_finished = self._tracker.is_finished

    def _on_plan(self, message: String) -> None:
        with suppress(wire.BadMessage):
            plan_summary = wire.decode_plan_summary(message.data)
            if plan_summary.scenario == self.scenario.fingerprint:
                self._receive(topics.PLAN, message)
                self._tracker.hear_plan(plan_summary)
        self.is_finished = self._tracker.is_finished

    def _on_map(self, message: OccupancyGrid) -> None:
        if occupancy := read_map(message):
            if self._recorder:
                self._recorder.write_map(self._ns(), occupancy)
            self._tracker.hear_map(occupancy)

    def _on_diagnostics(self, message: DiagnosticArray) -> None:
        # A node's own status comes first; the planner's list of the dead follows its own.
        own, received = message.status[0], self._receive(topics.DIAGNOSTICS, message)
        if own.hardware_id in self.scenario.relay_named:
            self._scene_builder.statuses.hear(received, own.hardware_id, own.message)
            self._tracker.hear_status(own.hardware_id, own.message)

    def _on_signal(self, topic: str, message: Float32) -> None:
        self._receive(topic, message)

    def _receive(self, topic: str, message: Any) -> float:
        """Record a message, and return its time of receipt just as `report` will read it."""
        received = self._ns()
        if self._recorder:
            self._recorder.write(topic, received, serialize_message(message))
        return received * 1e-9

    def _ns(self) -> int:
        """Return a Unix time that never jumps or repeats, so that a recording keeps its order."""
        self._last_ns = max(self._epoch_ns + time.monotonic_ns(), self._last_ns + 1)
        return self._last_ns

    def _wall(self) -> float:
        return self._ns() * 1e-9

    def _refresh(self) -> None:
        self._display.refresh(self._wall())
        if self._progress:
            self._progress.show(self._tracker.tally.steps, self._wall())

    def _flush(self) -> None:
        if self._recorder:
            self._recorder.flush()
            if not self._recorder.failure:
                return
            self.get_logger().error(self._recorder.failure)
        self._flusher.cancel()
