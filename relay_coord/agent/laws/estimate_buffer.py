"""Estimates that have arrived, sorted by step and round, and for one plan at a time."""

from collections import defaultdict

from relay_coord.agent.laws.law import Heard, Opening, Values
from relay_coord.protocol.gains import STREAM_MAX_AGE
from relay_coord.protocol.messages import Estimate, steps_ahead


class EstimateBuffer:
    def __init__(self) -> None:
        self._rounds: defaultdict[tuple[int, int], dict[str, Values]] = defaultdict(dict)
        self._openings: dict[str, Estimate] = {}
        self._step = 0

    def put(self, sender: str, estimate: Estimate) -> None:
        self._rounds[estimate.step, estimate.round][sender] = estimate.values
        if estimate.round == 0:
            held = self._openings.get(sender, estimate)
            if steps_ahead(estimate.step, held.step) >= 0:
                self._openings[sender] = estimate

    def round(self, step: int, number: int) -> Heard:
        return self._rounds[step, number]

    def openings(self) -> dict[str, Opening]:
        return {
            sender: Opening(estimate.values, max(steps_ahead(self._step, estimate.step), 0))
            for sender, estimate in self._openings.items()
        }

    def discard_old(self, step: int) -> None:
        """Call this as each step begins."""
        self._step = step
        for key in [key for key in self._rounds if key[0] != step]:
            del self._rounds[key]
        self._openings = {
            sender: estimate
            for sender, estimate in self._openings.items()
            if 0 <= steps_ahead(step, estimate.step) < STREAM_MAX_AGE
        }
