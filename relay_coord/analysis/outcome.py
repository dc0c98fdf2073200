"""The result of a run, whether it was simulated, driven over ROS or read from a recording."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from typing import Any

import numpy as np

from relay_coord.analysis.contacts import Contact
from relay_coord.analysis.outages import LinkRecord
from relay_coord.analysis.shift_log import ShiftLog
from relay_coord.geometry import Point
from relay_coord.protocol.roster import Roster
from relay_coord.scenario.graph import rostered, serving
from relay_coord.scenario.model import Scenario
from relay_coord.world.occupancy import OccupancyMap


@dataclass(frozen=True)
class Frame:
    """The fleet at the start of a step."""

    positions: np.ndarray
    """(relays + bases, 2), in the order of `Scenario.starts`."""
    dead: frozenset[str] = frozenset()
    messages: float = 0
    """Sent between relays during the step that led here."""
    bytes: float = 0
    margins: np.ndarray | None = None
    """(relays + bases,)² dB, from a simulator that knows better than the radio model."""
    charges: Mapping[str, float] = field(default_factory=dict, kw_only=True)
    """From 0 to 1, of the relays that run on a battery."""
    roster: Roster | None = field(default=None, kw_only=True)
    steps: int = field(default=1, kw_only=True)
    """That led here. If there were several, nothing moved in them."""


@dataclass(frozen=True)
class History:
    """A run over time. A long or large one keeps every second, fourth, ... step, and the last."""

    steps: np.ndarray
    """(samples,): the step of each sample, from 0."""
    positions: np.ndarray
    """(samples, relays + bases, 2)"""
    link_cost: np.ndarray
    """(samples,): energy spent on links before each sample."""
    move_cost: np.ndarray
    """(samples,): energy spent on driving before each sample."""
    dead: tuple[frozenset[str], ...]
    weakest_margin: np.ndarray | None = None
    """(samples,): dB of the weakest hop on the best way between the bases; needs a `radio`."""
    throughput: np.ndarray | None = None
    """(samples,): Mbit/s over the best route; needs `traffic`."""
    charges: tuple[Mapping[str, float], ...] = ()
    rosters: tuple[Roster | None, ...] = ()

    def chain(self, scenario: Scenario, sample: int = -1) -> Scenario:
        """Return the relays that were on duty in a sample, and their links."""
        roster = self.rosters[sample] if self.rosters else None
        return serving(rostered(scenario, roster), self.dead[sample])


@dataclass(frozen=True)
class PathLeft:
    metres: float
    seconds: float
    """At the lead's own pace."""


@dataclass(frozen=True)
class Outcome:
    scenario: Scenario = field(repr=False)
    policy: str
    exchanges_per_step: int
    steps: int
    link_cost: float
    move_cost: float
    discounted_cost: float
    messages: int
    bytes: int
    relay_link_cost: np.ndarray = field(repr=False)
    """(relays,): half of each link to a relay, and the whole of each link to a base."""
    relay_move_cost: np.ndarray = field(repr=False)
    history: History = field(repr=False)
    link_up_fraction: float | None = None
    """The share of the steps in which all bases could reach each other; needs a `radio`."""
    incomplete: str | None = None
    """Why the tally may miss a part of the drive, if it may."""
    routes: tuple[tuple[Point, ...], ...] = field(default=(), repr=False)
    """Those of the latest plan, on a map."""
    path_left: dict[str, PathLeft] | None = None
    """For each lead that did not end its path; None unless `simulate` drove one."""
    link: LinkRecord | None = field(default=None, repr=False)
    """Needs a `radio`."""
    contacts: tuple[Contact, ...] = field(default=(), repr=False)
    messages_planned: int | None = None
    """What the plan sends in as many steps, if every relay lives and misses nothing."""
    messages_delivered: int | None = None
    """Of `messages`, which are those sent. Only `simulate` knows these two."""
    policy_faults: dict[str, str] = field(default_factory=dict)
    """Why its policy has stopped a relay, by the relay's name."""
    throughput: float | None = None
    """Mbit/s between the first base and each other one, at the end; needs a `radio`."""
    rate_met_fraction: float | None = None
    """The share of the steps in which `traffic.rate` could cross."""
    shift: ShiftLog = field(default_factory=ShiftLog, repr=False)
    maps: tuple[tuple[int, OccupancyMap], ...] = field(default=(), repr=False)
    """Some of a live map's history, each with its step. The monitor and `report` keep it."""

    @property
    def worst_margin(self) -> float | None:
        return self.link.worst.margin if self.link and self.link.worst else None

    @property
    def longest_outage(self) -> float | None:
        return self.link.longest_outage if self.link else None

    @property
    def weakest_margin(self) -> float | None:
        """At the end of the run."""
        margins = self.history.weakest_margin
        return None if margins is None else float(margins[-1])

    @property
    def total_cost(self) -> float:
        """Links and driving, undiscounted. Coordination is a line of its own."""
        return self.link_cost + self.move_cost

    @property
    def coordination_cost(self) -> float:
        return self.scenario.cost.of_traffic(self.messages, self.bytes)

    @property
    def final_positions(self) -> dict[str, list[float]]:
        return dict(
            zip(self.scenario.relay_named, self.history.positions[-1].tolist(), strict=False)
        )

    def summary(self) -> dict[str, Any]:
        """Return the object that `--json` prints."""
        radio = {"link_up_fraction": self.link_up_fraction, "weakest_margin": self.weakest_margin}
        radio |= {"throughput": self.throughput, "rate_met_fraction": self.rate_met_fraction}
        left = {name: asdict(rest) for name, rest in (self.path_left or {}).items()}
        return {
            "policy": self.policy,
            "steps": self.steps,
            "total_cost": self.total_cost,
            "link_cost": self.link_cost,
            "move_cost": self.move_cost,
            "discounted_cost": self.discounted_cost,
            "exchanges_per_step": self.exchanges_per_step,
            "messages": self.messages,
            "messages_delivered": self.messages_delivered,
            "messages_planned": self.messages_planned,
            "bytes": self.bytes,
            "coordination_cost": self.coordination_cost,
            "dead": sorted(self.history.dead[-1]),
            "final_positions": self.final_positions,
            "incomplete": self.incomplete,
            **({"policy_faults": self.policy_faults} if self.policy_faults else {}),
            "contacts": [asdict(contact) for contact in self.contacts],
            **self.shift.summary(),
            **({} if self.path_left is None else {"path_left": left}),
            **(radio | self.link.summary() if self.link else {}),
        }
