"""Which steps of a simulated run can be skipped, because nothing moves in them."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from relay_coord.analysis.outcome import Frame
from relay_coord.protocol.messages import START_GRACE
from relay_coord.sim.fleet import SimulatedFleet

SHORT_RUN = 2000
"""Steps that are always run in full, unless the fleet is on batteries."""


class Rest:
    """A fleet rests once nothing has changed for longer than any of its time-outs.

    After each skip it runs until the planner has heard the new charges. Messages are counted at the
    rate of the steps that were run.
    """

    def __init__(self, fleet: SimulatedFleet) -> None:
        scenario = fleet.scenario
        self._fleet, self._period = fleet, scenario.step_period
        self._silence = math.ceil(scenario.dead_after / self._period)
        self._first = 0 if scenario.on_batteries else SHORT_RUN
        self._last: Frame | None = None
        self._steps, self._due, self._traffic = 0, 0, np.zeros(3)

    def see(self, frame: Frame) -> None:
        last, self._last = self._last, frame
        is_same = last and (last.dead, last.roster) == (frame.dead, frame.roster)
        if not (last and is_same and np.array_equal(last.positions, frame.positions)):
            self.disturb()
        self._steps += 1
        self._traffic += (frame.messages, frame.bytes, self._fleet.transport.delivered)

    def disturb(self) -> None:
        self._steps, self._traffic = 0, np.zeros(3)
        self._due = (START_GRACE + 2) * self._silence

    def skip(self, most: float) -> tuple[Frame, float] | None:
        """Skip up to so many steps. Return the frame after them, and the messages delivered."""
        fleet = self._fleet
        if self._steps < self._due or fleet.steps < self._first or not fleet.is_settled:
            return None
        seconds = fleet.planner.seconds_of_rest() if fleet.planner else math.inf
        # A tenth of the time is left, since the drain may differ from the planner's estimate.
        steps = int(min(most, min(0.9 * seconds, fleet.seconds_of_charge()) / self._period))
        if steps < self._silence:
            return None
        fleet.skip(steps)
        self._due = self._steps + self._silence // 2
        messages, size, delivered = (self._traffic * steps / self._steps).tolist()
        return replace(fleet.frame(), messages=messages, bytes=size, steps=steps), delivered


def every_step(before: Frame | None, frame: Frame) -> Iterator[Frame]:
    """Yield the frames that a skip stands for."""
    if not before or (count := frame.steps) == 1:
        yield frame
        return
    each = replace(frame, messages=frame.messages / count, bytes=frame.bytes / count, steps=1)
    for step in range(1, count + 1):
        charges = {
            n: was + (frame.charges[n] - was) * step / count for n, was in before.charges.items()
        }
        yield replace(each, charges=charges) if charges else each
