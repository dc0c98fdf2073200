"""Seeded faults of the channel between relays: loss, delay, repeats and reordering."""

import heapq
import itertools
import math
import random
from dataclasses import dataclass

from relay_coord.protocol.messages import Message


@dataclass(frozen=True)
class ChannelFaults:
    loss: float = 0.0
    delay: float = 0.0
    """Each copy of a message takes from zero to this many seconds."""
    repeat: float = 0.0


class Network:
    def __init__(self, faults: ChannelFaults, seed: int) -> None:
        self.faults, self.seed = faults, seed
        self._random = random.Random(seed)
        self._in_flight: list[tuple[float, int, str, str, Message]] = []
        self._order = itertools.count()

    @property
    def next_arrival(self) -> float:
        return self._in_flight[0][0] if self._in_flight else math.inf

    def send(self, now: float, sender: str, receiver: str, message: Message) -> bool:
        """Return whether the message will arrive."""
        chance, before = self._random.random, len(self._in_flight)
        for _ in range(2 if chance() < self.faults.repeat else 1):
            if chance() >= self.faults.loss:
                arrival = now + chance() * self.faults.delay
                heapq.heappush(
                    self._in_flight, (arrival, next(self._order), sender, receiver, message)
                )
        return len(self._in_flight) > before

    def receive(self) -> tuple[str, str, Message]:
        """Return the sender, receiver and content of the next message to arrive."""
        return heapq.heappop(self._in_flight)[2:]
