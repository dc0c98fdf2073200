"""`stream`: the same recurrence on the terms of the step before, which travel with the position."""

from relay_coord.agent.filter import Filter
from relay_coord.agent.law import Rounds, Values, View
from relay_coord.protocol.gains import STREAM_MAX_AGE, StreamGains


class Stream(Filter):
    gains_type = StreamGains
    _earlier: Values = ()

    def opening(self) -> Values | None:
        return self._earlier if len(self.gains.polynomials) > 1 else None

    def expects(self, sender: str, values: Values) -> bool:
        return len(values) < len(self.gains.polynomials)

    def step(self, view: View) -> Rounds:
        yield from ()
        terms = [self.pull(view.here, view.positions)]
        if view.lag <= STREAM_MAX_AGE:
            lengths = [len(view.openings.get(peer, ())) for peer in self.peers]
            for slot in range(min([len(self._earlier), *lengths])):
                terms.append(self.next_term(terms, self._earlier[slot], view.openings, slot))
        self._earlier = tuple(terms[: len(self.gains.polynomials) - 1])
        return self.move(terms)
