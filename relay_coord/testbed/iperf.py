"""What iperf3 measures between hosts."""

import json
import subprocess
from collections.abc import Mapping

from relay_coord.errors import RunError
from relay_coord.testbed.hosts import Host

FIRST_PORT = 5201
WARM_UP = 1
"""Seconds that are left out, for TCP to find the rate."""

PATIENCE = 30
"""Seconds beyond its own time that iperf3 gets to connect and to report."""


def measure(senders: Mapping[str, Host], receiver: Host, seconds: int) -> dict[str, float]:
    """Send TCP from all senders at once, and return the Mbit/s that arrive from each."""
    piped = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT}
    iperf3 = ["timeout", "--signal=KILL", seconds + WARM_UP + PATIENCE, "iperf3"]
    ports = {name: port for port, name in enumerate(senders, FIRST_PORT)}
    servers = [
        receiver.start(*iperf3, "--port", port, "--server", "--one-off", "--forceflush", **piped)
        for port in ports.values()
    ]
    for server in servers:
        assert server.stdout
        server.stdout.readline()  # it is listening
    options = f"--client {receiver.address} --time {seconds} --omit {WARM_UP} --length 1448 --json"
    clients = {
        name: host.start(*iperf3, "--port", ports[name], *options.split(), **piped)
        for name, host in senders.items()
    }
    results = {name: _received(name, client.communicate()[0]) for name, client in clients.items()}
    for server in servers:
        server.communicate()
    return results


def _received(sender: str, report: str) -> float:
    try:
        return float(json.loads(report)["end"]["sum_received"]["bits_per_second"]) / 1e6
    except (ValueError, KeyError):
        said = " ".join(report.split())[-200:] or "it ran out of time"
        raise RunError(f"iperf3 on {sender} gave no figure: {said}") from None
