"""What `relay-coord plan` says of batteries and spares."""

import math
from functools import partial
from typing import Any

from relay_coord.analysis.text import percent, table
from relay_coord.scenario import parsers
from relay_coord.scenario.model import Scenario
from relay_coord.scenario.settings import Setting
from relay_coord.supervisor.outlook import EnergyForecast, duration

SHIFT = Setting(
    "shift",
    partial(parsers.number, low=1, high=1e9),
    math.inf,
    "the seconds for which `spares_needed` must hold the link (default: for ever)",
)
NEGLIGIBLE = 0.02


def energy_facts(found: EnergyForecast | None) -> dict[str, Any]:
    if not found:
        return {"endurance": None, "spares_needed": 0}
    return {
        "endurance": found.endurance if found.endurance < math.inf else None,
        "spares_needed": found.spares_needed,
        "energy": {"seconds": found.seconds, **found.joules},
    }


def energy_text(scenario: Scenario, found: EnergyForecast, shift: float) -> str:
    total = sum(found.joules.values())
    rows = [
        [use, f"{joules:,.0f}", percent(joules / total if total else 0.0)]
        for use, joules in found.joules.items()
        if scenario.radio or use != "transmitting"
    ]
    lines = [table([[f"energy in {duration(found.seconds)}", "J", "share"], *rows])]
    if scenario.radio and found.joules["transmitting"] < NEGLIGIBLE * total:
        lines.append("The radio's share is negligible: better places add margin, not hours.")
    lasts = duration(found.endurance) if found.endurance < math.inf else "ever"
    lines.append(f"The batteries hold the link for {lasts}. {_spares(scenario, found, shift)}")
    if not scenario.on_batteries:
        lines.append(
            "These are the preset's figures. Write `battery_topic` for the fleet to act on them."
        )
    return "\n".join(lines)


def _spares(scenario: Scenario, found: EnergyForecast, shift: float) -> str:
    aim = f"A shift of {duration(shift)}" if shift < math.inf else "Holding it for ever"
    if found.spares_needed is not None:
        count, own = found.spares_needed, len(scenario.relays) - len(scenario.posts)
        return f"{aim} takes {count} spare{'s' * (count != 1)}; the scenario has {own}."
    if not (scenario.map and scenario.radio):
        return f"{aim} takes spares, which need a `map` and a `radio`."
    return f"{aim} takes more than spares: faster charging, larger batteries or nearer homes."
