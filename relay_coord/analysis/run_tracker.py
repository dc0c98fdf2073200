"""A tally kept from the relays' published poses alone, live or from a recording."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from relay_coord.analysis.drive_start import DriveStart
from relay_coord.analysis.outcome import Frame, Outcome
from relay_coord.analysis.pose_track import MOST_WAITING, SAME_CLOCK, PoseTrack
from relay_coord.analysis.tally import Tally
from relay_coord.geometry import Point, Pose, is_sane, xy
from relay_coord.protocol.messages import START_GRACE, PlanSummary, Position
from relay_coord.protocol.roster import Roster
from relay_coord.scenario.graph import fits
from relay_coord.scenario.model import Scenario
from relay_coord.world.occupancy import OccupancyMap

LONGEST_WAIT = 2.0
"""Seconds for which a fleet that has its plan may stand before the tally starts all the same."""
MOST_MAPS = 10
"""Of a live map's history, for pictures."""


class RunTracker:
    """Relays step at their own moments, by their own clocks. This samples them once a step.

    The same messages with the same times of receipt always give the same outcome. With
    `skips_wait`, step 0 is the last moment before any relay moves or turns. Otherwise it is the
    first at which all were heard, which is right in lockstep, where time waits for the plan.
    """

    def __init__(
        self,
        scenario: Scenario,
        steps: int | None = None,
        on_frame: Callable[[Frame], object] | None = None,
        *,
        skips_wait: bool = False,
    ) -> None:
        self._scenario, self._on_frame, self._skips_wait = scenario, on_frame, skips_wait
        self._drive_start = DriveStart(scenario)
        self._ready_at = math.inf
        self._receipt, self._receipt_shift = -math.inf, 0.0
        self._gap: str | None = None
        self._last_step = math.inf if steps is None else steps
        self._tracks: dict[str, PoseTrack] = {}
        self._first_stamp = self._first_received = self._now = self._newest = 0.0
        self._began: float | None = None
        self._frames = 0
        self._has_heard_a_base = False
        self._bases_at: dict[int, dict[str, Point]] = {}
        """By step. While a silent relay is waited for, a lead drives on."""
        self.tally = Tally(scenario)
        self.plan_summary: PlanSummary | None = None
        self.known_map = None if scenario.is_live else scenario.map
        self._maps: list[tuple[int, OccupancyMap]] = []
        self.positions = dict(scenario.starts)
        """Where each relay and base was last heard to be."""
        self.headings = {relay.name: relay.heading for relay in scenario.relays}
        self.headings |= {base.name: base.heading for base in scenario.bases}

    @property
    def has_heard_a_relay(self) -> bool:
        return bool(self._tracks)

    @property
    def is_ready(self) -> bool:
        """Whether the relays may drive: waiting longer would not add to what the tally covers."""
        return self._drive_start.heard_every_start or self.has_begun

    @property
    def has_begun(self) -> bool:
        return self._frames > 0

    @property
    def is_finished(self) -> bool:
        return self._frames > self._last_step

    @property
    def roster(self) -> Roster | None:
        roster = self.plan_summary.roster if self.plan_summary else None
        return roster if roster and fits(roster, self._scenario) else None

    def silence(self, now: float, relay: str) -> float:
        """Return the seconds since a relay was heard: infinite if it never was."""
        return now - self._tracks[relay].received if relay in self._tracks else math.inf

    def hear_plan(self, plan_summary: PlanSummary) -> None:
        if not self.is_finished:
            self.plan_summary = plan_summary
            self._advance()

    def hear_map(self, occupancy: OccupancyMap) -> None:
        """Unless the true map is known, links are judged on the latest one."""
        self.known_map = occupancy
        if self.is_finished:
            return
        if not self._scenario.map:
            self.tally.use_map(occupancy)
        self._maps.append((self.tally.steps, occupancy))
        if len(self._maps) > MOST_MAPS:  # the one that leaves the shortest gap goes
            steps = np.array([step for step, _ in self._maps])
            del self._maps[1 + int((steps[2:] - steps[:-2]).argmin())]

    def hear_status(self, relay: str, message: str) -> None:
        if not self.is_finished:
            self._drive_start.hear_status(relay, message)

    def hear(
        self, received: float, name: str, position: Position, heading: float = math.nan
    ) -> None:
        if self.is_finished or not is_sane(position.point):
            return
        received = self._never_backwards(received)
        if math.isfinite(heading):
            self.headings[name] = heading
        if name not in self._scenario.relay_named:
            self.positions[name], self._has_heard_a_base = position.point, True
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
            self._note_gap(received, name, position.point)
            track.reset_clock(self._offset_for(received, stamp, track))
        track.add(received, stamp, position.point)
        self._tracks[name], self.positions[name] = track, position.point
        self._drive_start.hear_pose(name, track.reaches, Pose(position.point, self.headings[name]))
        self._now, self._newest = received, max(self._newest, track.reaches)
        self._note_bases(track.reaches)
        self._advance()

    def conclude(self) -> Outcome:
        """Return the outcome, now that nothing more will come. Without a step it is the start."""
        if self._tracks:
            self._begin_if(self._hears_everybody() or self._waited() > self._scenario.dead_after)
            self._advance()
        if not self.has_begun:
            self._take(Frame(np.array([xy(point) for point in self.positions.values()])))
        plan = self.plan_summary
        policy, exchanges = (plan.policy, plan.exchanges_per_step) if plan else ("unknown", 0)
        incomplete = self._drive_start.missed() or self._gap
        outcome = self.tally.outcome(policy, exchanges, plan.routes if plan else ())
        return replace(outcome, incomplete=incomplete, maps=tuple(self._maps))

    def _never_backwards(self, received: float) -> float:
        """A bag that was recorded on a simulator's clock runs on from where that was reset."""
        if received + self._receipt_shift < self._receipt - SAME_CLOCK:
            self._receipt_shift = self._receipt - received
        self._receipt = max(self._receipt, received + self._receipt_shift)
        return self._receipt

    def _note_bases(self, time: float) -> None:
        if self._began is not None and self._has_heard_a_base:
            step = math.floor((time - self._began) / self._scenario.step_period + 1e-3)
            if 0 <= step - self._frames < MOST_WAITING:
                self._bases_at[step] = {
                    b.name: self.positions[b.name] for b in self._scenario.bases
                }

    def _note_gap(self, received: float, relay: str, point: Point) -> None:
        """Notice a relay that drove on while nobody was heard: those steps are left out."""
        is_cut = self._tracks and received - self._now > self._scenario.dead_after
        tolerance = self._scenario.relay_named[relay].robot.goal_tolerance
        if is_cut and relay in self._tracks and abs(point - self.positions[relay]) > tolerance:
            self._gap = f"{relay} drove while no relay was heard, for {received - self._now:.3g} s"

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
        if not is_time or self._began is not None:
            return
        if self._skips_wait:
            self._began = self._drive_start.still_until
            for track in self._tracks.values():  # one that was heard later stood there all along
                track.since = -math.inf
        else:
            self._began = max(track.since for track in self._tracks.values())

    def _is_time_to_begin(self) -> bool:
        has_all = self._hears_everybody() and self.plan_summary is not None
        if not (has_all or self._waited() >= START_GRACE * self._scenario.dead_after):
            return False
        self._ready_at = min(self._ready_at, self._newest)
        has_waited = self._newest - self._ready_at >= LONGEST_WAIT
        return not self._skips_wait or self._drive_start.has_moved or has_waited

    def _advance(self) -> None:
        self._begin_if(self._began is None and self._is_time_to_begin())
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
        points = self.positions | self._bases_at.pop(self._frames, {})
        dead = set(self._scenario.relay_named)
        for name, track in self._tracks.items():
            points[name], is_alive = track.at(time)
            if is_alive:
                dead.remove(name)
        plan = self.plan_summary
        traffic = (plan.messages_per_step, plan.bytes_per_step) if plan else (0, 0)
        positions = np.array([xy(point) for point in points.values()])
        charges = plan.charges if plan else {}
        return Frame(positions, frozenset(dead), *traffic, charges=charges, roster=self.roster)

    def _take(self, frame: Frame) -> None:
        self.tally.add(frame)
        self._frames += 1
        if self._on_frame:
            self._on_frame(frame)
