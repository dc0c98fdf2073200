"""Every policy, planned and run on one scenario."""

from collections.abc import Callable
from dataclasses import asdict, dataclass, field
from typing import Any

from relay_coord.analysis.outcome import Outcome
from relay_coord.errors import InputError
from relay_coord.lq.guarantees import Guarantees
from relay_coord.lq.one_exchange import MOST_RELAYS, mean_gap, one_exchange_limit
from relay_coord.lq.problem import Problem
from relay_coord.lq.tradeoff import TradeoffPoint, tradeoff_points
from relay_coord.protocol.policies import hears_every_relay
from relay_coord.scenario.model import Scenario
from relay_coord.sim.simulation import simulate
from relay_coord.supervisor.planner import POLICIES, plan


@dataclass
class Comparison:
    promised: dict[str, Guarantees] = field(default_factory=dict)
    """Empty with a map, or a radio whose exponent is not 2: the theory does not cover those."""
    outcomes: dict[str, Outcome] = field(default_factory=dict)
    notes: dict[str, list[str]] = field(default_factory=dict)
    refused: dict[str, str] = field(default_factory=dict)
    """The reason, for each policy that cannot be planned here."""
    tradeoff_points: list[TradeoffPoint] = field(default_factory=list)
    one_exchange_limit: float | None = None
    mean_gaps: dict[str, float] = field(default_factory=dict)
    """What that limit bounds, for each policy that has one exchange with its neighbours."""

    def facts(self, policy: str) -> dict[str, Any]:
        """Return the plan's promises over an endless run, and the tally of the simulated one."""
        promised, outcome = self.promised.get(policy), self.outcomes[policy]
        return {
            "discounted_cost": promised.discounted_cost if promised else None,
            "gap": promised.gap if promised else None,
            "worst_gap": promised.worst_gap if promised else None,
            "mean_gap": self.mean_gaps.get(policy),
            "link_up_fraction": outcome.link_up_fraction,
            "longest_outage": outcome.longest_outage,
            "total_cost": outcome.total_cost,
            "exchanges_per_step": outcome.exchanges_per_step,
            "messages": outcome.messages,
            "bytes": outcome.bytes,
            "coordination_cost": outcome.coordination_cost,
            "notes": self.notes[policy],
        }

    def summary(self) -> dict[str, Any]:
        """Return the object that `--json` prints."""
        return {
            "steps": next(iter(self.outcomes.values())).steps,
            "optimal_cost": next((p.optimal_cost for p in self.promised.values()), None),
            "one_exchange_limit": self.one_exchange_limit,
            "policies": {policy: self.facts(policy) for policy in self.outcomes},
            "refused": self.refused,
            "gap_against_exchanges": [asdict(point) for point in self.tradeoff_points],
        }


def compare(
    scenario: Scenario, steps: int, on_progress: Callable[[str, int], object]
) -> Comparison:
    """Raise InputError only if every policy is refused.

    `on_progress` is told what is being worked on, and how many more steps have been simulated.
    """
    result = Comparison()
    for policy in POLICIES:
        on_progress(policy, 0)
        try:
            _add(result, scenario, policy, steps, on_progress)
        except InputError as error:
            result.refused[policy] = str(error)
            on_progress(policy, steps + 1)
    if not result.outcomes:
        raise InputError(result.refused["filter"])  # it scales, so its reason is not the size
    if not scenario.is_empty_plane:
        return result
    if result.mean_gaps:
        result.one_exchange_limit = one_exchange_limit(Problem(scenario))
    for point in tradeoff_points(scenario):
        on_progress(f"{point.method}, {point.exchanges_per_step} exchanges", 0)
        result.tradeoff_points.append(point)
    return result


def _add(
    result: Comparison,
    scenario: Scenario,
    policy: str,
    steps: int,
    on_progress: Callable[[str, int], object],
) -> None:
    made = plan(scenario, policy)
    result.notes[policy] = made.notes
    if scenario.is_empty_plane:
        result.promised[policy] = made.guarantees
        has_one_exchange = made.exchanges_per_step == 1 and not hears_every_relay(policy)
        if has_one_exchange and len(scenario.relays) <= MOST_RELAYS:
            result.mean_gaps[policy] = mean_gap(made.design)
    result.outcomes[policy] = simulate(made, steps, on_frame=lambda _: on_progress(policy, 1))
    if shortfall := result.outcomes[policy].incomplete:
        result.notes[policy] = [*made.notes, f"after {steps:,} steps {shortfall}"]
