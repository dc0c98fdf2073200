"""Scenario in, plan out."""

import copy
import math
from collections.abc import Collection, Mapping
from dataclasses import replace
from functools import cached_property

import numpy as np

from relay_coord.errors import InputError
from relay_coord.geometry import Point, xy
from relay_coord.lq.guarantees import Guarantees, guarantees
from relay_coord.lq.policies.policy import Options, Policy
from relay_coord.lq.policies.registry import POLICIES, design, named_policy
from relay_coord.lq.problem import Problem
from relay_coord.lq.riccati import DENSE_LIMIT
from relay_coord.placement.branches import Placement
from relay_coord.placement.fleet_state import FleetState
from relay_coord.placement.limits import check_fence_shape, check_limits, relays_for_length
from relay_coord.placement.link_budget import LinkBudget, link_budgets, margin_notes, weakest
from relay_coord.placement.link_tree import closing_link
from relay_coord.placement.map_placer import MapPlacer
from relay_coord.placement.rate_grounds import place_on_plane
from relay_coord.placement.route_placer import first_trails, place_on_routes
from relay_coord.protocol.itinerary import Itinerary
from relay_coord.protocol.messages import NO_PLAN, PlanSummary, RelayPlan
from relay_coord.protocol.roster import Roster
from relay_coord.protocol.wire import progress_bytes
from relay_coord.scenario.graph import roster_of, rostered, serving, without
from relay_coord.scenario.model import Safety, Scenario, digest
from relay_coord.scenario.settings import ROUNDS, SEED, SOLVER
from relay_coord.schedule.itineraries import itineraries
from relay_coord.schedule.leg import LinkDrop
from relay_coord.schedule.search import Schedule
from relay_coord.schedule.site import Site
from relay_coord.supervisor.lead_tracker import first_lead
from relay_coord.supervisor.moves import behind_lead, healing, is_scheduled, to_places
from relay_coord.supervisor.rate_plan import forecast_of, rate_notes, relays_for_rate


