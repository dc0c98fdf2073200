"""EAP I and II by Jacobi's method."""

from collections.abc import Mapping
from typing import TypeVar

from relay_coord.agent.laws.law import Law, Rounds, View
from relay_coord.geometry import Point
from relay_coord.protocol.gains import JacobiGains

G = TypeVar("G", bound=JacobiGains)


class Jacobi(Law[G]):
    """Relays exchange where they mean to be next.

    Each answer is a weighted mean of such places, so old or missing ones cannot make it diverge.
    """

    def __init__(self, gains: G, name: str, peers: tuple[str, ...]) -> None:
        super().__init__(gains, name, peers)
        self.total_weight += gains.anchor_weight

    def step(self, view: View) -> Rounds:
        targets = dict(view.positions)
        move = self.best_response(view.here, targets)
        for _ in range(self.gains.rounds):
            heard = yield (view.here + move,)
            for name, (target,) in heard.items():
                targets[name] = target
            move = self.best_response(view.here, targets)
            if len(heard) < len(self.peers):
                break
        return move

    def best_response(self, here: Point, targets: Mapping[str, Point]) -> Point:
        return self.pull(here, targets) / (1 + self.total_weight)

    def pull(self, here: Point, positions: Mapping[str, Point]) -> Point:
        return super().pull(here, positions) + self.gains.anchor_weight * (self.gains.anchor - here)
