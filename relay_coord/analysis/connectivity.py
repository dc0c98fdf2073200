"""Whether the bases can reach each other, over any hops between living relays and bases."""

import math

import numpy as np
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import breadth_first_order, minimum_spanning_tree

from relay_coord.analysis.outages import Hop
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
    hop = weakest_hop(scenario, frame)
    return hop.margin if hop else math.inf


def weakest_hop(scenario: Scenario, frame: Frame) -> Hop | None:
    assert scenario.radio
    if len(scenario.bases) == 1:
        return None
    living = np.flatnonzero([name not in frame.dead for name in scenario.starts])
    points, (a, b) = frame.positions[living] @ (1, 1j), _hops(frame.positions[living])
    if frame.margins is None:
        margins = scenario.radio.margin(points[a], points[b], scenario.map)
    else:
        margins = frame.margins[living[a], living[b]]

    # The best ways lie in the spanning tree of the strongest hops. Each hop weighs its rank.
    order, size = np.argsort(-margins), len(points)
    graph = csr_matrix((np.arange(len(order)) + 1.0, (a[order], b[order])), (size, size))
    tree = minimum_spanning_tree(graph, overwrite=True)
    parents = breadth_first_order(tree, size - 1, directed=False)[1]
    on_the_way = np.zeros(size, bool)
    for node in range(size - len(scenario.bases), size - 1):
        while node != size - 1 and not on_the_way[node]:
            on_the_way[node], node = True, parents[node]
    hops = order[tree.data.astype(int) - 1]
    children = np.where(parents[a[hops]] == b[hops], a[hops], b[hops])
    hops = hops[on_the_way[children]]
    hop, names = hops[margins[hops].argmin()], list(scenario.starts)
    one, other = living[a[hop]], living[b[hop]]
    places = tuple(map(tuple, frame.positions[[one, other]].tolist()))
    return Hop(float(margins[hop]), (names[one], names[other]), places)


def _hops(positions: np.ndarray) -> tuple[np.ndarray, ...]:
    if len(positions) <= MOST_FOR_ALL_PAIRS:
        return np.triu_indices(len(positions), 1)
    from scipy.spatial import Delaunay

    # QJ joggles the points, so that a straight chain has triangles too.
    centred = positions - positions.mean(axis=0)
    triangles = Delaunay(centred if centred.any() else centred + 1, qhull_options="QJ").simplices
    sides = np.sort([triangles.ravel(), np.roll(triangles, 1, axis=1).ravel()], axis=0)
    return tuple(np.unique(sides, axis=1))
