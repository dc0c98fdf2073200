"""`optimal`: u = −α(αK_f + R)⁻¹(Kz)_f. Every relay listens to every other."""

import numpy as np

from relay_coord.lq.policies.policy import Certificate, Mover, Options, Policy
from relay_coord.lq.problem import Problem
from relay_coord.lq.riccati import mode_gain, optimal_gain
from relay_coord.protocol.gains import Gains


class Optimal(Policy):
    needs_dense_k = True

    def __init__(self, problem: Problem, options: Options) -> None:
        super().__init__(problem, options)
        self.gain = optimal_gain(problem)

    def mover(self) -> Mover:
        return lambda z: self.gain @ (z[self.problem.n] - z)

    def gains(self, relay: int) -> Gains:
        weights = dict(zip(self.problem.names, (-self.gain[relay]).clip(0).tolist(), strict=True))
        del weights[self.problem.names[relay]]
        return Gains(weights)

    def certificate(self) -> Certificate:
        slowest = mode_gain(np.abs(self.problem.modes[0][0]), self.problem.alpha)
        return Certificate(float(slowest), worst_gap=0.0)

    def listeners(self) -> np.ndarray:
        return np.full(self.problem.n, self.problem.n - 1)
