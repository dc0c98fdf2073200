"""Start a fleet's nodes, one process each, and see every one of them ended."""

import ctypes
import json
import os
import signal
import subprocess
import sys
import time
from collections.abc import Callable, Mapping, Sequence
from functools import partial

from relay_coord.bringup.nodes import NodeSpec
from relay_coord.dependencies import executable_path, gazebo_command
from relay_coord.errors import RunError

GRACE = 20.0
"""Seconds that a node gets to send its last zero or write its files, before it is killed."""

_PR_SET_PDEATHSIG = 1


def command_line(node: NodeSpec) -> list[str]:
    """Raises RunError if the program is not installed."""
    if node.package is None:
        return [*gazebo_command(), *node.arguments]
    if node.is_ours:
        module = node.executable.removesuffix("_node")
        program = [sys.executable, "-m", "relay_coord.ros.entry", module]
    else:
        program = [executable_path(node.package, node.executable)]
    arguments = ["--ros-args", "-r", f"__ns:={node.namespace}", "-r", f"__node:={node.name}"]
    for name, value in node.parameters.items():
        arguments += ["-p", f"{name}:={json.dumps(value, ensure_ascii=False)}"]
    return [*program, *node.arguments, *arguments]


class Processes:
    """Use it in a `with` block. One node's death does not end the others."""

    def __init__(self, nodes: Sequence[NodeSpec], environment: Mapping[str, str]) -> None:
        self._nodes = {node.label: node for node in nodes}
        self._environment = {**os.environ, **environment}
        self.running: dict[str, subprocess.Popen[bytes]] = {}
        self.statuses: dict[str, int] = {}
        """The exit status of each node that has ended."""
        self.interrupted = False

    @property
    def was_refused(self) -> bool:
        """Whether one of our nodes found its input wrong."""
        return any(s == 2 and self._nodes[label].is_ours for label, s in self.statuses.items())

    def __enter__(self) -> "Processes":
        for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
            signal.signal(number, self._interrupt)
        for label, node in self._nodes.items():
            command = command_line(node)
            try:
                self.running[label] = subprocess.Popen(
                    command,
                    env=self._environment,
                    stdin=subprocess.DEVNULL,
                    stdout=sys.stderr,
                    preexec_fn=partial(_end_with_parent, node),
                )
            except OSError as error:
                self.__exit__()
                raise RunError(f"cannot start {command[0]}: {error.strerror}") from None
        return self

    def wait(self, until: Callable[[], bool]) -> None:
        """Return on a signal, when all have ended, or once the condition holds."""
        while self.running and not self.interrupted and not until():
            time.sleep(0.05)
            for label, process in list(self.running.items()):
                if (status := process.poll()) is not None:
                    self.statuses[label] = status
                    del self.running[label]
                    is_news = status != 0 or not self._nodes[label].is_ours
                    if is_news and not self.interrupted:
                        print(f"{label} ended with status {status}", file=sys.stderr)

    def __exit__(self, *_: object) -> None:
        for label, process in self.running.items():
            process.send_signal(_ending_signal(self._nodes[label]))
        deadline = time.monotonic() + GRACE
        for label, process in self.running.items():
            try:
                process.wait(max(deadline - time.monotonic(), 0))
            except subprocess.TimeoutExpired:
                process.kill()
            self.statuses[label] = process.wait()
        self.running.clear()

    def _interrupt(self, *_: object) -> None:
        self.interrupted = True


def _ending_signal(node: NodeSpec) -> int:
    """Other people's programs get the one that `ros2 launch` ends them with."""
    return signal.SIGTERM if node.is_ours else signal.SIGINT


def _end_with_parent(node: NodeSpec) -> None:
    """Leave Ctrl-C to the parent until the node is ready for it, and end when the parent does."""
    if node.is_ours:
        signal.signal(signal.SIGINT, signal.SIG_IGN)
    else:
        os.setpgid(0, 0)  # out of the terminal's reach, so that it is interrupted only once
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, _ending_signal(node))
