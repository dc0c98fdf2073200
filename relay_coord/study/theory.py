"""What the theory says of each policy: from the scenario's start, with a perfect radio."""

from collections.abc import Mapping
from functools import cached_property

from relay_coord.lq.guarantees import Guarantees
from relay_coord.lq.one_exchange import MOST_RELAYS, mean_gap, one_exchange_limit
from relay_coord.lq.problem import Problem
from relay_coord.lq.tradeoff import TradeoffPoint, tradeoff_points
from relay_coord.protocol.policies import hears_every_relay
from relay_coord.scenario.model import Scenario
from relay_coord.supervisor.planner import Plan


class Theory:
    """Each part is worked out on first use, and is empty where nothing is proved."""

    def __init__(self, scenario: Scenario, plans: Mapping[str, Plan]) -> None:
        self._scenario = scenario
        self._plans = {policy: made for policy, made in plans.items() if made.has_guarantees}

    @cached_property
    def promised(self) -> dict[str, Guarantees]:
        return {policy: made.guarantees for policy, made in self._plans.items()}

    @cached_property
    def mean_gaps(self) -> dict[str, float]:
        """What the limit bounds, for each policy that has one exchange with its neighbours."""
        return {
            policy: mean_gap(made.design)
            for policy, made in self._plans.items()
            if made.exchanges_per_step == 1
            and not hears_every_relay(policy)
            and len(self._scenario.relays) <= MOST_RELAYS
        }

    @cached_property
    def one_exchange_limit(self) -> float | None:
        return one_exchange_limit(Problem(self._scenario)) if self.mean_gaps else None

    @cached_property
    def tradeoff_points(self) -> list[TradeoffPoint]:
        return list(tradeoff_points(self._scenario)) if self._plans else []
