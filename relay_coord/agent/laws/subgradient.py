"""EAP I and II by the paper's subgradient method. lq/policies/subgradient.py describes it."""

from relay_coord.agent.laws.jacobi import Jacobi
from relay_coord.agent.laws.law import Rounds, Values, View
from relay_coord.protocol.gains import RandomStart, SubgradientGains


class Subgradient(Jacobi[SubgradientGains]):
    def __init__(self, gains: SubgradientGains, name: str, peers: tuple[str, ...]) -> None:
        super().__init__(gains, name, peers)
        self._start = RandomStart(gains.seed, self.name)

    def expects(self, sender: str, values: Values) -> bool:
        return len(values) > self.gains.slots[sender]

    def step(self, view: View) -> Rounds:
        gains, peers = self.gains, self.peers
        pull = self.pull(view.here, view.positions)
        alone = self.best_response(view.here, view.positions)
        # A random start the size of the move leaves no jitter at rest.
        own, *copies = (abs(alone) * guess for guess in self._start.draw(1 + len(peers)))
        for _ in range(gains.rounds):
            heard = yield (own, *copies)
            if len(heard) < len(peers):
                return alone  # what has been reached so far is still partly random
            # Halves of the gradient of this relay's cost, over κ_M.
            slopes = [
                gains.weights[peer] / 2 * (view.positions[peer] + copy - view.here - own)
                for peer, copy in zip(peers, copies, strict=True)
            ]
            own_slope = (1 + self.total_weight) * own - pull + sum(slopes)
            own_slope -= sum(gains.weights[p] * copy for p, copy in zip(peers, copies, strict=True))
            agreed = (own + sum(heard[peer][gains.slots[peer]] for peer in peers)) / (
                1 + len(peers)
            )
            own = agreed - 2 * gains.step * own_slope
            copies = [
                (copy + heard[peer][0]) / 2 - 2 * gains.step * slope
                for peer, copy, slope in zip(peers, copies, slopes, strict=True)
            ]
        return own
