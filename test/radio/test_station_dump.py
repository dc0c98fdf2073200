"""The sample follows the printf formats of iw's station.c."""

import pytest

from relay_coord.radio.station_dump import read_signals


def station(*lines, mac="02:00:00:00:00:0A", inactive=40, plink="ESTAB"):
    fields = [f"inactive time:\t{inactive} ms", "rx packets:\t812", *lines]
    fields += [f"mesh plink:\t{plink}"] if plink else []
    return f"Station {mac} (on mesh0)\n" + "".join(f"\t{field}\n" for field in fields)


@pytest.mark.parametrize(
    ("dump", "signal"),
    [
        (station("signal:  \t-61 dBm", "signal avg:\t-58 dBm"), -61),
        (station("signal:  \t-61 [-63, -70] dBm"), -61),
        (station("last ack signal:-30 dBm", "beacon signal avg:\t-31 dBm", "signal:\t-9 dBm"), -9),
        (station("signal:  \t0 dBm", "signal avg:\t-58 [-58] dBm"), -58),
        (station("signal:  \t0 dBm", "signal avg:\t0 dBm"), None),
        (station("signal:  \t37 dBm"), None),
        (station("signal:  \t0 dBm", "signal avg:\t-95 dBm", "avg ack signal:\t-61 dBm"), None),
        (station("signal:  \t-95 [-95, -95] dBm", "signal avg:\t-95 dBm"), None),
        (station("signal:  \t-128 dBm", "signal avg:\t-71 dBm"), -71),
        (station("signal:  \t-94 dBm"), -94),
        (station("signal:  \t-61 dBm", plink="LISTEN"), None),
        (station("signal:  \t-61 dBm", plink="BLOCKED"), None),
        (station("signal:  \t-61 dBm", plink=None), -61),
        (station(), None),
        (station("signal:  \t-61 dBm", inactive=9000), None),
        ("", None),
        ("command failed: No such device (-19)\n", None),
    ],
)
def test_only_a_fresh_measured_signal_is_read(dump, signal):
    assert read_signals(dump) == ({"02:00:00:00:00:0a": signal} if signal else {})


def test_a_station_never_takes_its_neighbours_signal():
    dump = station(mac="02:00:00:00:00:01") + station("signal:\t-70 dBm", mac="02:00:00:00:00:02")
    assert read_signals(dump) == {"02:00:00:00:00:02": -70}
