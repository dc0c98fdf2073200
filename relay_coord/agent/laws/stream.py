"""`stream` as a polynomial: `filter`'s recurrence on the terms of the step before."""

from relay_coord.agent.laws.filter import Filter
from relay_coord.agent.laws.law import Rounds, Values, View
from relay_coord.protocol.gains import STREAM_MAX_AGE


class Stream(Filter):
    _earlier: Values = ()

    def opening(self) -> Values | None:
        return self._earlier if len(self.gains.polynomials) > 1 else None

    def expects(self, sender: str, values: Values) -> bool:
        return len(values) < len(self.gains.polynomials)

    def step(self, view: View) -> Rounds:
        yield from ()
        terms = [self.pull(view.here, view.positions)]
        if view.lag <= STREAM_MAX_AGE:
            heard = {peer: opening.values for peer, opening in view.openings.items()}
            lengths = [len(heard.get(peer, ())) for peer in self.peers]
            for slot in range(min([len(self._earlier), *lengths])):
                terms.append(self.next_term(terms, self._earlier[slot], heard, slot))
        self._earlier = tuple(terms[: len(self.gains.polynomials) - 1])
        return self.polynomial(terms)
