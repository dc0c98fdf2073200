"""`eap1` and `eap2`: look one step ahead, with K masked to the graph as the cost-to-go H.

Each step solves (R + αH_f)u = −α(Hz)_f by exchanging estimates with the neighbours.
"""

import math
from dataclasses import replace
from typing import Any

import numpy as np
from scipy import linalg, sparse

from relay_coord.errors import InputError
from relay_coord.lq.policies.certify import certify
from relay_coord.lq.policies.policy import Certificate, Mover, Options, Policy
from relay_coord.lq.policies.subgradient import FEWEST_ROUNDS, PAPER_ROUNDS, Subgradient
from relay_coord.lq.problem import Problem, spectrum_ends
from relay_coord.lq.riccati import cost_to_go
from relay_coord.protocol.gains import MAX_ROUNDS, Gains, JacobiGains, SubgradientGains

MOVE_ERROR = 1e-4


class Eap2(Policy):
    """H keeps K's entries on the links, with a diagonal that makes each row sum to zero."""

    needs_dense_k = takes_rounds = takes_solver = True
    _bound_multiple = 2

    def __init__(self, problem: Problem, options: Options) -> None:
        super().__init__(problem, options)
        n = problem.n
        self.K = cost_to_go(problem)
        masked = problem.laplacian(-self.K[tuple(problem.ends)])
        self._left_out = (self.K.diagonal() - masked.diagonal()).clip(0)
        """ζ: what each row of K gave to non-neighbours."""
        self._links = problem.alpha * masked[:n]
        self._anchor_weights = problem.alpha * self._anchoring()
        to_anchor = sparse.eye(n, len(problem.names)) - sparse.csr_matrix(
            (np.ones(n), (np.arange(n), np.full(n, n))), shape=self._links.shape
        )
        self.rows = (self._links + sparse.diags(self._anchor_weights) @ to_anchor).tocsr()
        self._system = (self.rows[:, :n] + sparse.diags(problem.r)).tocsr()
        self._diagonal = self._system.diagonal()
        self._coupling = (
            sparse.identity(n) - sparse.diags(1 / self._diagonal) @ self._system
        ).tocsr()
        self._subgradient = None
        if options.solver == "subgradient":
            self._subgradient = Subgradient(problem, self.rows)
            self._choose_subgradient_rounds(self._subgradient)
        else:
            self._choose_jacobi_rounds()

    def _anchoring(self) -> np.ndarray:
        return np.zeros(self.problem.n)

    def _choose_jacobi_rounds(self) -> None:
        shrink = 1 - spectrum_ends(self._system, self._diagonal)[0]
        enough = math.ceil(math.log(MOVE_ERROR) / math.log(shrink)) if shrink > 1e-12 else 0
        self.rounds = (
            min(enough, MAX_ROUNDS) if self.options.rounds is None else self.options.rounds
        )
        self._solved = self.rounds >= enough
        if shrink ** (self.rounds + 1) > MOVE_ERROR:
            error = shrink ** (self.rounds + 1)
            self.notes.append(f"{self.rounds} rounds leave a move up to {error:.2%} from exact")

    def _choose_subgradient_rounds(self, solver: Subgradient) -> None:
        self.rounds = PAPER_ROUNDS if self.options.rounds is None else self.options.rounds
        if self.rounds < FEWEST_ROUNDS:
            raise InputError(
                f"rounds: {self.rounds} would leave the subgradient method at its random start; "
                f"give it {FEWEST_ROUNDS} or more, or use the jacobi solver"
            )
        start, gain = self.problem.start, solver.gain(self.rounds)
        exact = linalg.solve(self._system.toarray(), self.rows @ start, assume_a="pos")
        error = np.linalg.norm(gain @ start - exact) / (np.linalg.norm(exact) or 1.0)
        self.notes.append(f"a fixed step never converges: the first move is {error:.1%} from exact")
        self.rows = sparse.csr_matrix(gain)  # and so the fleet rests a little elsewhere
        if self.certificate().stability_margin <= 0:
            raise InputError("solver: the subgradient method diverges here; use jacobi")

    def mover(self) -> Mover:
        if self._subgradient:
            return self._subgradient.mover(self.rounds, self.options.seed)
        return lambda z: -self._jacobi(self.rows @ z)

    def _jacobi(self, right_side: np.ndarray) -> np.ndarray:
        solution = alone = right_side / self._diagonal[:, None]
        for _ in range(self.rounds):
            solution = alone + self._coupling @ solution
        return solution

    def gains(self, relay: int) -> Gains:
        problem, kappa_m = self.problem, float(self.problem.r[relay])
        weights = {name: h / kappa_m for name, h in problem.row(self._links, relay).items()}
        anchor_weight = float(self._anchor_weights[relay]) / kappa_m
        row = (weights, anchor_weight, problem.scenario.bases[0].position, self.rounds)
        if not self._subgradient:
            return JacobiGains(*row)
        step, slots = self._subgradient.step * kappa_m, self._subgradient.slots(relay)
        return SubgradientGains(*row, step, slots, self.options.seed)

    def certificate(self) -> Certificate:
        problem, identity = self.problem, np.eye(self.problem.n)
        if self._subgradient:  # not symmetric, and partly random: only its margin is known
            poles = 1 - np.linalg.eigvals(self.rows[:, : problem.n].toarray())
            return Certificate(float(1 - np.abs(poles).max()), worst_gap=None)
        if self._solved:
            root = linalg.solve_triangular(linalg.cholesky(self._system.toarray()), identity)
        else:
            root = linalg.cholesky(self._jacobi(identity), lower=True)
        epsilon = self._bound_multiple * float(self._left_out.max())
        return replace(
            certify(problem, self.rows, root, self.K),
            bound_factor=2 * problem.alpha * epsilon / (1 - problem.alpha),
        )

    def estimates(self) -> tuple[int, Any]:
        return self.rounds, 1 + self.listeners() if self._subgradient else 1


class Eap1(Eap2):
    """H keeps K's diagonal too, which pulls every relay toward the first base."""

    _bound_multiple = 1

    def _anchoring(self) -> np.ndarray:
        return self._left_out[: self.problem.n]
