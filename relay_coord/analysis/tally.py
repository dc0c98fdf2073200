"""Add up a run's energy, one frame at a time."""

import copy
import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from relay_coord.analysis.connectivity import weakest_hop
from relay_coord.analysis.contacts import ContactLog
from relay_coord.analysis.outages import Hop, LinkRecord
from relay_coord.analysis.outcome import Frame, History, Outcome
from relay_coord.analysis.shift_log import ShiftLog
from relay_coord.analysis.throughput_meter import ThroughputMeter
from relay_coord.geometry import Point
from relay_coord.lq.problem import Problem
from relay_coord.placement.throughput import has_throughput
from relay_coord.protocol.roster import Roster
from relay_coord.scenario.graph import rostered, serving
from relay_coord.scenario.model import Scenario
from relay_coord.world.occupancy import OccupancyMap

MOST_SAMPLES = 2048
MOST_POINTS = 2_000_000


class _Sample(NamedTuple):
    step: int
    frame: Frame
    link_cost: float
    move_cost: float
    margin: float
    throughput: float
    """Only with `traffic`, since it takes time; otherwise NaN."""


class Tally:
    """Step k costs the links as they stood in frame k, and the moves from there to frame k + 1.

    Its memory is bounded: when the history is full, every other sample is dropped.
    """

    def __init__(self, scenario: Scenario) -> None:
        self._scenario = scenario
        self._fleet = Problem(scenario)
        self._links = _LinkMeter(scenario, self._fleet, frozenset(), None)
        self._relay_links, self._relay_moves = np.zeros((2, self._fleet.n))
        self._discounted = self._messages = self._bytes = 0.0
        self._latest: _Sample | None = None
        self._samples: list[_Sample] = []
        self._stride = 1
        self._steps_up = self._steps_met = 0
        self._meter = ThroughputMeter(scenario) if has_throughput(scenario) else None
        self._rate = scenario.traffic.rate if scenario.traffic else math.inf
        self._frame: Frame | None = None
        self._link = LinkRecord() if scenario.radio else None
        self._contacts, self._shift = ContactLog(scenario), ShiftLog()
        self._hop: Hop | None = None

    @property
    def steps(self) -> int:
        return self._latest.step if self._latest else 0

    @property
    def throughput(self) -> float | None:
        """In Mbit/s, in the latest frame."""
        return self._meter.of(self._frame) if self._meter and self._frame else None

    def use_map(self, occupancy: OccupancyMap) -> None:
        self._scenario = self._links.scenario = replace(self._scenario, map=occupancy)
        self._meter = self._meter and ThroughputMeter(self._scenario)

    def add(self, frame: Frame) -> None:
        """Take the next frame. Its array is kept, so it must not change afterwards."""
        before, period = self.steps, self._scenario.step_period
        time = round((before + frame.steps) * period, 9) if self._latest else 0.0
        if self._link and not self._is_like_the_last(frame):
            self._hop = weakest_hop(self._scenario, frame)
        hop = self._hop
        self._shift.add(self._scenario, time, frame)
        self._link = self._link and self._link.extended(time, hop)
        self._contacts.add(time, frame.positions)
        margin = hop.margin if hop else math.inf
        self._frame = frame
        carried = (self.throughput or 0.0) if self._scenario.traffic else math.nan
        if frame.margins is not None:
            frame = replace(frame, margins=None)  # too large to keep
        if self._latest:
            self._latest = self._stepped(self._latest, frame, margin, carried)
        else:
            self._latest = _Sample(0, frame, 0, 0, margin, carried)
        if not self._samples or self._latest.step // self._stride > before // self._stride:
            self._samples.append(self._latest)
        if len(self._samples) > min(MOST_SAMPLES, max(MOST_POINTS // len(frame.positions), 4)):
            del self._samples[1::2]
            self._stride *= 2

    def _is_like_the_last(self, frame: Frame) -> bool:
        last = self._frame
        if not last or last.margins is not None or frame.margins is not None:
            return False
        return last.dead == frame.dead and np.array_equal(last.positions, frame.positions)

    def _stepped(self, before: _Sample, frame: Frame, margin: float, carried: float) -> _Sample:
        count, crew = frame.steps, (before.frame.dead, before.frame.roster)
        if crew != self._links.crew:
            self._relay_links += self._links.by_relay()
            self._links = _LinkMeter(self._scenario, self._fleet, *crew)
        links = self._links.charge(before.frame.positions, count)
        moves = (frame.positions - before.frame.positions)[: self._fleet.n]
        driving = self._fleet.r * np.einsum("ij,ij->i", moves, moves)
        self._relay_moves += driving
        moved = float(driving.sum())
        alpha = self._fleet.alpha
        mean_discount = (1 - alpha**count) / (1 - alpha) / count if count > 1 else 1.0
        self._discounted += alpha**before.step * mean_discount * (links + moved)
        self._messages += frame.messages
        self._bytes += frame.bytes
        self._steps_up += count * (before.margin >= 0)
        self._steps_met += count * (before.throughput >= self._rate)
        spent = (before.link_cost + links, before.move_cost + moved)
        return _Sample(before.step + count, frame, *spent, margin, carried)

    def spending(self, most: int) -> np.ndarray:
        """Return up to `most` rows of seconds, energy on links and on driving, ending with now."""
        if not self._latest:
            return np.zeros((1, 3))
        stride, period = -(-len(self._samples) // (most - 1)), self._scenario.step_period
        samples = [*self._samples[::stride], self._latest]
        return np.array([(s.step * period, s.link_cost, s.move_cost) for s in samples])

    def outcome(
        self, policy: str, exchanges_per_step: int, routes: tuple[tuple[Point, ...], ...] = ()
    ) -> Outcome:
        assert self._latest, "a tally needs a first frame"
        samples = [sample for sample in self._samples if sample is not self._latest]
        columns = zip(*samples, self._latest, strict=True)
        steps, frames, link_costs, move_costs, margins, carried = columns
        history = History(
            np.array(steps),
            np.array([frame.positions for frame in frames]),
            np.array(link_costs, float),
            np.array(move_costs, float),
            tuple(frame.dead for frame in frames),
            np.array(margins) if math.isfinite(margins[0]) else None,
            np.array(carried) if self._scenario.traffic else None,
            tuple(frame.charges for frame in frames),
            tuple(frame.roster for frame in frames),
        )
        share_met = self._steps_met / steps[-1] if steps[-1] else float(carried[0] >= self._rate)
        share_up = self._steps_up / steps[-1] if steps[-1] else float(margins[0] >= 0)
        return Outcome(
            scenario=self._scenario,
            policy=policy,
            exchanges_per_step=exchanges_per_step,
            steps=self._latest.step,
            link_cost=self._latest.link_cost,
            move_cost=self._latest.move_cost,
            discounted_cost=self._discounted,
            messages=round(self._messages),
            bytes=round(self._bytes),
            relay_link_cost=self._relay_links + self._links.by_relay(),
            relay_move_cost=self._relay_moves.copy(),
            history=history,
            routes=routes,
            link_up_fraction=share_up if self._scenario.radio else None,
            link=self._link,
            contacts=tuple(self._contacts.contacts),
            throughput=self.throughput,
            shift=copy.deepcopy(self._shift),
            rate_met_fraction=share_met if self._scenario.traffic else None,
        )


class _LinkMeter:
    """The energy of each link, for as long as the same relays are alive and on duty."""

    def __init__(
        self, scenario: Scenario, fleet: Problem, dead: frozenset[str], roster: Roster | None
    ) -> None:
        self.crew, self.scenario, self._relays = (dead, roster), scenario, fleet.n
        chain = serving(rostered(scenario, roster), dead)
        self._living = fleet if chain is scenario else Problem(chain)
        self._is_whole = len(chain.relays) == fleet.n
        self._rows = np.flatnonzero([name in chain.starts for name in fleet.names])
        self._spent = np.zeros(len(self._living.link_weights))

    def charge(self, positions: np.ndarray, steps: int) -> float:
        z = positions if self._is_whole else positions[self._rows]
        if radio := self.scenario.radio:
            a, b = (z @ (1, 1j))[self._living.ends]
            powers = np.minimum(radio.power(a, b, self.scenario.map), radio.full_power)
        else:
            powers = self._living.squared_lengths(z)
        energy = self._living.link_weights * powers * steps
        self._spent += energy
        return float(energy.sum())

    def by_relay(self) -> np.ndarray:
        ends = self._rows[self._living.ends]
        is_relay = ends < self._relays
        each = np.broadcast_to(self._spent / np.maximum(is_relay.sum(axis=0), 1), ends.shape)
        return np.bincount(ends[is_relay], each[is_relay], self._relays)
