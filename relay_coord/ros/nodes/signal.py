"""The signal node: publishes how strongly this robot's Wi-Fi hears each relay and base."""

import os
import re
import shutil
import subprocess

from std_msgs.msg import Float32

from relay_coord.errors import InputError, RunError, quoted
from relay_coord.protocol import topics
from relay_coord.radio.station_dump import read_signals
from relay_coord.ros.adapters import qos
from relay_coord.ros.adapters.endpoints import Publisher
from relay_coord.ros.runtime import FleetNode
from relay_coord.scenario.settings import INTERFACE

PERIOD = 0.5
IW_TIMEOUT = 2.0


class SignalNode(FleetNode):
    def __init__(self) -> None:
        super().__init__("signal", INTERFACE, namespace="")
        name, scenario = self.own_relay(), self.scenario
        self._command = _station_dump_command(self.settings["interface"])
        macs = {relay.name: relay.mac for relay in scenario.relays if relay.name != name}
        macs |= {base.name: base.mac for base in scenario.bases}
        self._by_mac = {
            mac: Publisher(self, Float32, topics.signal(name, other), qos.RELIABLE)
            for other, mac in macs.items()
            if mac
        }
        if not self._by_mac:
            raise InputError(f"no other relay or base of {scenario.source} has a `mac` to measure")
        self._error = ""
        self.every(PERIOD, self._measure)

    def _measure(self) -> None:
        dump, error = self._run_iw()
        if error and error != self._error:
            self.get_logger().warning(f"`{' '.join(self._command)}` failed: {error}")
        self._error = error
        for mac, signal in read_signals(dump).items():
            if mac in self._by_mac:
                self._by_mac[mac].publish(Float32(data=signal))

    def _run_iw(self) -> tuple[str, str]:
        """Return the output or the error. An interface that is down may come up later."""
        try:
            done = subprocess.run(
                self._command, capture_output=True, text=True, errors="replace", timeout=IW_TIMEOUT
            )
        except (OSError, subprocess.TimeoutExpired) as error:
            return "", str(error)
        if done.returncode:
            return "", done.stderr.strip()[:200] or f"exit status {done.returncode}"
        return done.stdout, ""


def _station_dump_command(interface: str | None) -> list[str]:
    if not interface:
        raise InputError("name the mesh's Wi-Fi interface, as in `-p interface:=mesh0`")
    if not re.fullmatch(r"[^\s/:-][^\s/:]{0,14}", interface):
        raise InputError(f"interface: {quoted(interface)} cannot name one; `iw dev` lists them")
    # Debian leaves sbin off an ordinary user's PATH, though a dump needs no privileges.
    iw = shutil.which("iw", path=f"{os.environ.get('PATH', os.defpath)}:/usr/sbin:/sbin")
    if not iw:
        raise RunError("iw is not installed; run `sudo apt install iw`")
    return [iw, "dev", interface, "station", "dump"]
