"""One relay's recent poses, on a timeline that the whole fleet shares."""

import math
from collections import deque

from relay_coord.geometry import Point

MOST_WAITING = 8192
"""Poses kept while a slower relay is waited for. Lockstep can deliver thousands at once."""

SAME_CLOCK = 0.5
"""Seconds within which two readings are taken to come from one clock."""


class PoseTrack:
    """The timeline is the relay's stamps plus an offset, which changes when its clock jumps."""

    def __init__(self, period: float, timeout: float) -> None:
        self._period, self._timeout = period, timeout
        self._samples: deque[tuple[float, Point]] = deque(maxlen=MOST_WAITING)
        self._lead = self._lag = 0.0
        self._stamp = self.received = self.reaches = -math.inf
        self.offset = 0.0
        self.since = math.inf

    def has_passed(self, stamp: float) -> bool:
        """Tell whether a pose is a repeat, or was overtaken."""
        return 0 <= self._stamp - stamp < SAME_CLOCK

    def keeps_time(self, received: float, stamp: float) -> bool:
        """Tell whether the next stamp is plausible, and add up how far the clock has drifted.

        A pose follows the last by one step, or by as long as it took to come if some were lost.
        """
        advance = stamp - self._stamp
        least, most = sorted((self._period, received - self.received))
        if not 0 < advance < self._timeout:
            return False
        self._lead = max(self._lead + advance - most, 0.0)
        self._lag = max(self._lag + least - advance, 0.0)
        return max(self._lead, self._lag) < SAME_CLOCK

    def reset_clock(self, offset: float) -> None:
        self.offset, self._lead, self._lag = offset, 0.0, 0.0

    def add(self, received: float, stamp: float, point: Point) -> None:
        self.received, self._stamp, self.reaches = received, stamp, stamp + self.offset
        self.since = min(self.since, self.reaches)
        while self._samples and self._samples[-1][0] >= self.reaches:
            self._samples.pop()
        self._samples.append((self.reaches, point))

    def covers(self, time: float) -> bool:
        return self.reaches >= time - 1e-3 * self._period

    def at(self, time: float) -> tuple[Point, bool]:
        """Return where the relay was, and whether it was alive. Times must not go back."""
        samples, rounding = self._samples, 1e-3 * self._period
        while len(samples) > 1 and samples[1][0] <= time + rounding:
            samples.popleft()
        before, start = samples[0]
        if time <= before + rounding:
            return start, time >= self.since - rounding
        if len(samples) == 1 or samples[1][0] - before > self._timeout:
            return start, False
        after, end = samples[1]
        return start + (end - start) * (time - before) / (after - before), True
