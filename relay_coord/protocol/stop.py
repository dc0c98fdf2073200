"""The fleet-wide stop, as a count that nodes pass on, so that it outlives any one of them."""


class StopSwitch:
    """Every stop and every resume adds one. Of two counts the higher is the later one."""

    def __init__(self) -> None:
        self.count = 0

    @property
    def stopped(self) -> bool:
        return self.count % 2 == 1

    def request(self, stop: bool) -> None:
        if stop != self.stopped:
            self.count += 1

    def merge(self, count: int) -> None:
        self.count = max(self.count, count)
