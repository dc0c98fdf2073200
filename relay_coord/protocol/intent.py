"""The path that a robot means to drive, and its priority, as told to the robots near it."""

from collections.abc import Sequence
from dataclasses import dataclass

from relay_coord.geometry import FARTHEST, Point, xy
from relay_coord.protocol.errors import BadMessage

MAX_POINTS = 12
MAX_NUMBERS = 256
"""The longest message that is read, with room for fields that a later version may add."""
SCHEDULED = -1e6
"""The ticket of a robot that waits for no relay's: it keeps to a schedule, or is a lead."""
_HEADER = 4


@dataclass(frozen=True)
class Intent:
    ticket: float
    """The robot's turn in the queue for right of way. The lowest goes first."""
    depth: int = 0
    """0 if the ticket is its own; n + 1 while it makes way for a robot of depth n."""
    path: tuple[Point, ...] = ()
    """Up to MAX_POINTS corners in the shared frame. Empty while the robot waits."""
    is_final: bool = False
    """Whether the robot will stay at the end of the path."""

    @property
    def is_scheduled(self) -> bool:
        return (self.ticket, self.depth) == (SCHEDULED, 0)


def encode(intent: Intent | None) -> list[float]:
    """None, the intent of a robot that needs no way, is the empty list."""
    if intent is None:
        return []
    header = (intent.ticket, intent.depth, intent.is_final, len(intent.path))
    return [*map(float, header), *(number for point in intent.path for number in xy(point))]


def decode(numbers: Sequence[float]) -> Intent | None:
    """Raise BadMessage for anything but an encoded intent. Numbers after the path are ignored."""
    if len(numbers) == 0:
        return None
    if len(numbers) > MAX_NUMBERS:
        raise BadMessage("oversized")
    if len(numbers) < _HEADER or numbers[3] not in range(MAX_POINTS + 1):
        raise BadMessage("malformed")
    end = _HEADER + 2 * int(numbers[3])
    if not all(abs(number) <= FARTHEST for number in numbers[:end]):
        raise BadMessage("not finite")
    ticket, depth, is_final = numbers[:3]
    if len(numbers) < end or depth < 0 or depth != int(depth) or is_final not in (0, 1):
        raise BadMessage("malformed")
    path = tuple(map(complex, numbers[_HEADER:end:2], numbers[_HEADER + 1 : end : 2]))
    return Intent(float(ticket), int(depth), path, bool(is_final))
