"""A time that never runs backwards."""

import math

_ROUNDING = 1e-4


class MonotonicTime:
    """Takes the jumps back out of a clock, such as a simulator's, so that every age stays true."""

    def __init__(self) -> None:
        self.now = -math.inf
        self.offset = 0.0
        """What has been added to the clock's readings so far."""

    def read(self, reading: float) -> float:
        if reading + self.offset < self.now - _ROUNDING:
            self.offset = self.now - reading
        self.now = reading + self.offset
        return self.now
