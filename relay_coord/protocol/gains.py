"""One relay's gains under each kind of law. They name only the relays and bases it hears."""

import random
from dataclasses import dataclass, field

from relay_coord.geometry import Point

MAX_ROUNDS = 1000
MAX_DEGREE = 64
STREAM_MAX_AGE = 4
"""The oldest, in steps, that `stream` lets a value be. The planner certifies every age to it."""


@dataclass(frozen=True)
class Gains:
    """u_i = Σ_j weight_j·(z_j − z_i): all that `optimal` and `eap3` need."""

    weights: dict[str, float]
    parameters: dict[str, float] = field(default_factory=dict, kw_only=True)
    """Numbers that a user's policy hands to its own law."""

    def is_sound(self) -> bool:
        return all(weight >= 0 for weight in self.weights.values())

    def fits_peers(self, peers: tuple[str, ...]) -> bool:
        """Tell whether the law can run with these relays, out of those that `weights` names."""
        return True


@dataclass(frozen=True)
class JacobiGains(Gains):
    """Row i of u_i = Σ_j weight_j·(z_j⁺ − z_i⁺) + anchor_weight·(anchor − z_i⁺)."""

    anchor_weight: float
    anchor: Point
    rounds: int

    def is_sound(self) -> bool:
        return super().is_sound() and self.anchor_weight >= 0 and 0 <= self.rounds <= MAX_ROUNDS


@dataclass(frozen=True)
class SubgradientGains(JacobiGains):
    """The same row, solved by the paper's method."""

    step: float
    """γ·κ_M,i"""
    slots: dict[str, int]
    """Where, in each neighbour's message, its estimate of this relay's move is."""
    seed: int

    def is_sound(self) -> bool:
        slots_fit = all(slot > 0 and name in self.weights for name, slot in self.slots.items())
        return super().is_sound() and 0 < self.step < 1 and slots_fit

    def fits_peers(self, peers: tuple[str, ...]) -> bool:
        return set(self.slots) == set(peers)


@dataclass(frozen=True)
class FilterGains(Gains):
    """Row i of M, and Chebyshev coefficients for each degree on centre ± half_width."""

    centre: float
    half_width: float
    polynomials: tuple[tuple[float, ...], ...]

    def is_sound(self) -> bool:
        lengths = [len(polynomial) for polynomial in self.polynomials]
        one_a_degree = 0 < len(lengths) <= MAX_DEGREE + 1 and lengths == list(
            range(1, len(lengths) + 1)
        )
        return super().is_sound() and self.half_width > 0 and one_a_degree


@dataclass(frozen=True)
class StreamGains(FilterGains):
    """The same, applied to the terms of the step before."""


@dataclass(frozen=True)
class MemoryGains(Gains):
    """Row i of M, and the 3 × 4 matrices G of (u, s⁺, t⁺) = G·(y, Ms, s, t)."""

    fresh: tuple[tuple[float, ...], ...]
    """G for a step in which every neighbour's position and s arrived."""
    stale: tuple[tuple[float, ...], ...]
    """G for one in which some did not."""
    memoryless: float
    """The p of u = −p·y, for positions older than `stale` is certified for."""

    def is_sound(self) -> bool:
        shapes = [[len(row) for row in matrix] for matrix in (self.fresh, self.stale)]
        return super().is_sound() and shapes == [[4, 4, 4]] * 2 and self.memoryless >= 0


LAW_NAMES: dict[type[Gains], str] = {
    Gains: "linear",
    JacobiGains: "jacobi",
    SubgradientGains: "subgradient",
    FilterGains: "filter",
    StreamGains: "stream",
    MemoryGains: "memory",
}
"""What a plan calls each kind of gains on the wire."""


def eap3_gains(links: dict[str, float], kappa_c: float, kappa_m: float, alpha: float) -> Gains:
    """EAP III needs no planner: a relay can work it out from its own links."""
    scale = eap3_inertia(alpha) * kappa_m / kappa_c + sum(links.values())
    return Gains({name: weight / scale for name, weight in links.items()})


def eap3_inertia(alpha: float) -> float:
    return 2 * (1 - alpha) / alpha


class RandomStart:
    """The subgradient method's first guesses: the same on a relay as in a simulation."""

    def __init__(self, seed: int, relay: str) -> None:
        self._random = random.Random(f"{seed} {relay}")

    def draw(self, count: int) -> list[Point]:
        uniform = self._random.uniform
        return [complex(uniform(-1, 1), uniform(-1, 1)) for _ in range(count)]
