"""Whether the bases can reach each other, over any hops between living relays and bases."""

import math

import numpy as np

from relay_coord.analysis.outcome import Frame
from relay_coord.scenario.model import Scenario

MOST_FOR_ALL_PAIRS = 64
"""A larger fleet tries only the hops of its Delaunay triangulation.

Without walls that loses nothing, since they include the minimum spanning tree. With walls the
margin may come out too low, never too high.
"""


def weakest_margin(scenario: Scenario, frame: Frame) -> float:
    """Return the margin of the weakest hop on the best way between the bases, in dB.

    The bases reach each other while it is at least 0. It is infinite if there is only one.
    """
    assert scenario.radio
    if len(scenario.bases) == 1:
        return math.inf
    living = np.flatnonzero([name not in frame.dead for name in scenario.starts])
    points, (a, b) = frame.positions[living] @ (1, 1j), _hops(frame.positions[living])
    if frame.margins is None:
        margins = scenario.radio.margin(points[a], points[b], scenario.map)
    else:
        margins = frame.margins[living[a], living[b]]

    # Kruskal's algorithm, strongest hop first, until one group holds all the bases.
    parents = list(range(len(points)))
    bases_in = [0] * (len(points) - len(scenario.bases)) + [1] * len(scenario.bases)

    def root(node: int) -> int:
        while parents[node] != node:
            parents[node] = node = parents[parents[node]]
        return node

    for hop in np.argsort(-margins).tolist():
        one, other = root(int(a[hop])), root(int(b[hop]))
        if one != other:
            parents[other] = one
            bases_in[one] += bases_in[other]
            if bases_in[one] == len(scenario.bases):
                return float(margins[hop])
    raise AssertionError("the hops join every node")


def _hops(positions: np.ndarray) -> tuple[np.ndarray, ...]:
    if len(positions) <= MOST_FOR_ALL_PAIRS:
        return np.triu_indices(len(positions), 1)
    from scipy.spatial import Delaunay

    # QJ joggles the points, so that a straight chain has triangles too.
    centred = positions - positions.mean(axis=0)
    triangles = Delaunay(centred if centred.any() else centred + 1, qhull_options="QJ").simplices
    return triangles.ravel(), np.roll(triangles, 1, axis=1).ravel()
