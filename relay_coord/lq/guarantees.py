"""What a plan promises from the scenario's start, for points that move as they are told."""

import math
from dataclasses import dataclass

import numpy as np

from relay_coord.lq.policies.policy import Mover, Policy
from relay_coord.lq.problem import Problem
from relay_coord.lq.riccati import optimal_cost

SETTLED = 0.01
"""The fleet has settled once no relay is further from its place than this share of the furthest
one's distance at the start."""


@dataclass(frozen=True)
class Guarantees:
    discounted_cost: float
    optimal_cost: float
    gap: float
    worst_gap: float | None
    stability_margin: float
    paper_bound: float | None
    longest_link: float
    settling_steps: int | None
    break_even_step: int | None


@dataclass(frozen=True)
class Rollout:
    """A policy's run, simulated until its remaining cost is known in closed form."""

    discounted_cost: float
    steps: int
    unsettled: float
    """The furthest relay's distance from its place at the end, over the one that is allowed."""
    settled_at: int
    balance: float
    """What standing still would have cost by the end, less what the run did."""
    ahead_from: int
    largest_square: float


def guarantees(policy: Policy) -> Guarantees:
    problem, certificate = policy.problem, policy.certificate()
    rest = problem.balance(policy.rows, problem.start[problem.n :])
    rollout = follow(problem, policy.mover(), rest)
    best, factor = optimal_cost(problem), certificate.bound_factor
    return Guarantees(
        discounted_cost=rollout.discounted_cost,
        optimal_cost=best,
        gap=gap(rollout.discounted_cost, best),
        worst_gap=certificate.worst_gap,
        stability_margin=certificate.stability_margin,
        paper_bound=None if factor is None else factor * rollout.largest_square,
        longest_link=math.sqrt(problem.squared_lengths(rest).max()),
        settling_steps=_settling_steps(rollout, certificate.stability_margin),
        break_even_step=_break_even(
            rollout, problem.link_cost(problem.start) - problem.link_cost(rest)
        ),
    )


def gap(cost: float, best: float) -> float:
    return max(cost / best - 1, 0.0) if best > 0 else 0.0


def follow(problem: Problem, mover: Mover, rest: np.ndarray) -> Rollout:
    """Run the law until the discounted sum is exact and, within a budget, the fleet settles.

    One method serves every policy, with or without memory, and never forms a dense matrix.
    """
    n, alpha, z = problem.n, problem.alpha, problem.start.copy()
    standing, resting = problem.link_cost(z), problem.link_cost(rest)
    allowed = max(SETTLED * _furthest(z - rest), 1e-12 * np.abs(z).max(), 1e-12)
    budget = min(20_000, 2_000_000 // n)
    total = balance = 0.0
    largest, excess = float(np.sum((rest - z[n]) ** 2)), math.inf
    step = settled_at = ahead_from = 0
    while True:
        move = mover(z)
        stage = problem.link_cost(z) + problem.move_cost(move)
        total += alpha**step * stage
        balance += standing - stage
        unsettled = _furthest(z - rest) / allowed
        largest = max(largest, float(np.sum((z - z[n]) ** 2)))
        step += 1
        settled_at = step if unsettled > 1 else settled_at
        ahead_from = step + 1 if balance < -1e-9 * standing else ahead_from
        tail, before, excess = alpha**step / (1 - alpha), excess, abs(stage - resting)
        exact = tail * (before + excess) <= 1e-10 * total or step >= 1_000_000
        if exact and (unsettled < 0.5 or step >= budget):
            cost = total + tail * resting
            return Rollout(cost, step, unsettled, settled_at, balance, ahead_from, largest)
        z[:n] += move


def _furthest(offsets: np.ndarray) -> float:
    return math.sqrt(np.einsum("ij,ij->i", offsets, offsets).max())


def _settling_steps(rollout: Rollout, margin: float) -> int | None:
    """Past the budget, the slowest mode's rate gives the remainder."""
    if rollout.unsettled <= 1:
        return rollout.settled_at
    return rollout.steps + math.ceil(math.log(rollout.unsettled) / margin) if margin > 0 else None


def _break_even(rollout: Rollout, saving_at_rest: float) -> int | None:
    if rollout.ahead_from <= rollout.steps:
        return rollout.ahead_from if saving_at_rest >= 0 or rollout.settled_at == 0 else None
    return (
        rollout.steps + math.ceil(-rollout.balance / saving_at_rest) if saving_at_rest > 0 else None
    )
