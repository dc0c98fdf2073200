"""The margin that a radio would have at each point, to the relay or base that it hears best."""

import numpy as np
from scipy.ndimage import distance_transform_edt
from scipy.spatial import cKDTree

from relay_coord.scenario.model import Scenario
from relay_coord.viz.layout import Bounds

MOST_ACROSS = 200
MOST_CELLS_WALKED = 4e7
"""Sample points times the cells on a line across the picture. It bounds the time on a large map."""
MOST_TRIED = 12
"""On a map, a point tries this many of the nearest transmitters."""


def coverage(
    scenario: Scenario, transmitters: np.ndarray, bounds: Bounds
) -> tuple[np.ndarray, np.ndarray]:
    """Return a grid of points over the bounds, and the margin at each; at least -1 dB."""
    radio, occupancy = scenario.radio, scenario.map
    assert radio
    cells_across = bounds.span / occupancy.resolution if occupancy else 1.0
    spacing = bounds.span / min(MOST_ACROSS, (MOST_CELLS_WALKED / cells_across) ** 0.5)
    xs = np.linspace(bounds.low.real, bounds.high.real, int(bounds.size.real / spacing) + 2)
    ys = np.linspace(bounds.low.imag, bounds.high.imag, int(bounds.size.imag / spacing) + 2)
    grid = xs + 1j * ys[:, None]
    is_solid = occupancy.is_solid(grid) if occupancy else np.zeros(grid.shape, bool)
    points, margins = grid[~is_solid], np.full(grid.shape, -1.0)
    if not len(points):
        return grid, margins

    best = margins[~is_solid]
    ranks = range(1, min(len(transmitters), MOST_TRIED if occupancy else 1) + 1)
    tree = cKDTree(np.column_stack([transmitters.real, transmitters.imag]))
    _, nearest = tree.query(np.column_stack([points.real, points.imag]), list(ranks))
    for sources in transmitters[nearest.T]:
        may_win = radio.margin(points, sources) > best  # walls can only take from that
        through_walls = radio.margin(points[may_win], sources[may_win], occupancy)
        best[may_win] = np.maximum(best[may_win], through_walls)
    margins[~is_solid] = best
    # A solid point takes its nearest free one's margin, or each wall would get a halo.
    rows, columns = distance_transform_edt(is_solid, return_distances=False, return_indices=True)
    return grid, margins[rows, columns]
