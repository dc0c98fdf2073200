"""The nodes' executables. Signals are caught here, before the slow imports begin."""

import os
import sys
import threading
from collections.abc import Callable
from importlib import import_module
from signal import SIG_IGN, SIGHUP, SIGINT, SIGTERM
from signal import signal as set_handler

from relay_coord.ros.environment import mesh_environment
from relay_coord.shutdown import has_launcher_exited, run_and_shut_down
from relay_coord.startup import fast_imports


def _executable(module: str) -> Callable[[], int]:
    def main() -> int:
        interrupted = threading.Event()
        for number in (SIGINT, SIGTERM, SIGHUP):
            set_handler(number, lambda *_: interrupted.set())
        with fast_imports():
            from relay_coord.ros.runtime import serve

            node_module = import_module(f"relay_coord.ros.nodes.{module}")
        kind = getattr(node_module, f"{module.title()}Node")

        def work() -> int:
            os.environ.update(mesh_environment(module, os.environ))
            return serve(kind, lambda: interrupted.is_set() or has_launcher_exited())

        status = run_and_shut_down(work)
        # Ctrl-C comes twice under ros2 launch, and must not spoil a clean exit.
        for number in (SIGINT, SIGTERM):
            set_handler(number, SIG_IGN)
        return status

    return main


planner = _executable("planner")
relay = _executable("relay")
simulator = _executable("simulator")
monitor = _executable("monitor")
watchdog = _executable("watchdog")
turtles = _executable("turtles")
base = _executable("base")
signal = _executable("signal")

if __name__ == "__main__":
    sys.exit(_executable(sys.argv.pop(1))())
