"""How near the optimum each method comes, for the exchanges that it spends on a step."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass

from scipy import sparse

from relay_coord.errors import InputError
from relay_coord.lq.guarantees import follow, gap
from relay_coord.lq.policies.filter import Filter
from relay_coord.lq.policies.lookahead import Eap2
from relay_coord.lq.policies.policy import Mover, Options
from relay_coord.lq.problem import SMALL, Problem
from relay_coord.lq.riccati import DENSE_LIMIT, optimal_cost
from relay_coord.lq.truncated import truncated_gains
from relay_coord.scenario.model import Scenario

FILTER = "filter, by degree"
JACOBI = "eap2, Jacobi"
SUBGRADIENT = "eap2, subgradient"
TRUNCATED = "optimal, cut at κ hops"

ROUNDS = (0, 1, 2, 3, 4, 6, 8, 12, 16, 24, 32)
NO_GAP = 1e-9
"""Below this, a gap is lost in the rounding of the costs."""

Law = tuple[int, Mover, sparse.csr_matrix]
"""Its rounds, its moves, and the rows that vanish at rest."""


@dataclass(frozen=True)
class TradeoffPoint:
    method: str
    exchanges_per_step: int
    gap: float


def tradeoff_points(scenario: Scenario) -> Iterator[TradeoffPoint]:
    """Yield each method at more and more rounds, leaving out those that the fleet outgrows."""
    problem = Problem(scenario)
    methods = {FILTER: _filters(problem)}
    if problem.n <= DENSE_LIMIT:
        methods |= {TRUNCATED: _truncations(problem), JACOBI: _jacobi_solvers(problem)}
    if problem.n <= SMALL:
        methods[SUBGRADIENT] = _subgradient_solver(problem)
    best = optimal_cost(problem)
    for method, laws in methods.items():
        for rounds, mover, rows in laws:
            rest = problem.balance(rows, problem.start[problem.n :])
            excess = gap(follow(problem, mover, rest).discounted_cost, best)
            yield TradeoffPoint(method, 1 + rounds, excess)
            if excess < NO_GAP:
                break


def _filters(problem: Problem) -> Iterator[Law]:
    for rounds in ROUNDS:
        design = Filter(problem, Options(rounds=rounds))
        yield rounds, design.mover(), design.rows


def _truncations(problem: Problem) -> Iterator[Law]:
    for hops, gain in truncated_gains(problem, [1 + rounds for rounds in ROUNDS]):
        yield _static_law(hops - 1, sparse.csr_matrix(gain))


def _jacobi_solvers(problem: Problem) -> Iterator[Law]:
    """Stop at the rounds that the planner chooses, since more change nothing."""
    chosen = Eap2(problem, Options())
    for rounds in ROUNDS:
        if rounds < chosen.rounds:
            design = Eap2(problem, Options(rounds=rounds))
            yield rounds, design.mover(), design.rows
    yield chosen.rounds, chosen.mover(), chosen.rows


def _subgradient_solver(problem: Problem) -> Iterator[Law]:
    """Take the gain that the paper's rounds come to, apart from their random start."""
    with suppress(InputError):  # it diverges here
        design = Eap2(problem, Options("subgradient"))
        yield _static_law(design.rounds, design.rows)


def _static_law(rounds: int, gain: sparse.csr_matrix) -> Law:
    return rounds, lambda z: gain @ (z[gain.shape[0]] - z), gain
