"""Means over seeds with Student's intervals, and the differences between policies."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations
from statistics import fmean, stdev

from scipy.special import stdtrit

CONFIDENCE = 0.95
ROUNDING = 1e-9
"""Two runs that differ by less than this share gave the same result."""


@dataclass(frozen=True)
class Mean:
    """One run gives no interval: `low` and `high` are then None."""

    mean: float
    low: float | None
    high: float | None
    runs: int

    @property
    def half_width(self) -> float:
        return 0.0 if self.high is None else self.high - self.mean


@dataclass(frozen=True)
class Difference(Mean):
    """What one policy's runs exceed another's by, seed for seed."""

    @property
    def within_noise(self) -> bool:
        return self.low is None or self.high is None or self.low <= 0 <= self.high


def mean_of(values: Sequence[float], confidence: float = CONFIDENCE) -> Mean:
    mean, count = fmean(values), len(values)
    if count < 2:
        return Mean(mean, None, None, count)
    half = float(stdtrit(count - 1, (1 + confidence) / 2)) * stdev(values) / math.sqrt(count)
    return Mean(mean, mean - half, mean + half, count)


def differences(values: Mapping[str, Mapping[int, float]]) -> dict[tuple[str, str], Difference]:
    """Return a − b for each ordered pair (a, b) of policies, from their values by seed.

    Runs of one seed share their starts, so they are paired. By Bonferroni's correction the
    intervals hold for all pairs at once, so a reader may pick the best policy after the fact.
    """
    pairs, found = list(combinations(values, 2)), {}
    for a, b in (ordered for pair in pairs for ordered in (pair, pair[::-1])):
        both = [(x, values[b][seed]) for seed, x in values[a].items() if seed in values[b]]
        if both:
            gaps = [0.0 if math.isclose(x, y, rel_tol=ROUNDING) else x - y for x, y in both]
            found[a, b] = Difference(**vars(mean_of(gaps, 1 - (1 - CONFIDENCE) / len(pairs))))
    return found
