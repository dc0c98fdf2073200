"""`compare`: check everything, then run each policy with each seed."""

import warnings
from collections.abc import Callable, Iterable, Mapping
from contextlib import closing
from dataclasses import dataclass, replace
from functools import partial
from itertools import count
from pathlib import Path
from typing import Any

from relay_coord.analysis.outcome import Outcome
from relay_coord.errors import InputError
from relay_coord.lq.policies.policy import Policy
from relay_coord.lq.policies.registry import named_policy
from relay_coord.protocol.policies import BUILT_IN, installed_policies
from relay_coord.scenario import parsers
from relay_coord.scenario import settings as s
from relay_coord.scenario.model import Scenario
from relay_coord.sim.simulation import DEFAULT_STEPS, STOPPED_BY_POLICY, read_faults, simulate
from relay_coord.study.comparison import Comparison, Row
from relay_coord.study.starts import with_random_starts
from relay_coord.study.workers import Report, cores, in_parallel
from relay_coord.supervisor.planner import Plan, plan

SEEDS = s.Setting(
    "seeds",
    partial(parsers.integer, low=1, high=100_000),
    1,
    "how many runs of each policy, with the seeds from --seed on (default: 1)",
)
RANDOM_STARTS = s.Setting(
    "random_starts",
    partial(parsers.number, low=0, high=1e6),
    0.0,
    "for each seed, start each relay at random within this many metres of its position",
)
WORKERS = s.Setting(
    "workers",
    partial(parsers.integer, low=1, high=1024),
    None,
    "how many processes to run (default: one for each core)",
)

STEPS_A_REPORT = 20


@dataclass(frozen=True)
class _Run:
    policy: str
    seed: int

    def __str__(self) -> str:
        return f"{self.policy} with seed {self.seed}"


class Study:
    """Making one refuses bad input. `result` holds the runs that have ended, however `run` does."""

    def __init__(
        self,
        scenario: Scenario,
        policies: Iterable[str | type[Policy]] | None,
        faults: Mapping[str, Any],
        settings: Mapping[str, Any],
    ) -> None:
        """`faults` are keywords of `simulate`, and `settings` the other ones of `compare`."""
        if not isinstance(scenario, Scenario):
            raise InputError("compare takes a scenario; get one from load_scenario")
        known = (s.STEPS, SEEDS, s.SEED, RANDOM_STARTS, WORKERS, s.SOLVER, s.ROUNDS)
        steps, seeds, first, self._metres, self._workers, solver, rounds = (
            setting.read(settings[setting.name]) for setting in known
        )
        s.SEED.read(first + seeds - 1)
        read_faults(scenario, **faults)
        self._faults, self._design = faults, {"solver": solver, "rounds": rounds}
        self._given = None if policies is None else _by_name(policies)
        plans, refused = _plans(scenario, self._given, seed=first, **self._design)
        self.result = Comparison(
            scenario, steps or DEFAULT_STEPS, range(first, first + seeds), plans
        )
        self.result.refused = refused
        self.result.is_plain = seeds == 1 and not (self._metres or any(faults.values()))
        self._runs = [_Run(policy, seed) for seed in self.result.seeds for policy in plans]

    @property
    def total_steps(self) -> int:
        return len(self._runs) * self.result.steps

    def run(self, report: Report) -> None:
        result, order = self.result, list(self.result.plans)
        ended = in_parallel(self._simulate, self._runs, self._workers or cores(), report)
        try:
            with closing(ended):
                for run, (row, outcome) in ended:
                    result.rows.append(row)
                    if outcome:
                        result.outcomes[run.policy] = replace(outcome, scenario=self._site(run))
        finally:
            result.rows.sort(key=lambda row: (row["seed"], order.index(row["policy"])))
            result.outcomes = {p: result.outcomes[p] for p in order if p in result.outcomes}

    def _site(self, run: _Run) -> Scenario:
        scenario = self.result.scenario
        return with_random_starts(scenario, self._metres, run.seed) if self._metres else scenario

    def _plan(self, run: _Run) -> Plan:
        """Plan again unless the result is sure to be the same, and a run cannot change it."""
        made = self.result.plans[run.policy]
        is_seeded = self._metres or self._design["solver"] != "jacobi" or run.policy not in BUILT_IN
        if is_seeded or made.scenario.map:
            policy = self._given[run.policy] if self._given else run.policy
            return plan(self._site(run), policy, seed=run.seed, **self._design)
        return made

    def _simulate(self, run: _Run, report: Report) -> tuple[Row, Outcome | None]:
        steps, frames = self.result.steps, count()

        def on_frame(_: object) -> None:
            if (step := next(frames)) and (step % STEPS_A_REPORT == 0 or step == steps):
                report(step % STEPS_A_REPORT or STEPS_A_REPORT)

        try:
            with warnings.catch_warnings():
                warnings.filterwarnings("ignore", f".* {STOPPED_BY_POLICY}")  # it is in the row
                made = self._plan(run)
                outcome = simulate(made, steps, seed=run.seed, on_frame=on_frame, **self._faults)
        except InputError as error:
            raise InputError(f"{run}: {error}") from None
        without_site = replace(outcome, scenario=None)  # type: ignore[arg-type]
        return _row(outcome, run), without_site if run.seed == self.result.seeds[0] else None


