"""A simulated run as the recording that the monitor would have made of it."""

import math
import random
from dataclasses import replace
from pathlib import Path
from typing import Any

from relay_coord.analysis.outcome import Frame
from relay_coord.analysis.recording import (
    POSE,
    SIGNAL,
    TEXT,
    Recorder,
    message_types,
    signal_topics,
)
from relay_coord.errors import RunError
from relay_coord.geometry import xy
from relay_coord.motion.base_path import along_path
from relay_coord.protocol import topics, wire
from relay_coord.sim.fleet import SimulatedFleet
from relay_coord.sim.sensors import SIGNAL_PERIOD
from relay_coord.supervisor.planner import Plan
from relay_coord.world.occupancy import OccupancyMap

SECOND = 10**9
"""Nanoseconds. A recording begins at one second, since a stamp of zero means none."""


class SimulationRecorder:
    """It only looks on: a run gives the same result with it and without it."""

    def __init__(
        self, folder: Path, plan: Plan, fleet: SimulatedFleet | None, steps: int | None, seed: int
    ) -> None:
        self._plan, self._scenario, self._fleet = plan, plan.scenario, fleet
        self._recorder = Recorder(folder, plan.scenario, steps, SECOND - 1)
        self._types, self._signal_topics = message_types(), set(signal_topics(plan.scenario))
        self._noise = random.Random(f"recording {seed}").gauss
        self._recorded_plan: Plan | None = None
        self._charges: dict[str, float] = {}
        self._step = self._ns = 0

    def add(self, frame: Frame) -> None:
        scenario, fleet = self._scenario, self._fleet
        stamp = SECOND + round(self._step * scenario.step_period * SECOND)
        self._ns = max(self._ns, stamp)
        plan = fleet.planner.plan if fleet and fleet.planner else self._recorded_plan or self._plan
        if live := fleet and fleet.planner and fleet.planner.observer.live_map:
            self._write_map(live.latest)
        charges = {name: round(level, 2) for name, level in frame.charges.items()}
        if plan is not self._recorded_plan or charges != self._charges:
            self._recorded_plan, self._charges = plan, charges
            summary = replace(plan.plan_summary(), charges=charges)
            self._write(topics.PLAN, TEXT, wire.encode_plan_summary(summary))
        # In a rest that was skipped, poses come just often enough to show that the relays live.
        is_skipped = fleet and self._step < fleet.steps + fleet.skipped
        if is_skipped and self._step % max(int(scenario.dead_after / scenario.step_period) - 1, 1):
            self._step += 1
            return
        points = dict(zip(scenario.starts, frame.positions @ (1, 1j), strict=True))
        headings = self._headings()
        # The bases come first, since the last relay's pose closes the step.
        for name in (*(b.name for b in scenario.bases if b.is_mobile), *scenario.relay_named):
            if name not in frame.dead:
                self._write_pose(name, stamp, points[name], headings[name])
        if not is_skipped and self._step % math.ceil(SIGNAL_PERIOD / scenario.step_period) == 0:
            self._write_signals()
        self._step += 1

    def close(self) -> None:
        self._recorder.close()
        if self._recorder.failure:
            raise RunError(self._recorder.failure)

    def _headings(self) -> dict[str, float]:
        scenario, fleet = self._scenario, self._fleet
        headings = {each.name: each.heading for each in scenario.relays}
        for base in scenario.bases:
            seconds = fleet.path_seconds.get(base.name, 0.0) if fleet else 0.0
            headings[base.name] = along_path(base, seconds)[0].heading
        return headings | ({n: b.pose.heading for n, b in fleet.bodies.items()} if fleet else {})

    def _write_map(self, occupancy: OccupancyMap | None) -> None:
        if occupancy:
            self._ns += 1
            self._recorder.write_map(self._ns, occupancy)

    def _write_signals(self) -> None:
        fleet, radio = self._fleet, self._scenario.radio
        if not (fleet and fleet.mesh and radio):
            return
        fleet.mesh.update(fleet.positions, fleet.dead)
        for name, row in zip(self._scenario.relay_named, fleet.mesh.margins.tolist(), strict=False):
            for other, margin in zip(fleet.mesh.names, row, strict=True):
                if margin >= 0 and (topic := topics.signal(name, other)) in self._signal_topics:
                    self._write(
                        topic, SIGNAL, self._noise(radio.sensitivity + margin, radio.fading)
                    )

    def _write_pose(self, name: str, stamp: int, point: complex, heading: float) -> None:
        make, half = self._make, heading / 2
        time = make("builtin_interfaces/msg/Time", *divmod(stamp, SECOND))
        pose = make(
            "geometry_msgs/msg/Pose",
            make("geometry_msgs/msg/Point", *xy(point), 0.0),
            make("geometry_msgs/msg/Quaternion", 0.0, 0.0, math.sin(half), math.cos(half)),
        )
        header = make("std_msgs/msg/Header", time, self._scenario.frame)
        self._write(topics.pose(name), POSE, header, pose)

    def _write(self, topic: str, kind: str, *fields: object) -> None:
        self._ns += 1  # a reader keeps the order of the times
        serialised = self._types.serialize_cdr(self._make(kind, *fields), kind)
        self._recorder.write(topic, self._ns, bytes(serialised))

    def _make(self, kind: str, *fields: object) -> Any:
        return self._types.types[kind](*fields)
