"""What the planner knows of a running fleet, beyond its scenario."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from relay_coord.geometry import Point
from relay_coord.radio.corrections import Corrections
from relay_coord.scenario.model import Scenario


@dataclass(frozen=True)
class FleetState:
    dead: tuple[str, ...] = ()
    positions: Mapping[str, Point] = field(default_factory=dict)
    """Of bases that have moved, and of relays living or dead, as far as they are known."""
    trails: Mapping[str, tuple[Point, ...]] = field(default_factory=dict)
    """The way that each mobile base has come."""
    corrections: Corrections = field(default_factory=Corrections)
    excess_loss: Mapping[str, float] = field(default_factory=dict)
    """The dB beyond the model that a relay has measured toward the first base, on its way."""
    blocked: tuple[Point, ...] = ()
    """Where lidars have found the floor barred."""

    def with_positions(self, positions: Mapping[str, Point]) -> "FleetState":
        return replace(self, positions={**self.positions, **positions})

    def living(self, scenario: Scenario) -> dict[str, Point]:
        return {
            relay.name: self.positions.get(relay.name, relay.position)
            for relay in scenario.relays
            if relay.name not in self.dead
        }

    def bases(self, scenario: Scenario) -> dict[str, Point]:
        return {base.name: self.positions.get(base.name, base.position) for base in scenario.bases}

    @property
    def obstacles(self) -> dict[str, Point]:
        return {name: self.positions[name] for name in self.dead if name in self.positions}