def _by_name(policies: Iterable[str | type[Policy]]) -> dict[str, str | type[Policy]]:
    named: dict[str, str | type[Policy]] = {}
    for policy in [policies] if isinstance(policies, str | type) else policies:
        if (name := named_policy(policy)[0]) in named:
            raise InputError(f"policies: {name} is named twice; each needs a name of its own")
        named[name] = policy
    if not named:
        raise InputError("policies: name one or more, as in eap3,filter")
    return named


def _plans(
    scenario: Scenario, given: Mapping[str, str | type[Policy]] | None, **design: Any
) -> tuple[dict[str, Plan], dict[str, str]]:
    """Return the plans, and why the others were refused. One that was asked for must not be."""
    if given:
        return {name: plan(scenario, policy, **design) for name, policy in given.items()}, {}
    plans, refused = {}, {}
    for name in installed_policies():
        try:
            plans[name] = plan(scenario, name, **design)
        except InputError as error:
            refused[name] = str(error)
    if not plans:
        raise InputError(refused["filter"])  # it scales, so its reason is not the size
    return plans, refused


def _row(outcome: Outcome, run: _Run) -> Row:
    """Take what `simulate --json` prints: its numbers, and the length of each of its lists."""
    row: Row = {"scenario": Path(outcome.scenario.source).name} | vars(run)
    summary = outcome.summary()
    incomplete, faults = summary.pop("incomplete"), summary.pop("policy_faults", {})
    for key, value in summary.items():
        if not isinstance(value, dict):
            row[key] = len(value) if isinstance(value, list) else value
            row[key] = float(row[key]) if isinstance(value, float) else row[key]  # not NumPy's
    first_fault = next((f"{relay}: {why}" for relay, why in faults.items()), "")
    return row | {"incomplete": incomplete or "", "policy_faults": first_fault}


def compare(
    scenario: Scenario,
    policies: Iterable[str | type[Policy]] | None = None,
    *,
    steps: int = DEFAULT_STEPS,
    seeds: int = 1,
    seed: int = 0,
    random_starts: float = 0.0,
    solver: str = "jacobi",
    rounds: int | None = None,
    workers: int | None = None,
    on_progress: Callable[[int, int], object] | None = None,
    **faults: Any,
) -> Comparison:
    """Run each policy, by default all that are installed, with `seeds` seeds from `seed` on.

    `faults` are those of `simulate`: loss, delay, repeat, kill, revive and extra_loss. With
    `random_starts`, each seed puts each relay at random within so many metres of its start.
    `on_progress` is told the steps that are done, and their total. Ctrl-C returns the runs that
    have ended, with a warning.
    """
    settings = {"steps": steps, "seeds": seeds, "seed": seed, "random_starts": random_starts}
    settings |= {"solver": solver, "rounds": rounds, "workers": workers}  # type: ignore[dict-item]
    study, done = Study(scenario, policies, faults, settings), 0

    def report(more: int) -> None:
        nonlocal done
        done += more
        if on_progress:
            on_progress(done, study.total_steps)

    try:
        study.run(report)
    except KeyboardInterrupt:
        if not study.result.rows:
            raise
        warnings.warn(f"interrupted after {len(study.result.rows):,} runs", stacklevel=2)
    for fault in study.result.failed.values():
        warnings.warn(fault, stacklevel=2)
    return study.result
