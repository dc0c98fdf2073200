"""In lockstep a relay's time is the stamp of its robot's pose, and stands still in between."""

from collections.abc import Callable

Action = Callable[[], None]


class LockstepGate:
    """Lets inputs through only while a step is open, so that each step gets exactly one command.

    A quick neighbour may begin the next step before this relay's own pose has come.
    """

    def __init__(self) -> None:
        self.time = 0.0
        self._is_locked = True
        self._is_open = False
        self._opening: Action | None = None
        self._held: list[Action] = []

    def unlock(self) -> None:
        """Allow the first step, now that there is a plan."""
        self._is_locked = False
        self._release()

    def begin_step(self, time: float, opening: Action) -> None:
        self.time, self._opening = time, opening
        self._release()

    def end_step(self) -> None:
        self._is_open = False

    def holds(self, retry: Action) -> bool:
        """Tell whether an input has to wait. If so, `retry` is called in the next step."""
        if not self._is_open:
            self._held.append(retry)
        return not self._is_open

    def _release(self) -> None:
        if self._opening and not self._is_locked:
            actions = [self._opening, *self._held]
            self._opening, self._held, self._is_open = None, [], True
            for action in actions:
                action()
