"""Scenario in, plan out."""

from collections.abc import Collection, Mapping
from functools import cached_property

import numpy as np

from relay_coord.errors import InputError
from relay_coord.geometry import Point, xy
from relay_coord.planning.guarantees import Guarantees, guarantees
from relay_coord.planning.limits import check_limits
from relay_coord.planning.policy import Options, Policy
from relay_coord.planning.problem import Problem
from relay_coord.planning.riccati import DENSE_LIMIT
from relay_coord.protocol.messages import NO_PLAN, PlanSummary, RelayPlan
from relay_coord.protocol.policies import design_classes
from relay_coord.scenario.graph import without
from relay_coord.scenario.model import Safety, Scenario, digest
from relay_coord.scenario.settings import POLICY, ROUNDS, SEED, SOLVER

POLICIES: dict[str, type[Policy]] = design_classes()


class Plan:
    """One policy designed for one scenario, less its dead relays."""

    def __init__(
        self, scenario: Scenario, policy: str, options: Options, dead: Collection[str] = ()
    ) -> None:
        self.scenario = scenario
        self.policy = policy
        self.dead = tuple(sorted(dead))
        self.design = POLICIES[policy](Problem(without(scenario, frozenset(dead))), options)

    def __repr__(self) -> str:
        return f"<Plan: {self.policy} for {self.scenario.source}>"

    @property
    def exchanges_per_step(self) -> int:
        return 1 + self.design.rounds

    @property
    def notes(self) -> list[str]:
        return self.design.notes

    @cached_property
    def guarantees(self) -> Guarantees:
        return guarantees(self.design)

    @cached_property
    def resting_positions(self) -> dict[str, list[float]]:
        problem = self.design.problem
        return dict(zip(problem.names[: problem.n], self.rest().tolist(), strict=False))

    def rest(self, moved_bases: Mapping[str, Point] | None = None) -> np.ndarray:
        moved = moved_bases or {}
        bases = [xy(moved.get(base.name, base.position)) for base in self.scenario.bases]
        return self.design.problem.balance(self.design.rows, np.array(bases))

    def without(self, dead: Collection[str]) -> "Plan":
        return Plan(self.scenario, self.policy, self.design.options, dead)

    def relay_plans(self, stop_count: int = 0) -> list[RelayPlan]:
        # A restarted planner comes to the same number, so the relays notice nothing.
        fingerprint = self.scenario.fingerprint
        number = NO_PLAN + 1 + digest((fingerprint, self.policy, self.design.options, self.dead))
        problem = self.design.problem
        return [
            RelayPlan(fingerprint, number, name, self.policy, self.design.gains(relay), stop_count)
            for relay, name in enumerate(problem.names[: problem.n])
        ]

    def plan_summary(self, moved_bases: Mapping[str, Point] | None = None) -> PlanSummary:
        problem = self.design.problem
        places = [complex(x, y) for x, y in self.rest(moved_bases)[: problem.n]]
        return PlanSummary(
            self.scenario.fingerprint,
            self.policy,
            self.exchanges_per_step,
            *self.design.traffic(),
            self.dead,
            dict(zip(problem.names, places, strict=False)),
        )


def plan(
    scenario: Scenario,
    policy: str | None = None,
    *,
    solver: str = "jacobi",
    rounds: int | None = None,
    seed: int = 0,
) -> Plan:
    """Design a policy for a scenario: the scenario's own, unless another is named.

    `solver` and `seed` concern eap1 and eap2. `rounds` overrides the planner's choice of
    their rounds, or of the degree of filter and stream.
    """
    if not isinstance(scenario, Scenario):
        raise InputError("plan takes a scenario; get one from load_scenario")
    name = POLICY.read(policy) or scenario.policy
    options = Options(SOLVER.read(solver), ROUNDS.read(rounds), SEED.read(seed))
    kind = POLICIES[name]
    if kind.needs_dense_k and len(scenario.relays) > DENSE_LIMIT:
        scalable = ", ".join(other for other in POLICIES if not POLICIES[other].needs_dense_k)
        raise InputError(
            f"{name} needs a dense K, which is limited to {DENSE_LIMIT:,} relays, and "
            f"{scenario.source} has {len(scenario.relays):,}; these policies scale: {scalable}"
        )
    made = Plan(scenario, name, options)
    if options.rounds is not None and not kind.takes_rounds:
        made.notes.append(f"{name} has no rounds to set")
    if options.solver != Options.solver and not kind.takes_solver:
        made.notes.append(f"{name} needs no solver")
    if scenario.safety != Safety():
        check_limits(scenario, made.rest())
    return made
