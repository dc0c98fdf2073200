"""How far a robot has been told to drive and to turn: dead reckoning from its commands."""

from collections import deque
from typing import NamedTuple

from relay_coord.geometry import STAND_STILL, Command, Point


class Travel(NamedTuple):
    """Running totals in the robot's body frame. Only differences between two of them matter."""

    shift: Point = 0j
    turn: float = 0.0
    distance: float = 0.0
    """Metres driven, whatever the direction."""
    rotation: float = 0.0
    """Radians turned, whatever the direction."""

    def after(self, command: Command, seconds: float) -> "Travel":
        shift, turn = command.linear * seconds, command.angular * seconds
        return Travel(
            self.shift + shift,
            self.turn + turn,
            self.distance + abs(shift),
            self.rotation + abs(turn),
        )


class Expectation(NamedTuple):
    """The travel that a pose should show, give or take the slack that its unknown delay leaves."""

    shift: Point
    turn: float
    shift_slack: float
    turn_slack: float
    earliest: Travel
    """The totals if the pose has the longest delay."""
    latest: Travel
    """The totals if it has none."""


class CommandLog:
    def __init__(self, max_delay: float) -> None:
        """`max_delay` is the seconds that a command may take to show in the pose."""
        self._max_delay = max_delay
        self._entries: deque[tuple[float, Travel, Command]] = deque([(0.0, Travel(), STAND_STILL)])

    def record(self, now: float, command: Command) -> None:
        """Note a command, which holds until the next."""
        entries = self._entries
        if command != entries[-1][2]:
            entries.append((now, self.at(now), command))
        while len(entries) > 1 and entries[1][0] <= now - self._max_delay:
            entries.popleft()

    def expectation(self, now: float) -> Expectation:
        earliest, latest = self.at(now - self._max_delay), self.at(now)
        return Expectation(
            (earliest.shift + latest.shift) / 2,
            (earliest.turn + latest.turn) / 2,
            (latest.distance - earliest.distance) / 2,
            (latest.rotation - earliest.rotation) / 2,
            earliest,
            latest,
        )

    def due_command(self, now: float) -> Command:
        """Return the latest command that the pose must show by now."""
        due = (command for since, _, command in self._entries if since <= now - self._max_delay)
        return [STAND_STILL, *due][-1]

    def at(self, time: float) -> Travel:
        """Return the totals at a time that is at most `max_delay` ago."""
        for since, travel, command in reversed(self._entries):
            if since <= time:
                return travel.after(command, time - since)
        return self._entries[0][1]
