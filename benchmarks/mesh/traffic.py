"""The users' traffic: ping and iperf3 from one base to another, over and over."""

import json
import subprocess
import time
from collections.abc import Callable
from contextlib import suppress
from itertools import cycle
from threading import Event, Thread
from typing import NamedTuple

from relay_coord.testbed.hosts import Host

from .bridge import QUIET

OFFERED = 2.0
"""Mbit/s of TCP. The bed has no model of airtime, so more would measure only the computer."""


class Trial(NamedTuple):
    began: float
    ended: float
    delivered: float
    """For ping 1 or 0; for iperf3 the Mbit/s received."""


class Traffic:
    def __init__(self, sender: Host, receiver: Host, clock: Callable[[], float]) -> None:
        self._sender, self._receiver, self._clock = sender, receiver, clock
        self.pings: list[Trial] = []
        self.transfers: list[Trial] = []
        self._ports = cycle(range(5201, 5301))
        self._is_over = Event()
        self._threads = [
            Thread(target=self._repeat, args=job, daemon=True)
            for job in ((self._ping, self.pings, 0.2), (self._transfer, self.transfers, 1.0))
        ]
        for thread in self._threads:
            thread.start()

    def stop(self) -> None:
        self._is_over.set()
        for thread in self._threads:
            thread.join()

    def _repeat(self, trial: Callable[[], float], results: list[Trial], period: float) -> None:
        while not self._is_over.is_set():
            began = self._clock()
            delivered = trial()
            results.append(Trial(began, self._clock(), delivered))
            time.sleep(max(began + period - self._clock(), 0))

    def _ping(self) -> float:
        ping = self._sender.start("ping", "-n", "-c1", "-W0.2", self._receiver.address, **QUIET)
        return float(ping.wait() == 0)

    def _transfer(self) -> float:
        """Each transfer has a server of its own, since one that was cut off stays busy."""
        iperf3 = ["timeout", "--signal=KILL", 3, "iperf3", "--port", next(self._ports)]
        printed = QUIET | {"stdout": subprocess.PIPE}
        server = self._receiver.start(*iperf3, "--server", "--one-off", "--forceflush", **printed)
        assert server.stdout
        server.stdout.readline()  # it is listening
        options = f"--time 1 --bitrate {OFFERED}M --length 1400 --connect-timeout 1500 --json"
        client = self._sender.start(
            *iperf3, "--client", self._receiver.address, *options.split(), **printed
        )
        report = client.communicate()[0]
        Thread(target=server.communicate, daemon=True).start()
        with suppress(ValueError, KeyError):
            return json.loads(report)["end"]["sum_received"]["bits_per_second"] / 1e6
        return 0.0
