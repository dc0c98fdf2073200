"""A tally kept from the relays' published poses alone, live or from a recording."""

import math
from collections.abc import Callable

import numpy as np

from relay_coord.analysis.outcome import Frame, Outcome
from relay_coord.analysis.pose_track import SAME_CLOCK, PoseTrack
from relay_coord.analysis.tally import Tally
from relay_coord.geometry import is_sane, xy
from relay_coord.protocol.messages import START_GRACE, PlanSummary, Position
from relay_coord.scenario.model import Scenario


class RunTracker:
    """Relays step at their own moments, by their own clocks. This samples them once a step.

    The same messages with the same times of receipt always give the same outcome.
    """

    def __init__(
        self,
        scenario: Scenario,
        steps: int | None = None,
        on_frame: Callable[[Frame], object] | None = None,
    ) -> None:
        self._scenario, self._on_frame = scenario, on_frame
        self._last_step = math.inf if steps is None else steps
        self._tracks: dict[str, PoseTrack] = {}
        self._first_stamp = self._first_received = self._now = self._newest = 0.0
        self._began: float | None = None
        self._frames = 0
        self.tally = Tally(scenario)
        self.plan_summary: PlanSummary | None = None
        self.positions = dict(scenario.starts)
        """Where each relay and base was last heard to be."""

    @property
    def has_heard_a_relay(self) -> bool:
        return bool(self._tracks)

    @property
    def has_begun(self) -> bool:
        return self._frames > 0

    @property
    def is_finished(self) -> bool:
        return self._frames > self._last_step

    def silence(self, now: float, relay: str) -> float:
        """Return the seconds since a relay was heard: infinite if it never was."""
        return now - self._tracks[relay].received if relay in self._tracks else math.inf

    def hear_plan(self, plan_summary: PlanSummary) -> None:
        if not self.is_finished:
            self.plan_summary = plan_summary
            self._advance()

    def hear(self, received: float, name: str, position: Position) -> None:
        if self.is_finished or not is_sane(position.point):
            return
        if name not in self._scenario.relay_named:
            self.positions[name] = position.point
            return
        stamp = position.stamp or received
        if not self._tracks:
            self._first_stamp, self._first_received = stamp, received
        track = self._tracks.get(name) or PoseTrack(
            self._scenario.step_period, self._scenario.dead_after
        )
        if track.has_passed(stamp):
            return
        if not track.keeps_time(received, stamp):
            track.reset_clock(self._offset_for(received, stamp, track))
        track.add(received, stamp, position.point)
        self._tracks[name], self.positions[name] = track, position.point
        self._now, self._newest = received, max(self._newest, track.reaches)
        self._advance()

    def conclude(self) -> Outcome:
        """Return the outcome, now that nothing more will come. Without a step it is the start."""
        if self._tracks:
            self._begin_if(self._hears_everybody() or self._waited() > self._scenario.dead_after)
            self._advance()
        if not self.has_begun:
            self._take(Frame(np.array([xy(point) for point in self.positions.values()])))
        if self.plan_summary:
            return self.tally.outcome(
                self.plan_summary.policy, self.plan_summary.exchanges_per_step
            )
        return self.tally.outcome("unknown", 0)

    def _offset_for(self, received: float, stamp: float, own: PoseTrack) -> float:
        """Place a relay that is new, is back, or whose clock has jumped, where the others are."""
        if self._began is None and stamp == self._first_stamp:
            return -stamp
        period, timeout = self._scenario.step_period, self._scenario.dead_after
        others = [track for track in self._tracks.values() if track is not own]
        living = [track for track in others if received - track.received <= timeout]
        if not living:  # a time when nobody was heard is left out
            return self._newest + period - stamp
        usual = sorted(living, key=lambda track: track.reaches)[(len(living) - 1) // 2]
        present = usual.reaches + min(received - usual.received, period)
        relay_plans_clock = abs(stamp + usual.offset - present) < SAME_CLOCK
        return usual.offset if relay_plans_clock else present - stamp

    def _hears_everybody(self) -> bool:
        return len(self._tracks) == len(self._scenario.relays)

    def _waited(self) -> float:
        return min(self._newest, self._now - self._first_received)

    def _begin_if(self, is_time: bool) -> None:
        if is_time and self._began is None:
            self._began = max(track.since for track in self._tracks.values())

    def _advance(self) -> None:
        is_ready = self._hears_everybody() and self.plan_summary is not None
        self._begin_if(is_ready or self._waited() >= START_GRACE * self._scenario.dead_after)
        while self._began is not None and not self.is_finished:
            time = self._began + self._frames * self._scenario.step_period
            if any(self._awaits(track, time) for track in self._tracks.values()):
                return
            if not any(track.covers(time) for track in self._tracks.values()):
                return
            self._take(self._frame_at(time))

    def _awaits(self, track: PoseTrack, time: float) -> bool:
        """A relay is given up on once it is silent on both the fleet's clock and ours."""
        silence = min(self._now - track.received, self._newest - track.reaches)
        return not track.covers(time) and silence <= self._scenario.dead_after

    def _frame_at(self, time: float) -> Frame:
        points, dead = dict(self.positions), set(self._scenario.relay_named)
        for name, track in self._tracks.items():
            points[name], is_alive = track.at(time)
            if is_alive:
                dead.remove(name)
        plan = self.plan_summary
        traffic = (plan.messages_per_step, plan.bytes_per_step) if plan else (0, 0)
        return Frame(np.array([xy(point) for point in points.values()]), frozenset(dead), *traffic)

    def _take(self, frame: Frame) -> None:
        self.tally.add(frame)
        self._frames += 1
        if self._on_frame:
            self._on_frame(frame)
