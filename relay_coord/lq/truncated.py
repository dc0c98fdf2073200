"""The literature's baseline: the optimal gain, cut off at κ hops (Shin et al., arXiv 2204.05551).

It is here to be compared with. No relay runs it.
"""

from collections.abc import Iterable, Iterator

import numpy as np
from scipy.sparse.csgraph import shortest_path

from relay_coord.lq.problem import Problem
from relay_coord.lq.riccati import optimal_gain


def truncated_gains(problem: Problem, reaches: Iterable[int]) -> Iterator[tuple[int, np.ndarray]]:
    """Yield each κ with the G, (N, N + m), of u = −Gz. No κ is more than spans the graph.

    Cutting entries off pulls every relay toward the origin. As in EAP I, the origin is put at
    the first base: its column takes what was cut, so that a shifted map shifts the result.
    """
    n, gain = problem.n, optimal_gain(problem)
    hops = shortest_path(abs(problem.Q), unweighted=True, indices=np.arange(n))
    span = int(hops[np.isfinite(hops)].max())
    for most in sorted({min(reach, span) for reach in reaches}):
        kept = np.where(hops <= most, gain, 0.0)
        kept[:, n] -= kept.sum(axis=1)
        yield most, kept
