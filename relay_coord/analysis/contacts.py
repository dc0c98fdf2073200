"""When bodies touched a wall or each other, judged from their positions alone."""

import math
from dataclasses import dataclass, replace

import numpy as np
from scipy.spatial import cKDTree

from relay_coord.geometry import xy
from relay_coord.scenario.model import Scenario

THINNEST = 0.005
"""Metres. Against a wall no body's radius is less, so that steps of this length miss nothing."""
TOUCHING = 2e-4
"""Metres from a wall. A simulator stops a body just before it overlaps."""
APART = 0.02
"""Metres at which a contact ends, so that a pose's noise does not make many of one."""
MOST_FOR_ALL_PAIRS, NEAREST = 64, 6
"""In a larger fleet each robot is compared with its nearest only."""
MOST_CONTACTS = 10_000

_WALL = -1


@dataclass(frozen=True)
class Contact:
    robot: str
    other: str | None
    """None is a wall of the map."""
    time: float
    duration: float
    position: tuple[float, float]
    """Of `robot`, at the end of the first step in which they touched."""


class ContactLog:
    """The bodies are the relays, dead or alive, and the lead robots. Steps are straight lines."""

    def __init__(self, scenario: Scenario) -> None:
        robots = [relay.robot for relay in scenario.relays] + [b.robot for b in scenario.bases]
        self._rows = np.flatnonzero([robot is not None for robot in robots])
        self._names = [name for name, robot in zip(scenario.starts, robots, strict=True) if robot]
        self._radii = np.array([robot.radius for robot in robots if robot])
        speeds = np.array([robot.max_speed or math.inf for robot in robots if robot])
        self._longest_step = 2 * speeds * scenario.step_period
        self._map = scenario.map
        self._has_size = bool(self._radii.any())
        is_small = len(self._rows) <= MOST_FOR_ALL_PAIRS
        self._all_pairs = np.triu_indices(len(self._rows), 1) if is_small else None
        self._before: np.ndarray | None = None
        self._lasting: dict[tuple[int, int], int] = {}
        """For each pair that has not come apart, its index in `contacts`."""
        self.contacts: list[Contact] = []

    def add(self, time: float, positions: np.ndarray) -> None:
        if not (self._map or self._has_size) or len(self.contacts) >= MOST_CONTACTS:
            return
        end = positions[self._rows] @ (1, 1j)
        start, self._before = end if self._before is None else self._before, end
        # A pose that jumps has not driven through what lies between.
        start = np.where(abs(end - start) > self._longest_step, end, start)
        gaps = self._gaps_to_walls(start, end) | self._gaps_between_robots(start, end)
        self._lasting = {pair: index for pair, index in self._lasting.items() if pair in gaps}
        for (a, b), gap in gaps.items():
            if gap < 0 and (a, b) in self._lasting:
                known = self.contacts[index := self._lasting[a, b]]
                self.contacts[index] = replace(known, duration=round(time - known.time, 9))
            elif gap < 0 and len(self.contacts) < MOST_CONTACTS:
                other = None if b == _WALL else self._names[b]
                self._lasting[a, b] = len(self.contacts)
                self.contacts.append(Contact(self._names[a], other, time, 0.0, xy(complex(end[a]))))

    def _gaps_to_walls(self, start: np.ndarray, end: np.ndarray) -> dict[tuple[int, int], float]:
        """Return the least gap during the step, for each robot that came near a wall."""
        if not self._map:
            return {}
        radii, lengths, gaps = self._radii.clip(THINNEST) + TOUCHING, abs(end - start), {}
        for row in np.flatnonzero(self._map.clearance(end) - lengths < radii + APART).tolist():
            count = min(math.ceil(lengths[row] / THINNEST), 10_000)
            way = np.linspace(end[row], start[row], max(count, 1), endpoint=False)
            if (gap := self._map.clearance(way).min() - radii[row]) < APART:
                gaps[row, _WALL] = gap
        return gaps

    def _gaps_between_robots(
        self, start: np.ndarray, end: np.ndarray
    ) -> dict[tuple[int, int], float]:
        """Return the least gap during the step, for each pair that came near."""
        if not self._has_size:
            return {}
        a, b = self._all_pairs or _near_pairs(end)
        offset = start[a] - start[b]
        move = end[a] - end[b] - offset
        share = -(offset * move.conj()).real / np.maximum(abs(move) ** 2, 1e-30)
        # The step's start was judged with the step before.
        nearest = offset + move * np.where(share > 0, share.clip(max=1), 1)
        gaps = abs(nearest) - self._radii[a] - self._radii[b] + 1e-9
        return {(int(a[k]), int(b[k])): gaps[k] for k in np.flatnonzero(gaps < APART)}


def _near_pairs(points: np.ndarray) -> tuple[np.ndarray, ...]:
    places = np.column_stack([points.real, points.imag])
    nearest = cKDTree(places).query(places, NEAREST + 1)[1]
    pairs = np.sort([np.arange(len(points)).repeat(NEAREST + 1), nearest.ravel()], axis=0)
    return tuple(pairs[:, pairs[0] != pairs[1]])
