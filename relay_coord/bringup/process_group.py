"""Run another package's program in a process group of its own, and end that whole group.

Gazebo starts its window as a child and forwards no signal to it, and can hang in its own handler.
Harmonic puts its window and its server in groups of their own, so those are ended too.
The group ends when this process is signalled, when its parent dies, or when the program exits.
This file is run as a script, and imports only the standard library.
"""

import os
import signal
import subprocess
import sys
import time
from contextlib import suppress

GRACE = 4.0
"""Seconds from SIGINT to SIGKILL. `ros2 launch` waits for five."""
POLL_PERIOD = 0.05
ENDING_SIGNALS = (signal.SIGINT, signal.SIGTERM, signal.SIGHUP)
PREFIX = (sys.executable, "-I", "-S", os.path.abspath(__file__))
"""Put this before a command."""


def run_in_group(command: list[str]) -> int:
    parent, signals = os.getppid(), []
    for number in ENDING_SIGNALS:
        signal.signal(number, lambda number, _: signals.append(number))
    try:
        program = subprocess.Popen(command, preexec_fn=os.setpgrp)
    except OSError as error:
        print(f"cannot start {command[0]}: {error.strerror}", file=sys.stderr)
        return 127
    groups = {program.pid}
    while program.poll() is None:
        groups = {program.pid, *_groups_led_by_children(program.pid)}
        if signals or os.getppid() != parent:
            break
        time.sleep(POLL_PERIOD)

    for number in ENDING_SIGNALS:  # Ctrl-C comes twice under ros2 launch
        signal.signal(number, signal.SIG_IGN)
    _signal_group(program.pid, signal.SIGINT)
    deadline = time.monotonic() + GRACE
    while time.monotonic() < deadline and groups:
        time.sleep(POLL_PERIOD)
        program.poll()
        groups = {group for group in groups if _signal_group(group, 0)}
    for group in groups:
        _signal_group(group, signal.SIGKILL)
    status = program.wait()
    return status if status >= 0 else 128 - status  # as a shell reports a signal


def _groups_led_by_children(pid: int) -> list[int]:
    """Only Linux lists a process's children."""
    groups = []
    with suppress(OSError), open(f"/proc/{pid}/task/{pid}/children") as children:
        for child in map(int, children.read().split()):
            with suppress(ProcessLookupError):
                groups += [child] if os.getpgid(child) == child else []
    return groups


def _signal_group(group: int, number: int) -> bool:
    """Return whether the group still has a member."""
    try:
        os.killpg(group, number)
    except (ProcessLookupError, PermissionError):
        return False
    return True


if __name__ == "__main__":
    sys.exit(run_in_group(sys.argv[1:]))
