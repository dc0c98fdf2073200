"""What a link between two candidate places costs, worked out only where it matters."""

import heapq
import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from relay_coord.geometry import Point
from relay_coord.radio.corrections import Corrections
from relay_coord.radio.model import SQUARED_DISTANCE, RadioModel
from relay_coord.scenario.model import Link, Scenario
from relay_coord.world.occupancy import OccupancyMap

POSITION_ERROR = 0.15
"""Metres that a relay may stand off its place."""

SPARE_ROOM = 0.2
"""Metres between places, beyond the least that the robots may be apart."""

SHIFTS = np.array([(0, 0), (1, 1), (-1, -1), (1, -1), (-1, 1), (0.5, 0.5), (-0.5, -0.5)])
"""How a link's two ends are moved sideways to judge it, in units of POSITION_ERROR."""

OPEN_AIR, SAMPLED, FINAL = range(3)
"""How well a cost is known. Each is a lower bound on the next."""

LARGEST = 1e24
"""Sums of such costs still fit a float32."""


@dataclass(frozen=True)
class LinkModel:
    radio: RadioModel
    occupancy: OccupancyMap | None
    corrections: Corrections
    separation: float
    """The least distance between two linked relays."""
    max_length: float
    min_margin: float = -math.inf

    @classmethod
    def of(cls, scenario: Scenario, corrections: Corrections) -> "LinkModel":
        safety = scenario.safety
        contact = sum(heapq.nlargest(2, (relay.robot.radius for relay in scenario.relays)))
        separation = max(safety.min_separation or 0.0, contact) + SPARE_ROOM
        radio, longest = scenario.radio or SQUARED_DISTANCE, safety.max_link_length or math.inf
        return cls(radio, scenario.map, corrections, separation, longest)

    def power(self, a: Any, b: Any) -> Any:
        power = self.radio.power(a, b, self.occupancy)
        return power * 10 ** (self.corrections.local_loss(a, b) / 10)

    def power_at_least(self, a: np.ndarray, b: np.ndarray) -> np.ndarray:
        walls = self.radio.rough_loss_in_walls(a, b, self.occupancy)
        return self.radio.power_over(np.abs(b - a), walls + self.corrections.local_loss(a, b))

    def margin(self, link: Link, points: Mapping[str, Point]) -> float:
        a, b, measured = points[link.a], points[link.b], self.corrections
        excess = measured.offset + measured.local_loss(a, b) + measured.link_loss(link.a, link.b)
        return float(self.radio.margin(a, b, self.occupancy) - excess)

    def weakest_margin(self, links: Iterable[Link], points: Mapping[str, Point]) -> float:
        return min(self.margin(link, points) for link in links)

    @property
    def max_power(self) -> float:
        return 10 ** ((self.radio.budget - self.corrections.offset - self.min_margin) / 10)


@dataclass(frozen=True, eq=False)
class Candidates:
    points: np.ndarray
    penalties: np.ndarray
    """A factor, at least 1, on the cost of each link from that point."""
    is_relay: bool = True

    @classmethod
    def of_base(cls, point: complex) -> "Candidates":
        return cls(np.array([point], complex), np.ones(1), is_relay=False)


class LinkCosts:
    """A matrix of lower bounds on the cost of each link, which `tighten` raises to the truth.

    The final cost is the mean power with the relays off their places, or the power with them
    on their places if that is more. So a line through a gap of one cell is not taken for clear.
    """

    def __init__(self, model: LinkModel, rows: Candidates, columns: Candidates) -> None:
        self.model, self.rows, self.columns = model, rows, columns
        a, b = ((each.points - rows.points[0]).astype(np.complex64) for each in (rows, columns))
        lengths = np.abs(a[:, None] - b)
        with np.errstate(over="ignore"):
            self.values = self._limited(lengths**model.radio.exponent)
        self.values *= rows.penalties.astype(np.float32)[:, None]
        self.values *= columns.penalties.astype(np.float32)
        shortest = model.separation if rows.is_relay and columns.is_relay else 0.0
        self.values[(lengths < shortest) | (lengths > model.max_length)] = np.inf
        self.levels = np.full(lengths.shape, OPEN_AIR, np.int8)

    def tighten(self, rows: np.ndarray, columns: np.ndarray, to: int | None = None) -> None:
        """Raise these entries to level `to`, or else each by one level."""
        if self.rows is self.columns:
            pairs = np.minimum(rows, columns) * len(self.values) + np.maximum(rows, columns)
            rows, columns = np.divmod(np.unique(pairs), len(self.values))
        levels = np.where(
            np.isfinite(self.values[rows, columns]), self.levels[rows, columns], FINAL
        )
        for level in (SAMPLED, FINAL) if to is None else (to,):
            chosen = (levels == level - 1) if to is None else (levels < to)
            if chosen.any():
                self._evaluate(rows[chosen], columns[chosen], level)

    def tighten_all(self, to: int) -> None:
        rows, columns = np.nonzero(self.levels < to)
        self.tighten(rows, columns, to)

    def _evaluate(self, rows: np.ndarray, columns: np.ndarray, level: int) -> None:
        a, b = self.rows.points[rows], self.columns.points[columns]
        if level == SAMPLED:
            power = self.model.power_at_least(a, b)
        else:
            sideways = POSITION_ERROR * 1j * np.exp(1j * np.angle(b - a))
            a = a + SHIFTS[:, :1] * sideways * self.rows.is_relay
            b = b + SHIFTS[:, 1:] * sideways * self.columns.is_relay
            powers = self.model.power(a, b)
            power = np.maximum(powers[0], powers[1:].mean(axis=0))
        cost = self._limited(power) * self.rows.penalties[rows] * self.columns.penalties[columns]
        cost = np.maximum(cost, self.values[rows, columns])
        self.values[rows, columns], self.levels[rows, columns] = cost, level
        if self.rows is self.columns:
            self.values[columns, rows], self.levels[columns, rows] = cost, level

    def _limited(self, power: np.ndarray) -> np.ndarray:
        power = np.minimum(power, LARGEST, out=power)
        power[power > self.model.max_power] = np.inf
        return power
