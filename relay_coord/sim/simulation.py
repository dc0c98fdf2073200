"""One run without ROS."""

import os
import warnings
from collections.abc import Callable, Iterator, Mapping
from contextlib import ExitStack, closing
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from relay_coord.analysis.outcome import Frame, Outcome
from relay_coord.analysis.tally import Tally
from relay_coord.errors import InputError, quoted, suggest
from relay_coord.protocol import roster
from relay_coord.protocol.policies import BUILT_IN
from relay_coord.protocol.roster import Order
from relay_coord.scenario import parsers
from relay_coord.scenario.model import Scenario
from relay_coord.scenario.settings import DELAY, HOME, LOSS, REPEAT, SEED, STEP, STEPS
from relay_coord.scenario.site import require_saved_map
from relay_coord.sim.extra_loss import ExtraLoss, read_extra_loss
from relay_coord.sim.fleet import SimulatedFleet
from relay_coord.sim.network import ChannelFaults, Network
from relay_coord.sim.path_progress import PathProgress
from relay_coord.sim.point_fleet import PointFleet
from relay_coord.sim.recording import SimulationRecorder
from relay_coord.sim.rest import Rest, every_step
from relay_coord.supervisor.planner import Plan

DEFAULT_STEPS = 1000

STOPPED_BY_POLICY = "stands still because"
"""Part of the warning, for callers that report `policy_faults` themselves."""


def simulate(
    plan: Plan,
    steps: int | None = DEFAULT_STEPS,
    *,
    loss: float = 0.0,
    delay: float = 0.0,
    repeat: float = 0.0,
    seed: int = 0,
    kill: Mapping[str, int] | None = None,
    revive: Mapping[str, int] | None = None,
    extra_loss: Mapping[tuple[Any, ...], float] | None = None,
    home: int | None = None,
    on_frame: Callable[[Frame], object] | None = None,
    record: str | os.PathLike[str] | None = None,
) -> Outcome:
    """Run a plan and tally its energy.

    With `steps=None` it runs for 1000 steps, and on until every lead has ended its path.
    `loss` and `repeat` are chances for each message between relays, and `delay` the most seconds
    that one takes. `kill` and `revive` give the step at which a relay, or "planner", dies or
    starts again. `extra_loss` gives decibels that no map shows, by (name, name) for a link or by
    (x, y, radius) for a region. `on_frame` sees the fleet at the start and after every step.
    `record` names a new folder for a rosbag2 of the run. At the step `home` the fleet is called
    home. Without faults of the channel, steps in which nothing moves are skipped.
    """
    if not isinstance(plan, Plan):
        raise InputError("simulate takes a plan; get one from plan(scenario)")
    scenario, count, seed = plan.scenario, STEPS.read(steps), SEED.read(seed)
    require_saved_map(scenario, "simulate")
    faults = read_faults(scenario, loss, delay, repeat, kill, revive, extra_loss)
    faults = replace(faults, home=None if home is None else HOME.read(home))
    fleet = _fleet(plan, faults, seed)
    frames = _skipping(fleet, faults, count or DEFAULT_STEPS) if fleet else by_matrices(plan)
    tally, before = Tally(scenario), None
    paths = PathProgress(scenario, fleet) if fleet and fleet.path_seconds else None
    last_fault_at = faults.last_step * scenario.step_period
    with ExitStack() as stack:
        watchers = [on_frame] if on_frame else []
        if record is not None:
            recorder = SimulationRecorder(Path(record), plan, fleet, count, seed)
            watchers.append(stack.enter_context(closing(recorder)).add)
        for frame in frames:
            tally.add(frame)
            for each in every_step(before, frame) if watchers else ():
                for watch in watchers:
                    watch(each)
            before = frame
            follows_a_lead = not count and paths is not None and paths.goes_on(last_fault_at)
            if tally.steps >= (count or DEFAULT_STEPS) and not follows_a_lead:
                break
    placement = (fleet.planner.plan if fleet and fleet.planner else plan).placement
    routes = tuple(branch.route for branch in placement.branches) if placement else ()
    outcome = tally.outcome(plan.policy, plan.exchanges_per_step, routes if scenario.map else ())
    outcome = replace(
        outcome,
        messages_planned=plan.traffic()[0] * outcome.steps,
        messages_delivered=round(fleet.delivered) if fleet else outcome.messages,
        policy_faults=_policy_faults(fleet) if fleet else {},
    )
    return (
        replace(outcome, incomplete=paths.shortfall(), path_left=paths.left) if paths else outcome
    )