class Plan:
    """One policy designed for one scenario, less its dead relays."""

    def __init__(
        self,
        scenario: Scenario,
        policy: str | type[Policy],
        options: Options,
        dead: Collection[str] = (),
    ) -> None:
        self.scenario = scenario
        self.policy, kind = named_policy(policy)
        self.state = FleetState(tuple(sorted(dead)))
        problem = Problem(without(scenario.as_known(), frozenset(dead)))
        self.design = design(self.policy, kind, problem, options)
        self.placer = MapPlacer(scenario) if scenario.map and not scenario.is_live else None
        self.placement: Placement | None = None
        """None where the links alone pull the relays to their places: on an empty plane."""
        self.schedule: Schedule | None = None
        """How they get there, or follow a lead along its path."""

    @property
    def dead(self) -> tuple[str, ...]:
        return self.state.dead

    def __repr__(self) -> str:
        return f"<Plan: {self.policy} for {self.scenario.source}>"

    @property
    def exchanges_per_step(self) -> int:
        return 1 + self.design.rounds

    def traffic(self) -> tuple[int, int]:
        """Return the messages and bytes a step. On a route, each pose comes with its progress."""
        messages, size = self.design.traffic()
        reports = int(self.design.listeners().sum()) if self.placement else 0
        return messages + reports, size + reports * progress_bytes(self.design.problem.n)

    @property
    def notes(self) -> list[str]:
        return self.design.notes

    @property
    def has_guarantees(self) -> bool:
        return self.scenario.is_empty_plane and self.policy in POLICIES

    @cached_property
    def guarantees(self) -> Guarantees:
        """Raises InputError on a map, or with an exponent other than 2: nothing is proved there."""
        if self.policy not in POLICIES:
            raise InputError(f"nothing is proved of the policy {self.policy}; simulate it instead")
        if not self.scenario.is_empty_plane:
            raise InputError(
                f"{self.scenario.source}: the guarantees hold only on an empty plane where a link "
                "costs its length squared; simulate this scenario instead"
            )
        return guarantees(self.design)

    @property
    def resting_positions(self) -> dict[str, list[float]]:
        return {name: list(xy(place)) for name, place in self._places.items()}

    @property
    def _places(self) -> dict[str, Point]:
        if not self.placement:
            return self._at_balance
        places, relays = self.placement.places, self.scenario.relay_named
        return {n: places.get(n, relays[n].home) for n in self.state.living(self.scenario)}

    @cached_property
    def _at_balance(self) -> dict[str, Point]:
        return self._balanced(self.state.positions)

    def _balanced(self, bases: Mapping[str, Point]) -> dict[str, Point]:
        """Return where the relays rest on the plane."""
        problem = self.design.problem
        points = [xy(bases.get(base.name, base.position)) for base in self.scenario.bases]
        rest = problem.balance(self.design.rows, np.array(points))[: problem.n].tolist()
        return {name: complex(*point) for name, point in zip(problem.names, rest, strict=False)}

    def points(self, moved_bases: Mapping[str, Point] | None = None) -> dict[str, Point]:
        """Return where the living relays come to rest, and then where the bases are."""
        bases = self.state.bases(self.scenario) | dict(moved_bases or {})
        is_cached = self.placement or not moved_bases
        return (self._places if is_cached else self._balanced(bases)) | bases

    def rest(self, moved_bases: Mapping[str, Point] | None = None) -> np.ndarray:
        return np.array([xy(point) for point in self.points(moved_bases).values()])

    @property
    def links(self) -> list[LinkBudget]:
        """Each link's length, loss and margin at rest."""
        return link_budgets(self.scenario, serving(self.scenario, self.dead).links, self.points())

    @property
    def weakest_margin(self) -> float | None:
        """In dB; None without a `radio`."""
        found = weakest(self.links) if self.scenario.radio else None
        return found[0] if found else None

    @property
    def throughput(self) -> float | None:
        """The Mbit/s between the first base and each other one, at rest; needs a `radio`."""
        forecast = forecast_of(self)
        return forecast.throughput if forecast else None

    @cached_property
    def relays_needed(self) -> int | None:
        """How many relays make every link hold, or carry `traffic`; None if no number does."""
        if self.scenario.traffic:
            return relays_for_rate(self)
        if self.placer:
            return self.placer.relays_needed()
        reach = self.scenario.radio.reach() if self.scenario.radio else math.inf
        longest = max(link.length for link in self.links)
        return relays_for_length(self.scenario, longest, reach) if reach else None

    @property
    def link_drop(self) -> LinkDrop | None:
        """Where the promise to stay in reach ends. None if it holds all the way."""
        return self.schedule.drop if self.schedule else None

    @property
    def predicts_the_way(self) -> bool:
        return bool(self.schedule) and is_scheduled(self) and (self.weakest_margin or 0) >= 0

    def site(self, state: FleetState, floor_as_in: FleetState | None = None) -> Site:
        floor = self.placer.floor(floor_as_in or state) if self.placer else None
        branches = self.placement.branches if self.placement else ()
        routes = {name: branch.route for branch in branches for name in branch.names}
        return Site(self.scenario, state, floor, routes)

    def on_map(self, scenario: Scenario) -> "Plan":
        """Return this plan in its scenario as that is now known."""
        made = copy.copy(self)
        made.scenario, made.placer = scenario, MapPlacer(scenario) if scenario.map else None
        return made

    def without(self, dead: Collection[str]) -> "Plan":
        """Plan for the living. If `dead` maps names to points, those robots are obstacles."""
        bodies = dict(dead) if isinstance(dead, Mapping) else {}
        positions = {**self._places, **bodies} if bodies else {}
        return self.updated(FleetState(tuple(sorted(dead)), positions))

    def updated(self, state: FleetState, placement: Placement | None = None) -> "Plan":
        """Plan for the fleet as it now is, with this placement or else with the best one."""
        made = Plan.__new__(Plan)
        made.scenario, made.policy, made.placer = self.scenario, self.policy, self.placer
        made.state, made.design, made.schedule = state, self.design, None
        if state.dead != self.dead:
            living = without(self.scenario, frozenset(state.dead))
            made.design = design(
                self.policy, type(self.design), Problem(living), self.design.options
            )
        made.placement = placement or made.best_placement(state)
        return made

    def rostered(self, roster: Roster) -> "Plan":
        """Return the plan with the posts' links given to other relays. Nobody has moved yet."""
        made, scenario = copy.copy(self), rostered(self.scenario, roster)
        made.scenario, made.placer = scenario, self.placer and self.placer.rostered(scenario)
        if scenario.links != self.scenario.links:
            living = Problem(without(scenario, frozenset(self.dead)))
            made.design = design(self.policy, type(self.design), living, self.design.options)
        return made

    def scheduled(self, state: FleetState, schedule: Schedule) -> "Plan":
        """Return the plan whose places are where a schedule ends."""
        assert self.placement
        places = {name: schedule.ends[name] for name in state.living(self.scenario)}
        placement = replace(self.placement, places=places)
        if self.placer and (places != self.placement.places or state != self.state):
            placement = self.placer.routed(places, state.with_positions(schedule.ends))
        made = self.updated(state, placement)
        made.schedule = schedule
        return made

    def best_placement(self, state: FleetState) -> Placement | None:
        if self.placer:
            return self.placer.place(state)
        if self.scenario.traffic and not state.trails:
            return place_on_plane(self.scenario, state, self._balanced(state.positions))
        if not (state.trails or state.corrections.moves_places) or closing_link(self.scenario):
            return None
        trail_starts = {name: trail[0] for name, trail in state.trails.items()}
        return place_on_routes(
            self.scenario, state, self._balanced({**state.positions, **trail_starts})
        )

    def itineraries(self, salt: object) -> list[dict[str, Itinerary]]:
        if not self.schedule:
            return []
        site, legs = Site(self.scenario, self.state, None), self.schedule.legs
        return [itineraries(site, leg, (salt, k), k == 0) for k, leg in enumerate(legs)]

    def healing_itineraries(
        self, state: FleetState, victim: str, salt: object
    ) -> dict[str, Itinerary]:
        return itineraries(*healing(self, state, victim), salt, False)

    def relay_plans(self, stop_count: int = 0) -> list[RelayPlan]:
        # A restarted planner comes to the same number, so the relays notice nothing.
        fingerprint = self.scenario.fingerprint
        roster, content = self.scenario.roster, (self.policy, self.design.options, self.dead)
        is_restaffed = roster_of(self.scenario).holders != self.scenario.posts
        posts = [self.scenario.links] if is_restaffed else []
        number = NO_PLAN + 1 + digest((fingerprint, *content, *posts))
        problem, placement = self.design.problem, self.placement or Placement({}, ())
        return [
            RelayPlan(
                fingerprint,
                number,
                name,
                self.policy,
                self.design.gains(relay),
                stop_count,
                placement.places.get(name),
                roster=roster,
                policy_class=type(self.design),
            )
            for relay, name in enumerate(problem.names[: problem.n])
        ]

    def plan_summary(self, moved_bases: Mapping[str, Point] | None = None) -> PlanSummary:
        points, problem = self.points(moved_bases), self.design.problem
        return PlanSummary(
            self.scenario.fingerprint,
            self.policy,
            self.exchanges_per_step,
            *self.traffic(),
            self.dead,
            {name: points[name] for name in problem.names[: problem.n]},
            tuple(branch.route for branch in self.placement.branches) if self.placement else (),
            self.scenario.roster,
        )


