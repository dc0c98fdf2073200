"""The picture of an experiment: where the relays were, the margin, and what was delivered."""

from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from relay_coord.scenario.model import Scenario
from relay_coord.viz import style

from .bed import Sample
from .experiment import Result
from .traffic import OFFERED


def draw(scenario: Scenario, samples: list[Sample], result: Result, path: Path) -> None:
    figure = Figure(figsize=(8, 7), constrained_layout=True)
    panels = relays, margin, ping, iperf3 = figure.subplots(4, sharex=True)
    first, last = scenario.bases[0], scenario.bases[-1]
    times, killed = np.array([s.time for s in samples]), result.events.get("killed", np.inf)
    figure.suptitle(f"Real packets from {first.name} to {last.name}, routed by babeld")

    for relay, colour in zip(
        scenario.relays, style.relay_colours(len(scenario.relays)), strict=True
    ):
        away = np.array([abs(sample.positions[relay.name] - first.position) for sample in samples])
        is_alive = times < (killed if relay.name == result.victim else np.inf)
        relays.plot(times[is_alive], away[is_alive], color=colour, label=relay.name)
    relays.axhline(abs(last.position - first.position), color=style.BASE, label=last.name)
    relays.set(ylabel=f"from {first.name} (m)", ylim=(0, None))
    relays.legend(loc="upper left", bbox_to_anchor=(1, 1), frameon=False)

    margin.plot(times, [sample.margin for sample in samples], color=style.BLACK)
    margin.axhline(0, color=style.GREY, linewidth=0.8)
    margin.set(ylabel="weakest margin (dB)")

    seconds = np.array([int(trial.began) for trial in result.pings], int)
    answers = np.bincount(seconds, [trial.delivered for trial in result.pings])
    shares = 100 * answers / np.maximum(np.bincount(seconds), 1)
    ping.bar(np.arange(len(shares)), shares, width=1, align="edge", color=style.BLUE)
    ping.set(ylabel="pings answered (%)", ylim=(0, 105))

    for began, ended, delivered in result.transfers:
        iperf3.bar(began, delivered, width=ended - began, align="edge", color=style.GREEN)
    iperf3.set(ylabel=f"iperf3 (Mbit/s of {OFFERED:g})", ylim=(0, 1.1 * OFFERED))
    iperf3.set(xlabel="time (s)", xlim=(0, times[-1]))

    for event, label in (("nodes_started", "nodes start"), ("killed", f"{result.victim} dies")):
        if event in result.events:
            for panel in panels:
                panel.axvline(result.events[event], color=style.VERMILION, linestyle="--")
            where = relays.get_xaxis_transform()
            relays.text(result.events[event], 1.03, label, transform=where, ha="center")
    figure.savefig(path, dpi=100)
