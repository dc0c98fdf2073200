"""`stream` with memory: two vectors on each relay, one of which travels with its position."""

from relay_coord.agent.laws.law import Law, Values, View
from relay_coord.geometry import Point, is_sane
from relay_coord.protocol.gains import STREAM_MAX_AGE, MemoryGains


class Memory(Law[MemoryGains]):
    """The memory is a stable filter of the measured offsets, and never of the commanded moves.

    So it stays bounded while a robot does not follow, and is zero wherever the offsets cancel.
    """

    _sent: Point = 0j
    _kept: Point = 0j

    def opening(self) -> Values:
        return (self._sent,)

    def expects(self, sender: str, values: Values) -> bool:
        return len(values) == 1 and is_sane(values[0])

    def move(self, view: View) -> Point:
        gains, y = self.gains, -self.pull(view.here, view.positions)
        if view.lag > STREAM_MAX_AGE:
            self._sent = self._kept = 0j
            return -gains.memoryless * y
        # A base's s is zero, and so is that of a relay not heard lately.
        heard = [(peer, view.openings[peer]) for peer in self.peers if peer in view.openings]
        around = sum(gains.weights[peer] * opening.values[0] for peer, opening in heard)
        inputs = (y, self.total_weight * self._sent - around, self._sent, self._kept)
        is_fresh = view.lag == 0 and sum(o.age == 0 for _, o in heard) == len(self.peers)
        move, sent, kept = (
            sum((gain * value for gain, value in zip(row, inputs, strict=True)), 0j)
            for row in (gains.fresh if is_fresh else gains.stale)
        )
        self._sent, self._kept = (sent, kept) if is_sane(sent) and is_sane(kept) else (0j, 0j)
        return move
