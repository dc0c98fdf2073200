"""How every program ends: its error printed, its output flushed, and only then DDS closed."""

import ctypes
import os
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, nullcontext, suppress

from relay_coord.errors import InputError, RunError

EXIT_STACK = ExitStack()
"""What to close once the exit status is known."""

TIMEOUT = 5
"""Seconds that closing may take. Fast DDS 3.2 can hang in it when peers leave at the same time."""

LAUNCHER = "RELAY_COORD_LAUNCHER"
"""Holds the process id of `ros2 launch`, which on SIGTERM dies and leaves its nodes running."""

_SIGEV_THREAD = 2


def has_launcher_exited() -> bool:
    try:
        if LAUNCHER in os.environ:
            os.kill(int(os.environ[LAUNCHER]), 0)
    except ProcessLookupError:
        return True
    return False


def report_error(error: InputError | RunError) -> int:
    """Tell the user, and return the exit status."""
    print(f"error: {error}", file=sys.stderr)
    return 2 if isinstance(error, InputError) else 1


def run_and_shut_down(work: Callable[[], int]) -> int:
    """Do a program's work, and return its exit status."""
    status = 1
    try:
        status = work()
    except (InputError, RunError) as error:
        status = report_error(error)
    finally:
        with suppress(BrokenPipeError):
            sys.stdout.flush()
        with _exit_if_stuck(status) if sys.platform == "linux" else nullcontext():
            EXIT_STACK.close()
    return status


class _TimerEvent(ctypes.Structure):
    """Linux's `struct sigevent`: call `function(argument)` in a new thread."""

    _fields_ = (
        ("argument", ctypes.c_long),
        ("signal", ctypes.c_int),
        ("how", ctypes.c_int),
        ("function", ctypes.c_void_p),
        ("unused", ctypes.c_char * 64),
    )


@contextmanager
def _exit_if_stuck(status: int) -> Iterator[None]:
    """A hang inside DDS keeps Python's lock, so the timer that ends it has to be the system's."""
    system, timer = ctypes.CDLL("librt.so.1"), ctypes.c_void_p()
    event = _TimerEvent(status, 0, _SIGEV_THREAD, ctypes.cast(system._exit, ctypes.c_void_p))
    with ExitStack() as armed:
        if system.timer_create(time.CLOCK_MONOTONIC, ctypes.byref(event), ctypes.byref(timer)) == 0:
            armed.callback(system.timer_delete, timer)
            system.timer_settime(timer, 0, (ctypes.c_long * 4)(0, 0, TIMEOUT, 0), None)
        yield
