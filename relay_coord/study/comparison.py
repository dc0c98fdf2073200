"""The result of `compare`: a row for each run, and what the rows add up to."""

import csv
import os
from collections.abc import Mapping
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Any

from relay_coord.analysis.outcome import Outcome
from relay_coord.errors import InputError, quoted, suggest
from relay_coord.files import whole_file
from relay_coord.scenario.model import Scenario
from relay_coord.study import intervals, plots, text
from relay_coord.study.intervals import Difference, Mean
from relay_coord.study.theory import Theory
from relay_coord.supervisor.planner import Plan
from relay_coord.viz.plots.side_by_side import plot_stage_costs

if TYPE_CHECKING:
    from matplotlib.axes import Axes

Row = dict[str, Any]

_PROMISES = ("discounted_cost", "gap", "worst_gap")
_TALLIES = (
    "link_up_fraction",
    "longest_outage",
    "total_cost",
    "exchanges_per_step",
    "messages",
    "messages_delivered",
    "messages_planned",
    "bytes",
    "coordination_cost",
)


class Comparison:
    """Print it to see the table. A `measure` is a column of `rows` that holds numbers."""

    def __init__(
        self, scenario: Scenario, steps: int, seeds: range, plans: Mapping[str, Plan]
    ) -> None:
        self.scenario, self.steps, self.seeds, self.plans = scenario, steps, seeds, dict(plans)
        self.rows: list[Row] = []
        """By seed, and then by policy."""
        self.outcomes: dict[str, Outcome] = {}
        """Each policy's run with the first seed."""
        self.refused: dict[str, str] = {}
        """The reason, for each policy that cannot be planned here."""
        self.is_plain = False
        """One seed, the scenario's own start and no faults: the run that the theory is about."""
        self.theory = Theory(scenario, plans)

    @property
    def is_complete(self) -> bool:
        return len(self.rows) == len(self.seeds) * len(self.plans)

    @property
    def failed(self) -> dict[str, str]:
        """The first fault of each policy that stopped a relay."""
        return {r["policy"]: r["policy_faults"] for r in self.rows[::-1] if r["policy_faults"]}

    @property
    def measures(self) -> list[str]:
        numbers = (key for row in self.rows for key in row if type(row[key]) in (int, float))
        return [key for key in dict.fromkeys(numbers) if key != "seed"]

    def values(self, measure: str) -> dict[str, dict[int, float]]:
        """Return each policy's values by seed."""
        if self.rows and measure not in self.measures:
            raise InputError(f"no measure is {quoted(measure)}; {suggest(measure, self.measures)}")
        found: dict[str, dict[int, float]] = {policy: {} for policy in self.plans}
        for row in self.rows:
            if row.get(measure) is not None:
                found[row["policy"]][row["seed"]] = row[measure]
        return {policy: by_seed for policy, by_seed in found.items() if by_seed}

    def means(self, measure: str = "total_cost") -> dict[str, Mean]:
        """Return each policy's mean, with its 95% interval."""
        by_policy = self.values(measure).items()
        return {policy: intervals.mean_of(list(runs.values())) for policy, runs in by_policy}

    def differences(self, measure: str = "total_cost") -> dict[tuple[str, str], Difference]:
        """Return a − b for each pair (a, b) of policies that never failed."""
        values, failed = self.values(measure), self.failed
        return intervals.differences({p: values[p] for p in values if p not in failed})

    def against_best(self, measure: str, sign: int = 1) -> tuple[str, dict[str, Difference]]:
        """Return the policy with the least mean, or with sign −1 the greatest, and the others."""
        found, means = self.differences(measure), self.means(measure)
        best = min((a for a, _ in found), key=lambda p: sign * means[p].mean, default="")
        return best, {a: found[a, best] for a in means if (a, best) in found}

    def __str__(self) -> str:
        return text.as_text(self)

    __repr__ = __str__

    def summary(self) -> dict[str, Any]:
        """Return the object that `--json` prints."""
        theory, means = self.theory, {measure: self.means(measure) for measure in self.measures}
        return {
            "steps": self.steps,
            "seeds": len(self.seeds),
            "complete": self.is_complete,
            "optimal_cost": next((p.optimal_cost for p in theory.promised.values()), None),
            "one_exchange_limit": theory.one_exchange_limit,
            "policies": {policy: self._facts(policy, means) for policy in self.means()},
            "differences": [
                {"measure": measure, "policy": a, "minus": b, **asdict(difference)}
                | {"within_noise": difference.within_noise}
                for measure in text.JUDGED
                if measure in means
                for (a, b), difference in self.differences(measure).items()
            ],
            "refused": self.refused,
            "failed": self.failed,
            "gap_against_exchanges": [asdict(point) for point in theory.tradeoff_points],
        }

    def _facts(self, policy: str, means: Mapping[str, Mapping[str, Mean]]) -> dict[str, Any]:
        """Return the plan's promises over an endless run, and the means of the simulated ones."""
        promised = self.theory.promised.get(policy)
        own = {measure: each[policy] for measure, each in means.items() if policy in each}
        facts = {key: getattr(promised, key, None) for key in _PROMISES}
        for key in _TALLIES:
            mean = own[key].mean if key in own else None
            is_count = key.startswith(("exchanges", "messages", "bytes"))
            facts[key] = int(mean) if is_count and mean is not None and mean % 1 == 0 else mean
        left = self.outcomes[policy].incomplete if policy in self.outcomes else None
        return facts | {
            "mean_gap": self.theory.mean_gaps.get(policy),
            "means": {measure: asdict(mean) for measure, mean in own.items()},
            "notes": self.plans[policy].notes + [f"after {self.steps:,} steps {left}"] * bool(left),
        }

    def write_csv(self, path: str | os.PathLike[str]) -> None:
        columns = list(dict.fromkeys(key for row in self.rows for key in row))
        with whole_file(Path(path)) as scratch, open(scratch, "w", **_CSV_FILE) as file:
            table = csv.DictWriter(file, columns)
            table.writeheader()
            table.writerows({key: _as_cell(row[key]) for key in row} for row in self.rows)

    def plot(self, ax: "Axes | None" = None, measure: str = "total_cost") -> "Axes":
        """Draw each run as a dot, and each policy's mean with its interval."""
        return plots.plot_means(ax or plots.new_axes(), self, measure)

    def plot_differences(self, ax: "Axes | None" = None, measure: str = "total_cost") -> "Axes":
        """Draw by how much each policy differs from the best."""
        return plots.plot_differences(ax or plots.new_axes(), self, measure)

    def plot_stage_costs(self, ax: "Axes | None" = None) -> "Axes":
        """Draw what each step of the first seed's runs cost."""
        plot_stage_costs(axes := ax or plots.new_axes(), self.outcomes)
        axes.legend()
        return axes


_CSV_FILE: dict[str, Any] = {"newline": "", "encoding": "utf-8", "errors": "replace"}


def _as_cell(value: object) -> object:
    """A spreadsheet would run text that begins like a formula, unless an apostrophe leads."""
    is_formula = isinstance(value, str) and value.lstrip().startswith(("=", "+", "-", "@"))
    return f"'{value}" if is_formula else value