def plan(
    scenario: Scenario,
    policy: str | type[Policy] | None = None,
    *,
    solver: str = "jacobi",
    rounds: int | None = None,
    seed: int = 0,
) -> Plan:
    """Design a policy for a scenario: the scenario's own, unless a name or a class is given.

    `solver` and `seed` concern eap1 and eap2. `rounds` overrides the planner's choice of
    their rounds, or of the degree of filter and stream.
    """
    if not isinstance(scenario, Scenario):
        raise InputError("plan takes a scenario; get one from load_scenario")
    policy = policy or scenario.policy
    name, kind = named_policy(policy)
    options = Options(SOLVER.read(solver), ROUNDS.read(rounds), SEED.read(seed))
    if kind.needs_dense_k and len(scenario.relays) > DENSE_LIMIT:
        scalable = ", ".join(other for other in POLICIES if not POLICIES[other].needs_dense_k)
        raise InputError(
            f"{name} needs a dense K, which is limited to {DENSE_LIMIT:,} relays, and "
            f"{scenario.source} has {len(scenario.relays):,}; these policies scale: {scalable}"
        )
    made = Plan(scenario, policy, options)
    if options.rounds is not None and not kind.takes_rounds:
        made.notes.append(f"{name} has no rounds to set")
    if options.solver != Options.solver and not kind.takes_solver:
        made.notes.append(f"{name} needs no solver")
    made.notes.extend(scenario.notes)
    if scenario.safety.geofence:
        check_fence_shape(scenario)
    if scenario.is_live:  # the relays stand until the first map comes
        made.placement = Placement(made.state.living(scenario), ())
        return made
    if made.placer:
        made.placement = made.placer.first_placement()
        made.notes.extend(made.placer.floor(made.state).notes())
    elif trails := first_trails(scenario):
        made = made.updated(FleetState(trails=trails))
    elif scenario.traffic:
        made = made.updated(made.state)
    if scenario.safety != Safety():
        check_limits(scenario, made.rest(), made.placer.relays_needed if made.placer else None)
    if made.placement:
        site, lead = made.site(made.state), first_lead(scenario)
        made.schedule = lead and behind_lead(made, site, lead)
        if not made.schedule:
            places, made.schedule = to_places(made, site)
            if made.placer and places != made.placement.places:
                made.placement = made.placer.routed(places, made.state)
                made.notes.append(
                    "no way in reach was found to the best places, so these are taken"
                )
    if scenario.radio:
        made.notes.extend(margin_notes(made.links))
        made.notes.extend(rate_notes(made))
    return made
