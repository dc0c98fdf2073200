"""When a relay hands its robot to the user's docking, and when it has it back."""

from enum import Enum
from typing import Protocol


class Berth(Enum):
    FREE = ""
    DOCKING = "docking"
    DOCKED = "docked"
    UNDOCKING = "undocking"


class Dock(Protocol):
    @property
    def is_ready(self) -> bool: ...

    def request(self, berth: Berth) -> None: ...

    def outcome(self) -> bool | None:
        """Return whether the last request succeeded; None while it runs."""

    def cancel(self) -> None: ...


MOST_TRIES = 3


class Docking:
    """The relay commands its robot only while it is FREE. Without a dock it always is."""

    def __init__(self) -> None:
        self.dock: Dock | None = None
        self.berth = Berth.FREE
        self._failures = 0

    @property
    def warning(self) -> str:
        action = "docking" if self.berth is Berth.FREE else "undocking"
        return f"{action} has failed {MOST_TRIES} times" if self._failures >= MOST_TRIES else ""

    def review(self, should_charge: bool, should_drive: bool, is_stopped: bool) -> None:
        if not self.dock:
            return
        if self.berth in (Berth.DOCKING, Berth.UNDOCKING):
            if (has_succeeded := self.dock.outcome()) is not None:
                is_docked = has_succeeded == (self.berth is Berth.DOCKING)
                self.berth = Berth.DOCKED if is_docked else Berth.FREE
                self._failures = 0 if has_succeeded else self._failures + 1
            elif is_stopped or (should_drive and self.berth is Berth.DOCKING):
                self.dock.cancel()
            return
        is_wanted = should_charge if self.berth is Berth.FREE else should_drive
        if is_stopped or not is_wanted:
            self._failures = 0
        elif self.dock.is_ready and self._failures < MOST_TRIES:
            self.berth = Berth.DOCKING if self.berth is Berth.FREE else Berth.UNDOCKING
            self.dock.request(self.berth)

    def sense(self, is_docked: bool) -> None:
        """Believe a robot that says where it is: it may start on its dock, or be lifted off."""
        if self.berth is (Berth.FREE if is_docked else Berth.DOCKED):
            self.berth, self._failures = Berth.DOCKED if is_docked else Berth.FREE, 0
