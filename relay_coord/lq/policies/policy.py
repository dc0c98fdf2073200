"""The base class of policies: the fleet's law, each relay's gains, and a certificate."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np

from relay_coord.protocol.gains import Gains
from relay_coord.protocol.wire import estimate_bytes, pose_bytes

if TYPE_CHECKING:  # a relay imports this with a user's policy, and should not load SciPy
    from relay_coord.agent.laws.law import Law
    from relay_coord.lq.problem import Problem

Mover = Callable[[np.ndarray], np.ndarray]
"""Positions (N + m, 2) to moves (N, 2), called once a step: the fleet with a perfect radio."""


@dataclass(frozen=True)
class Options:
    solver: str = "jacobi"
    rounds: int | None = None
    seed: int = 0


@dataclass(frozen=True)
class Certificate:
    """What holds from every start."""

    stability_margin: float
    """One minus the spectral radius: the share of the slowest mode that goes in a step."""
    worst_gap: float | None
    """None where it is not known, as in a fleet too large for the dense K it would need."""
    bound_factor: float | None = None
    """The paper's bound is this times the largest ‖z‖² on the way."""


class Policy:
    """The planner's half of a policy: it works out the `Gains` with which each relay runs `law`.

    The planner makes one for the fleet, and another whenever a relay dies or returns.
    """

    law: ClassVar["type[Law[Any]] | None"] = None
    """The relay's half. None is our own law for the gains: for `Gains`, the weighted sum."""
    needs_dense_k = False
    takes_rounds = False
    takes_solver = False

    def __init__(self, problem: "Problem", options: Options) -> None:
        self.problem = problem
        self.options = options
        self.rounds = 0
        """Exchanges a step, after that of the positions."""
        self.notes: list[str] = []
        """What the user should know of this design."""
        self.rows = problem.Q[: problem.n]
        """The fleet is at rest where rows·z = 0."""

    def gains(self, relay: int) -> Gains:
        """Return one relay's gains. By default: its links' weights, scaled to a sum of 1."""
        links = self.problem.row(self.rows, relay)
        return Gains({name: weight / sum(links.values()) for name, weight in links.items()})

    def mover(self) -> Mover:
        """Return the whole fleet's law, ready for the first step of a run. Only our six have it."""
        raise NotImplementedError

    def certificate(self) -> Certificate:
        raise NotImplementedError

    def traffic(self) -> tuple[int, int]:
        """Return the messages and bytes a step, counted once for each relay that hears them."""
        listeners = self.listeners()
        estimates, points = self.estimates()
        size = pose_bytes(self.problem.scenario.frame) + estimates * estimate_bytes(points)
        return int(listeners.sum()) * (1 + estimates), int((listeners * size).sum())

    def listeners(self) -> np.ndarray:
        """Return, for each relay, how many others hear it."""
        ends, n = self.problem.ends, self.problem.n
        return np.bincount(ends[:, ends.max(axis=0) < n].ravel(), minlength=n)

    def estimates(self) -> tuple[int, Any]:
        """Return how many estimates a relay sends in a step, and the points in each."""
        return self.rounds, 1
