"""Seeded chains, and the TCP that ns-3 delivers along the route that we predict for each."""

import hashlib
import json
import subprocess
import sys
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import numpy as np

from relay_coord.placement.throughput import Stations
from relay_coord.radio.airtime import Route
from relay_coord.radio.model import RadioModel
from relay_coord.scenario.loading import parse_scenario
from relay_coord.scenario.model import Scenario

sys.path.insert(0, str(Path(__file__).parents[2] / "test"))
from support.floor_plans import floor_plan

SOURCE = Path(__file__).with_name("chain.cc")
MODULES = ("applications", "internet", "wifi", "mobility", "propagation", "network", "core")
MODEMS = [
    ("802.11n", 20, 1),
    ("802.11n", 20, 1),
    ("802.11n", 40, 2),
    ("802.11ac", 20, 2),
    ("802.11ac", 80, 1),
    ("802.11ax", 20, 1),
    ("802.11ax", 40, 2),
]


@dataclass(frozen=True)
class Chain:
    seed: int
    scenario: Scenario
    margins: np.ndarray
    route: Route


def chain(seed: int) -> Chain:
    """Draw relays, in the open or in a building, until the best route has 1 + seed % 6 hops."""
    rng, hops = np.random.default_rng(seed), 1 + seed % 6
    standard, width, streams = MODEMS[rng.integers(len(MODEMS))]
    channels = int(rng.choice([1, 1, 1, 1, 2, 3]))
    floor = _floor() if rng.random() < 0.5 else None
    loss = {"exponent": 2.5, "wall_loss": 5} if floor else {"exponent": rng.uniform(2.5, 3.5)}
    radio = loss | {"standard": standard, "width": width, "streams": streams, "channels": channels}
    while True:
        weakest = rng.uniform(-81, -62) + 3 * np.log2(width / 20)
        points = _walk(rng, RadioModel(**loss), floor, weakest + rng.uniform(0, 10, hops))
        places = [{"name": f"s{k}", "position": [p.real, p.imag]} for k, p in enumerate(points)]
        data = {
            "version": 1,
            "bases": [places[0], places[-1]],
            "relays": places[1:-1] or [places[0] | {"name": "unused"}],
            "links": "chain",
            "cost": {"kappa_c": 1, "kappa_m": 1, "alpha": 0.9},
            "radio": radio,
        } | ({"map": "floor"} if floor else {})
        scenario = parse_scenario(json.dumps(data).encode(), f"chain {seed}", floor)
        stations = Stations.living(scenario)
        margins = stations.margins(scenario.starts)
        if len((route := stations.route(margins)).hops) == hops:
            return Chain(seed, scenario, margins, route)


@cache
def _floor():
    return floor_plan(0, 150, 100, resolution=0.1, room=5)


def _walk(rng, radio, floor, signals) -> list[complex]:
    """Go on, with bends, to where the signal from the last point first falls to the next value."""
    points = [5 + 50j]
    for signal in signals:
        ray = points[-1] + np.geomspace(2, 500, 400) * np.exp(1j * rng.uniform(-0.8, 0.8))
        ray = ray[~floor.is_solid(ray)] if floor else ray
        is_heard = np.cumprod(radio.signal(points[-1], ray, floor) >= signal)
        points.append(complex(ray[max(is_heard.sum() - 1, 0)]) if len(ray) else points[-1])
    return points


class Ns3:
    """Builds chain.cc into a folder, and keeps each result there."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder / _digest(SOURCE.read_text())
        self._program = self._folder / "chain"
        if not self._program.exists():
            self._folder.mkdir(parents=True, exist_ok=True)
            libraries = [f"-lns3-{module}" for module in MODULES]
            build = ["g++", "-std=c++17", SOURCE, "-o", self._program, *libraries]
            if subprocess.run(build).returncode:
                sys.exit("ns-3 3.37 is needed: sudo apt install g++ libns3-dev")

    def delivers(self, chain: Chain, rts: bool = False) -> float:
        """Return the Mbit/s of TCP, with or without RTS/CTS."""
        radio, modem, hops = chain.scenario.radio, chain.scenario.modem, chain.route.hops
        stations = [hops[0].a, *(hop.b for hop in hops)]
        losses = radio.tx_power - radio.sensitivity - chain.margins[np.ix_(stations, stations)]
        seconds = 8 if modem.width * modem.streams <= 40 else 4
        words = [modem.standard, modem.width, modem.streams, radio.tx_power, int(rts), seconds]
        words += [1 + chain.seed, len(stations), *(hop.channel for hop in hops)]
        given = " ".join(map(str, [*words, *losses.round(2).ravel().tolist()]))
        kept = self._folder / _digest(given)
        if not kept.exists():
            kept.write_text(subprocess.check_output(self._program, input=given, text=True))
        return float(kept.read_text())


def _digest(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()[:16]
