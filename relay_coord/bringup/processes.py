"""Start a fleet's nodes, one process each, and see every one of them ended."""

import ctypes
import json
import os
import signal
import subprocess
import sys
import time
from collections.abc import Mapping, Sequence

from relay_coord.bringup import process_group
from relay_coord.bringup.exits import RESPAWN_DELAY, Exits
from relay_coord.bringup.nodes import NodeSpec
from relay_coord.dependencies import executable_path, gazebo_command
from relay_coord.errors import RunError

GRACE = 20.0
"""Seconds that a node gets to send its last zero or write its files, before it is killed."""

_PR_SET_PDEATHSIG = 1


def command_line(node: NodeSpec) -> list[str]:
    """Raises RunError if the program is not installed."""
    if node.package is None:
        return [*process_group.PREFIX, *gazebo_command(), *node.arguments]
    if node.is_ours:
        module = node.executable.removesuffix("_node")
        program = [sys.executable, "-m", "relay_coord.ros.entry", module]
    else:
        program = [*process_group.PREFIX, executable_path(node.package, node.executable)]
    arguments = ["--ros-args", "-r", f"__ns:={node.namespace}", "-r", f"__node:={node.name}"]
    for name, value in node.parameters.items():
        arguments += ["-p", f"{name}:={json.dumps(value, ensure_ascii=False)}"]
    return [*program, *node.arguments, *arguments]


class Processes:
    """Use it in a `with` block, which ends every process."""

    def __init__(
        self, nodes: Sequence[NodeSpec], environment: Mapping[str, str], exits: Exits
    ) -> None:
        self._nodes, self._exits = {node.label: node for node in nodes}, exits
        self._environment = {**os.environ, **environment}
        self._running: dict[str, subprocess.Popen[bytes]] = {}
        self._respawn_at: dict[str, float] = {}
        self.interrupted = False

    def __enter__(self) -> "Processes":
        for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
            signal.signal(number, self._interrupt)
        try:
            for label in self._nodes:
                self._start(label)
        except RunError:
            self.__exit__()
            raise
        return self

    def wait(self) -> None:
        """Return on a signal, when all have ended, or once the run is over."""
        while not (self.interrupted or self._exits.is_over or self._exits.have_all_ended):
            for label, when in list(self._respawn_at.items()):
                if time.monotonic() >= when:
                    del self._respawn_at[label]
                    self._start(label)
            time.sleep(0.05)
            for label, process in list(self._running.items()):
                if (status := process.poll()) is not None:
                    self._on_exit(label, status)

    def __exit__(self, *_: object) -> None:
        for process in self._running.values():
            process.terminate()
        deadline = time.monotonic() + GRACE
        for label, process in self._running.items():
            try:
                process.wait(max(deadline - time.monotonic(), 0))
            except subprocess.TimeoutExpired:
                process.kill()
            self._exits.record(self._nodes[label], process.wait(), was_asked=True)
        self._running.clear()

    def _start(self, label: str) -> None:
        command = command_line(self._nodes[label])
        try:
            self._running[label] = subprocess.Popen(
                command,
                env=self._environment,
                stdin=subprocess.DEVNULL,
                stdout=sys.stderr,
                preexec_fn=_end_with_parent,
            )
        except OSError as error:
            raise RunError(f"cannot start {command[0]}: {error.strerror}") from None

    def _on_exit(self, label: str, status: int) -> None:
        del self._running[label]
        if self._exits.record(self._nodes[label], status, self.interrupted):
            self._respawn_at[label] = time.monotonic() + RESPAWN_DELAY
            print(f"{label} ended with status {status}; starting it again", file=sys.stderr)
        elif status and not self.interrupted:
            print(f"{label} ended with status {status}", file=sys.stderr)

    def _interrupt(self, *_: object) -> None:
        self.interrupted = True


def _end_with_parent() -> None:
    """Leave Ctrl-C to the parent until the node is ready for it, and end when the parent does."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGTERM)
