"""`filter`: the Chebyshev recurrence, one term a round."""

from collections.abc import Sequence
from operator import mul

from relay_coord.agent.laws.law import Heard, Law, Rounds, View
from relay_coord.geometry import Point
from relay_coord.protocol.gains import FilterGains


class Filter(Law[FilterGains]):
    """A missed round ends the recurrence, and the polynomial of that lower degree is used.

    Filling the gap with an old value instead can diverge.
    """

    def step(self, view: View) -> Rounds:
        terms = [self.pull(view.here, view.positions)]
        while view.lag == 0 and len(terms) < len(self.gains.polynomials):
            heard = yield (terms[-1],)
            if len(heard) < len(self.peers):
                break
            terms.append(self.next_term(terms, terms[-1], heard, slot=0))
        return self.polynomial(terms)

    def next_term(self, terms: Sequence[Point], own: Point, heard: Heard, slot: int) -> Point:
        """Return 2·S·t − (the term before t), where S is M scaled to [−1, 1]."""
        gains = self.gains
        around = sum([gains.weights[peer] * heard[peer][slot] for peer in self.peers])
        product = ((self.total_weight - gains.centre) * own - around) / gains.half_width
        return 2 * product - terms[-2] if len(terms) > 1 else product

    def polynomial(self, terms: Sequence[Point]) -> Point:
        return sum(map(mul, self.gains.polynomials[len(terms) - 1], terms), 0j)
