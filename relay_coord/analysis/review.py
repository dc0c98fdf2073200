"""What a recorded run shows beyond its tally: the links' lengths, and the gap to the optimum."""

import math
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np

from relay_coord.analysis.outcome import Frame, Outcome
from relay_coord.errors import some_of
from relay_coord.lq.guarantees import gap
from relay_coord.lq.problem import Problem
from relay_coord.lq.riccati import optimal_cost
from relay_coord.scenario.graph import rostered, serving
from relay_coord.scenario.model import Scenario

STANDS_STILL = 1e-3
"""Metres that a base may seem to move."""


@dataclass
class LinkLengths:
    """In metres, over the steps in which the link existed."""

    between: tuple[str, str]
    first: float
    longest: float
    last: float


@dataclass(frozen=True)
class OptimumComparison:
    """The optimum from the recorded start, against the run finished optimally from its end.

    Both then cover all time, and differ only by what was done in the recorded steps.
    """

    optimal_cost: float | None = None
    completed_cost: float | None = None
    gap: float | None = None
    not_comparable: str | None = None


@dataclass(frozen=True)
class Review:
    outcome: Outcome
    links: list[LinkLengths]
    driven: np.ndarray
    """(relays,): the length of each path."""
    comparison: OptimumComparison
    notes: list[str]

    def summary(self) -> dict[str, Any]:
        """Return the object that `report --json` prints."""
        outcome = self.outcome
        columns = {
            "link_cost": outcome.relay_link_cost.tolist(),
            "move_cost": outcome.relay_move_cost.tolist(),
            "path_length": self.driven.tolist(),
            "start": outcome.history.positions[0].tolist(),
        }
        return {
            **outcome.summary(),
            **asdict(self.comparison),
            "relays": {
                name: {key: values[row] for key, values in columns.items()}
                for row, name in enumerate(outcome.scenario.relay_named)
            },
            "links": [asdict(link) for link in self.links],
            "notes": self.notes,
        }


class Reviewer:
    """It sees every frame, whereas a long run's history keeps only some."""

    def __init__(self, scenario: Scenario) -> None:
        self._scenario, self._relays = scenario, len(scenario.relays)
        self._living = scenario
        self._first: Frame | None = None
        self._latest: Frame | None = None
        self._links: dict[frozenset[str], LinkLengths] = {}
        self._driven = np.zeros(self._relays)
        self._ever_dead: set[str] = set()
        self._bases_strayed = np.zeros(len(scenario.bases))

    def see(self, frame: Frame) -> None:
        first, before = self._first or frame, self._latest or frame
        if not self._latest or (frame.dead, frame.roster) != (before.dead, before.roster):
            self._living = serving(rostered(self._scenario, frame.roster), frame.dead)
            self._ever_dead |= frame.dead
        self._first, self._latest = first, frame
        self._driven += np.hypot(*(frame.positions - before.positions)[: self._relays].T)
        strayed = np.hypot(*(frame.positions - first.positions)[self._relays :].T)
        self._bases_strayed = np.maximum(self._bases_strayed, strayed)
        places = dict(zip(self._scenario.starts, frame.positions.tolist(), strict=True))
        for link in self._living.links:
            ends, length = (link.a, link.b), math.dist(places[link.a], places[link.b])
            known = self._links.setdefault(frozenset(ends), LinkLengths(ends, length, 0.0, 0.0))
            known.longest, known.last = max(known.longest, length), length

    def review(self, outcome: Outcome, notes: list[str]) -> Review:
        links = list(self._links.values())
        return Review(outcome, links, self._driven, self._compare(outcome), notes)

    def _compare(self, outcome: Outcome) -> OptimumComparison:
        strayed = zip(self._scenario.bases, self._bases_strayed, strict=True)
        if not outcome.steps:
            return OptimumComparison(not_comparable="no step was recorded")
        if not self._scenario.is_empty_plane:
            cause = (
                "the scenario has a map" if self._scenario.has_walls else "the exponent is not 2"
            )
            return OptimumComparison(not_comparable=cause)
        if self._ever_dead:
            return OptimumComparison(
                not_comparable=f"{some_of(sorted(self._ever_dead))} fell silent"
            )
        if moved := [base.name for base, distance in strayed if distance > STANDS_STILL]:
            return OptimumComparison(not_comparable=f"{some_of(moved)} moved")
        radio = self._scenario.radio
        if radio and any(link.longest**2 > radio.full_power for link in self._links.values()):
            return OptimumComparison(not_comparable="a link was out of reach")
        problem = Problem(self._scenario)

        def optimum_from(positions: np.ndarray) -> float:
            problem.start = positions
            return optimal_cost(problem)

        best, remainder = map(optimum_from, outcome.history.positions[[0, -1]])
        completed = outcome.discounted_cost + problem.alpha**outcome.steps * remainder
        return OptimumComparison(best, completed, gap(completed, best))
