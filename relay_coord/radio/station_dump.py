"""The output of `iw dev DEVICE station dump`: each peer of a Wi-Fi interface, and its signal."""

import re

STALE_AFTER = 2.5
"""Seconds. The kernel lists a peer, with its last signal, for minutes after it has gone."""

_STATION = re.compile(r"^Station ((?:[0-9a-f]{2}:){5}[0-9a-f]{2})\b", re.MULTILINE | re.IGNORECASE)


def read_signals(dump: str) -> dict[str, float]:
    """Return the signal in dBm of each peer that was heard lately, by its address in lower case."""
    signals = {}
    _, *parts = _STATION.split(dump)
    for mac, fields in zip(parts[::2], parts[1::2], strict=True):
        inactive_ms = _field("inactive time", fields) or 0
        # A driver that has not measured reports 0, or leaves the line out.
        signal = _field("signal", fields) or _field("signal avg", fields)
        if signal is not None and signal < 0 and inactive_ms <= 1000 * STALE_AFTER:
            signals[mac.lower()] = float(signal)
    return signals


def _field(name: str, fields: str) -> int | None:
    """The first number is the total. Those of each antenna may follow in brackets."""
    match = re.search(rf"^[ \t]+{name}:[ \t]*(-?\d{{1,12}})\b", fields, re.MULTILINE)
    return int(match[1]) if match else None
