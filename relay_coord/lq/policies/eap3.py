"""`eap3`: each relay moves as if nobody would ever move again."""

import numpy as np
from scipy import sparse

from relay_coord.lq.policies.certify import certify
from relay_coord.lq.policies.policy import Certificate, Mover, Options, Policy
from relay_coord.lq.problem import Problem, spectrum_ends
from relay_coord.lq.riccati import DENSE_LIMIT, cost_to_go
from relay_coord.protocol.gains import Gains, eap3_inertia


class Eap3(Policy):
    """u_i = −(Qz)_i / (2(1 − α)/α·κ_M,i + Q_ii)"""

    def __init__(self, problem: Problem, options: Options) -> None:
        super().__init__(problem, options)
        self.divisors = eap3_inertia(problem.alpha) * problem.r + self.rows.diagonal()
        self._gain = (sparse.diags(1 / self.divisors) @ self.rows).tocsr()

    def mover(self) -> Mover:
        return lambda z: -(self._gain @ z)

    def gains(self, relay: int) -> Gains:
        return Gains(self.problem.row(self._gain, relay))

    def certificate(self) -> Certificate:
        problem = self.problem
        if problem.n <= DENSE_LIMIT:
            return certify(problem, self.rows, np.diag(self.divisors**-0.5), cost_to_go(problem))
        low, high = spectrum_ends(self.rows[:, : problem.n], self.divisors)
        return Certificate(min(low, 2 - high), worst_gap=None)
