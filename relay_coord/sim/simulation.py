"""One run without ROS."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from typing import Any

from relay_coord.analysis.outcome import Frame, Outcome
from relay_coord.analysis.tally import Tally
from relay_coord.errors import InputError, quoted, suggest
from relay_coord.scenario import parsers
from relay_coord.scenario.model import Scenario
from relay_coord.scenario.settings import DELAY, LOSS, REPEAT, SEED, STEP, STEPS
from relay_coord.sim.extra_loss import read_extra_loss
from relay_coord.sim.fleet import SimulatedFleet
from relay_coord.sim.network import ChannelFaults, Network
from relay_coord.sim.path_progress import PathProgress
from relay_coord.supervisor.planner import Plan

DEFAULT_STEPS = 1000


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
    on_frame: Callable[[Frame], object] | None = None,
) -> Outcome:
    """Run a plan and tally its energy.

    With `steps=None` it runs for 1000 steps, and on until every lead has ended its path.
    `loss` and `repeat` are chances for each message between relays, and `delay` the most seconds
    that one takes. `kill` and `revive` give the step at which a relay, or "planner", dies or
    starts again. `extra_loss` gives decibels that no map shows, by (name, name) for a link or by
    (x, y, radius) for a region. `on_frame` sees the fleet at the start and after every step.
    """
    if not isinstance(plan, Plan):
        raise InputError("simulate takes a plan; get one from plan(scenario)")
    count = STEPS.read(steps)
    network = Network(
        ChannelFaults(LOSS.read(loss), DELAY.read(delay), REPEAT.read(repeat)), SEED.read(seed)
    )
    deaths = _schedule("kill", kill, plan.scenario)
    returns = _schedule("revive", revive, plan.scenario)
    for name, step in returns.items():
        if deaths.get(name, step) >= step:
            raise InputError(f"revive: {name} is not dead before step {step}; kill it earlier")
    losses = read_extra_loss(extra_loss or {}, plan.scenario)

    is_ideal = network.faults == ChannelFaults() and not deaths and _is_ideal(plan.scenario)
    fleet = None if is_ideal else SimulatedFleet(plan, network, extra_loss=losses)
    frames = by_agents(fleet, deaths, returns) if fleet else by_matrices(plan)
    tally = Tally(plan.scenario)
    paths = PathProgress(plan.scenario, fleet) if fleet and fleet.path_seconds else None
    last_fault_at = max([0, *deaths.values(), *returns.values()]) * plan.scenario.step_period
    for frame in frames:
        tally.add(frame)
        if on_frame:
            on_frame(frame)
        follows_a_lead = not count and paths is not None and paths.goes_on(last_fault_at)
        if tally.steps >= (count or DEFAULT_STEPS) and not follows_a_lead:
            break
    placement = (fleet.planner.plan if fleet and fleet.planner else plan).placement
    routes = tuple(branch.route for branch in placement.branches) if placement else ()
    routes = routes if plan.scenario.map else ()
    outcome = tally.outcome(plan.policy, plan.exchanges_per_step, routes)
    return (
        replace(outcome, incomplete=paths.shortfall(), path_left=paths.left) if paths else outcome
    )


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
                if schedule[name] == fleet.steps:
                    act(name)
        yield fleet.frame()
        fleet.step()


def _is_ideal(scenario: Scenario) -> bool:
    """Tell whether everybody hears everybody, the bases stay, and robots move as they are told."""
    has_lidar = any(relay.robot.scan_topic for relay in scenario.relays)
    has_path = any(base.path for base in scenario.bases)
    return scenario.follows_the_model and not (scenario.radio or has_lidar or has_path)


def _schedule(option: str, steps: Mapping[str, int] | None, scenario: Scenario) -> dict[str, int]:
    schedule = {parsers.name(name): STEP.read(step) for name, step in (steps or {}).items()}
    known = [*scenario.relay_named, "planner"]
    for name in schedule:
        if name not in known:
            raise InputError(f"{option}: no relay is named {quoted(name)}; {suggest(name, known)}")
    return schedule
