"""The output of `iw dev DEVICE station dump`: each peer of a Wi-Fi interface, and its signal."""

import re

STALE_AFTER = 2.5
"""Seconds. The kernel lists a peer, with its last signal, for minutes after it has gone."""

NO_READING = (None, 0, -95, -128)
"""A driver that has not measured leaves the line out, or reports 0, the default noise floor of
Atheros chips, or the least value of a byte."""

_UNLINKED = re.compile(r"^[ \t]+mesh plink:(?![ \t]*ESTAB\b)", re.MULTILINE)
_STATION = re.compile(r"^Station ((?:[0-9a-f]{2}:){5}[0-9a-f]{2})\b", re.MULTILINE | re.IGNORECASE)


def read_signals(dump: str) -> dict[str, float]:
    """Return the signal in dBm of each linked peer heard lately, by its address in lower case."""
    signals = {}
    _, *parts = _STATION.split(dump)
    for mac, fields in zip(parts[::2], parts[1::2], strict=True):
        inactive_ms = _field("inactive time", fields) or 0
        readings = (_field(name, fields) for name in ("signal", "signal avg"))
        signal = next((each for each in readings if each not in NO_READING), None)
        is_linked = inactive_ms <= 1000 * STALE_AFTER and not _UNLINKED.search(fields)
        if signal is not None and signal < 0 and is_linked:
            signals[mac.lower()] = float(signal)
    return signals


def _field(name: str, fields: str) -> int | None:
    """The first number is the total. Those of each antenna may follow in brackets."""
    match = re.search(rf"^[ \t]+{name}:[ \t]*(-?\d{{1,12}})\b", fields, re.MULTILINE)
    return int(match[1]) if match else None
