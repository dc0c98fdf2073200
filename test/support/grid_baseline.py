"""Plain dynamic programming on a 1 m grid, and a judge of chains. Neither uses the product's code.

Both take a map's cells as they are, with its origin at (0, 0) and no yaw.
"""

from functools import lru_cache

import numpy as np
from scipy import ndimage


@lru_cache(maxsize=8)
def wall_cells(occupancy):
    """Cells that are not free, less the islands of up to 0.1 m² that are wholly unknown."""
    cells, walls = np.pad(occupancy.cells, 1, constant_values=100), occupancy.cells != 0
    most = round(0.1 / occupancy.resolution**2)
    for row, column in np.argwhere((cells == -1) & (np.roll(cells, 1, axis=0) == 0)).tolist():
        island = [(row, column)]
        for y, x in island:
            if cells[y, x] != -1 or len(island) > most:
                break
            around = [(y + up, x + right) for up in (-1, 0, 1) for right in (-1, 0, 1)]
            island += [cell for cell in around if cells[cell] and cell not in island]
        else:
            walls[tuple(np.transpose(island) - 1)] = False
    return walls


@lru_cache(maxsize=8)
def radio_floor(occupancy, clutter):
    """Each cell as a byte: # in a wall, - within half the clutter of one, and a space elsewhere."""
    size = max(int(np.ceil(clutter / occupancy.resolution - 1e-6)), 1)
    walls = np.pad(wall_cells(occupancy), 2 * size, constant_values=True)
    inner = np.s_[2 * size : -2 * size, 2 * size : -2 * size]
    pieces = ndimage.find_objects(ndimage.label(walls, np.ones((3, 3)))[0])
    for box in (box for box in pieces if max(s.stop - s.start for s in box) < size):
        # Take in every wall cell that is near what has been taken in, until none is left.
        top, left = (s.start - 2 * size for s in box)
        window = walls[max(top, 0) : top + 5 * size, max(left, 0) : left + 5 * size]
        cells = np.argwhere(window) + np.maximum([top, left], 0)
        own = cells[
            (cells >= [s.start for s in box]).all(1) & (cells < [s.stop for s in box]).all(1)
        ]
        while len(own) and np.ptp(own, axis=0).max() + 1 < size:
            near = cells[np.abs(cells[:, None] - own).max(axis=2).min(axis=1) <= size]
            if len(near) == len(own):
                walls[tuple(own.T)] = False
                break
            own = near
    beside = ndimage.binary_dilation(walls, np.ones((size // 2 * 2 + 1,) * 2))
    return np.frombuffer(b" -#", np.uint8)[walls.astype(int) + beside][inner]


def link_powers(occupancy, a, b, exponent, wall_loss, samples_per_cell=2):
    """dⁿ·10^(wall dB/10) for arrays of ends, with walls counted from samples along each line."""
    a, b = np.broadcast_arrays(np.atleast_1d(a), b)
    solid, size = np.pad(wall_cells(occupancy), 1, constant_values=True), occupancy.resolution
    lengths = np.abs(b - a)
    walls = np.zeros(len(a))
    order = np.argsort(lengths)
    for batch in np.array_split(order, len(order) // 100 + 1):
        shares = np.linspace(0, 1, int(lengths[batch].max() / size * samples_per_cell) + 2)
        start, span = a[batch, None] / size + 1 + 1j, (b - a)[batch, None] / size
        columns = np.clip(start.real + shares * span.real, 0, solid.shape[1] - 1).astype(int)
        rows = np.clip(start.imag + shares * span.imag, 0, solid.shape[0] - 1).astype(int)
        hits = solid[rows, columns]
        walls[batch] = hits[:, 0] + (hits[:, 1:] & ~hits[:, :-1]).sum(axis=1)
    return lengths**exponent * 10 ** (wall_loss * walls / 10)


def reachable_cells(occupancy, start, radius):
    """The cells whose centres a robot of this radius can drive to."""
    free = np.pad(occupancy.cells == 0, 1)
    room = (ndimage.distance_transform_edt(free)[1:-1, 1:-1] - 0.5) * occupancy.resolution
    labels, _ = ndimage.label(room >= max(radius, 1e-9))
    return labels == labels[cell_of(occupancy, start)]


def cell_of(occupancy, point):
    return int(point.imag / occupancy.resolution), int(point.real / occupancy.resolution)


def grid_chain(occupancy, first, last, relays, start, radius, exponent, wall_loss):
    """The cheapest chain from base to base through reachable points of a 1 m grid."""
    stride = round(1 / occupancy.resolution)
    reachable = reachable_cells(occupancy, start, radius)
    rows, columns = np.nonzero(reachable[stride // 2 :: stride, stride // 2 :: stride])
    points = (
        (columns + 1j * rows) * stride + (stride // 2 + 0.5) * (1 + 1j)
    ) * occupancy.resolution
    i, j = np.triu_indices(len(points), 1)
    between = np.zeros((len(points), len(points)))
    between[i, j] = between[j, i] = link_powers(
        occupancy, points[i], points[j], exponent, wall_loss
    )
    costs, choices = link_powers(occupancy, points, first, exponent, wall_loss), []
    for _ in range(relays - 1):
        totals = costs[:, None] + between
        choices.append(totals.argmin(axis=0))
        costs = totals.min(axis=0)
    chosen = [(costs + link_powers(occupancy, points, last, exponent, wall_loss)).argmin()]
    for choice in reversed(choices):
        chosen.append(choice[chosen[-1]])
    return [first, *points[chosen[::-1]], last]


def chain_power(occupancy, chain, exponent, wall_loss, off=0.15, draws=100):
    """The chain's mean power in dB, with each relay `off` metres away in a random direction."""
    angles = np.random.default_rng(0).uniform(0, 2 * np.pi, (draws, len(chain)))
    points = np.array(chain) + off * np.exp(1j * angles)
    points[:, 0], points[:, -1] = chain[0], chain[-1]
    a, b = points[:, :-1].ravel(), points[:, 1:].ravel()
    return 10 * np.log10(link_powers(occupancy, a, b, exponent, wall_loss, 8).sum() / draws)
