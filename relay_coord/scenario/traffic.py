"""The `traffic` key, and the keys of `radio` that say what a link carries."""

import math
from typing import Any

from relay_coord.radio.rates import STANDARDS, Modem, RateModel
from relay_coord.scenario.document import ScenarioError
from relay_coord.scenario.model import Traffic

WIFI_KEYS = ("standard", "width", "streams")
RATE_KEYS = (*WIFI_KEYS, "rates", "channels")

MOST_RELAYS = 200
"""Throughput weighs every pair of radios."""


def modem_of(radio: dict[str, Any]) -> Modem:
    keys = {key: radio[key] for key in RATE_KEYS if key in radio}
    if "rates" in keys:
        keys["rates"] = tuple((float(signal), float(rate)) for signal, rate in keys["rates"])
        for key in WIFI_KEYS:
            if key in keys:
                message = "it picks a table of Wi-Fi's, which `rates` replaces; keep one of the two"
                raise ScenarioError(message, ("radio", key))
    modem = Modem(**keys)
    standard = STANDARDS[modem.standard]
    if modem.width not in standard.subcarriers:
        widths = ", ".join(map(str, standard.subcarriers))
        message = f"{modem.standard} has no channels of {modem.width} MHz; write one of {widths}"
        raise ScenarioError(message, ("radio", "width"))
    if modem.streams > standard.most_streams:
        message = f"{modem.standard} has at most {standard.most_streams}, not {modem.streams}"
        raise ScenarioError(message, ("radio", "streams"))
    return modem


def traffic_of(data: dict[str, Any], rates: RateModel | None) -> Traffic | None:
    if "traffic" not in data:
        return None
    if rates is None:
        raise ScenarioError("it needs a `radio`, such as {preset: wifi_office}", ("traffic",))
    if len(data["bases"]) < 2:
        raise ScenarioError("it flows between bases, and there is only one", ("traffic",))
    if len(data["relays"]) > MOST_RELAYS:
        message = f"it is planned for up to {MOST_RELAYS} relays, not {len(data['relays']):,}"
        raise ScenarioError(f"{message}; split the fleet", ("traffic",))
    if reason := rate_refusal(data["traffic"]["rate"], rates):
        raise ScenarioError(reason, ("traffic", "rate"))
    return Traffic(float(data["traffic"]["rate"]))


def rate_refusal(rate: float, rates: RateModel) -> str | None:
    """Say why no fleet with this radio can be asked for this rate, if none can."""
    unit = 10.0 ** (math.floor(math.log10(rates.best)) - 2)
    best = f"{math.floor(rates.best / unit + 1e-9) * unit:g} Mbit/s"  # rounded down, so it crosses
    if rate <= 0:
        return f"{rate:g} Mbit/s is no traffic; ask for more than 0. The radio's best is {best}"
    if not rate <= rates.best:
        return (
            f"{rate:g} Mbit/s is beyond the radio, whose best is {best} over a single hop; "
            "ask for less, or give the scenario's radio more `width` or `streams`"
        )
    return None