@dataclass(frozen=True)
class Faults:
    channel: ChannelFaults
    deaths: dict[str, int]
    returns: dict[str, int]
    extra_loss: list[ExtraLoss]
    home: int | None = None

    @property
    def steps(self) -> list[int]:
        home = [] if self.home is None else [self.home]
        return [*self.deaths.values(), *self.returns.values(), *home]

    @property
    def last_step(self) -> int:
        return max([0, *self.steps])


def read_faults(
    scenario: Scenario,
    loss: float = 0.0,
    delay: float = 0.0,
    repeat: float = 0.0,
    kill: Mapping[str, int] | None = None,
    revive: Mapping[str, int] | None = None,
    extra_loss: Mapping[tuple[Any, ...], float] | None = None,
) -> Faults:
    """Check the keywords of `simulate` against a scenario."""
    channel = ChannelFaults(LOSS.read(loss), DELAY.read(delay), REPEAT.read(repeat))
    deaths, returns = _schedule("kill", kill, scenario), _schedule("revive", revive, scenario)
    for name, step in returns.items():
        if deaths.get(name, step) >= step:
            raise InputError(f"revive: {name} is not dead before step {step}; kill it earlier")
    return Faults(channel, deaths, returns, read_extra_loss(extra_loss or {}, scenario))


def _fleet(plan: Plan, faults: Faults, seed: int) -> SimulatedFleet | None:
    """Return the least that gives the true run. With None, the plan's matrices do."""
    network = Network(faults.channel, seed)
    if faults.steps or not _is_ideal(plan):
        return SimulatedFleet(plan, network, extra_loss=faults.extra_loss)
    return None if faults.channel == ChannelFaults() else PointFleet(plan, network)


def _policy_faults(fleet: SimulatedFleet) -> dict[str, str]:
    faults = {name: relay.agent.law_selector.fault for name, relay in fleet.relays.items()}
    faults = {name: fault for name, fault in faults.items() if fault}
    for name, fault in list(faults.items())[:1]:
        warnings.warn(f"{name} {STOPPED_BY_POLICY} {fault}", stacklevel=3)
    return faults


def by_matrices(plan: Plan) -> Iterator[Frame]:
    """Yield the frames that the agents would make in an ideal run, at any size of fleet."""
    problem, mover, traffic = plan.design.problem, plan.design.mover(), plan.traffic()
    z = problem.start
    while True:
        yield Frame(z, frozenset(), *traffic)
        z = z.copy()
        z[: problem.n] += mover(z)


def by_agents(
    fleet: SimulatedFleet, deaths: Mapping[str, int], returns: Mapping[str, int]
) -> Iterator[Frame]:
    while True:
        for act, schedule in ((fleet.kill, deaths), (fleet.start, returns)):
            for name in schedule:
                if schedule[name] == fleet.steps + fleet.skipped:
                    act(name)
        yield fleet.frame()
        fleet.step()


def _skipping(fleet: SimulatedFleet, faults: Faults, last: int) -> Iterator[Frame]:
    """Yield a frame for each step, and one for each rest that is skipped."""
    rest = Rest(fleet) if faults.channel == ChannelFaults() and not faults.extra_loss else None
    for frame in by_agents(fleet, faults.deaths, faults.returns):
        step = fleet.steps + fleet.skipped
        fleet.delivered += fleet.transport.delivered
        yield frame
        if faults.home is not None and step >= faults.home and fleet.planner:
            fleet.planner.shift.obey(Order(roster.HOME))
        if rest:
            rest.see(frame)
            if step in faults.steps:
                rest.disturb()
            until = min((each for each in (*faults.steps, last) if each > step), default=step)
            if skipped := rest.skip(until - step - 1):
                fleet.delivered += skipped[1]
                yield skipped[0]


def _is_ideal(plan: Plan) -> bool:
    """Tell whether everybody hears everybody, the bases stay, and robots move as they are told."""
    scenario = plan.scenario
    if plan.policy not in BUILT_IN:
        return False  # it has no matrices, and must run behind its guard
    has_lidar = any(relay.robot.scan_topic for relay in scenario.relays)
    has_path = any(base.path for base in scenario.bases)
    has_battery = scenario.on_batteries and any(relay.robot.battery for relay in scenario.relays)
    is_more = scenario.radio or has_lidar or has_path or has_battery
    return scenario.follows_the_model and not is_more


def _schedule(option: str, steps: Mapping[str, int] | None, scenario: Scenario) -> dict[str, int]:
    schedule = {parsers.name(name): STEP.read(step) for name, step in (steps or {}).items()}
    known = [*scenario.relay_named, "planner"]
    for name in schedule:
        if name not in known:
            raise InputError(f"{option}: no relay is named {quoted(name)}; {suggest(name, known)}")
    return schedule
