"""Real processes for tests, each with a time limit, and none left behind."""

import os
import signal
import subprocess
import sys
from contextlib import suppress

import psutil

RELAY_COORD = [sys.executable, "-m", "relay_coord"]


class Program:
    def __init__(self, command, stem, env=None, limit=240):
        self.stdout_path, self._err = stem.with_suffix(".out"), stem.with_suffix(".err")
        with self.stdout_path.open("w") as out, self._err.open("w") as err:
            self._guard = subprocess.Popen(
                ["timeout", "--foreground", "-k", "5", str(limit), *map(str, command)],
                env={**os.environ, **(env or {})},
                stdin=subprocess.DEVNULL,
                stdout=out,
                stderr=err,
                start_new_session=True,
            )

    @property
    def stdout(self):
        return self.stdout_path.read_text()

    @property
    def stderr(self):
        return self._err.read_text()

    @property
    def status(self):
        """The exit status, or None while it runs."""
        return self._guard.poll()

    def processes(self):
        """Return all that it started and that still lives, orphans included."""
        found = []
        for process in psutil.process_iter():
            with suppress(psutil.Error, ProcessLookupError):
                ours = os.getsid(process.pid) == self._guard.pid != process.pid
                if ours and process.status() != psutil.STATUS_ZOMBIE:
                    found.append(process)
        return found

    def node(self, label):
        """Return the process of one of `run`'s nodes, such as /r1/relay."""
        namespace, _, name = label.rpartition("/")
        wanted = {f"__ns:={namespace}", f"__node:={name}"}
        for process in self.processes():
            with suppress(psutil.NoSuchProcess):  # one that was just killed may go at any moment
                if wanted <= set(process.cmdline()):
                    return process
        raise LookupError(f"{label} is not running")

    def send(self, number):
        """Signal the program alone, as `kill` does."""
        psutil.Process(self._guard.pid).children()[0].send_signal(number)

    def send_to_all(self, number):
        """Signal it and its children, as a terminal does."""
        for process in self.processes():
            with suppress(psutil.NoSuchProcess):
                process.send_signal(number)

    def wait(self, timeout=120):
        return self._guard.wait(timeout)

    def end(self):
        if self.status is None:
            self._guard.terminate()
            self.wait()
        self.send_to_all(signal.SIGKILL)
