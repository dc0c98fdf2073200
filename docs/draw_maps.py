"""Draw the maps of the shipped scenarios: python docs/draw_maps.py"""

from itertools import pairwise
from pathlib import Path

import numpy as np
from PIL import Image
from scipy import ndimage

FOLDER = Path(__file__).parents[1] / "relay_coord" / "scenario" / "gallery" / "maps"
FREE, UNKNOWN, OCCUPIED = 254, 205, 0
WALL, DOOR = 0.15, 0.9


def office(resolution: float) -> np.ndarray:
    """18 m × 11 m: a corridor with four offices to its north, and three rooms to its south."""
    image = np.full((round(12 / resolution), round(19 / resolution)), UNKNOWN, np.uint8)

    def box(left: float, bottom: float, width: float, height: float, shade: int) -> None:
        sides = (left, left + width, bottom, bottom + height)
        x0, x1, y0, y1 = (round((side + 0.5) / resolution) for side in sides)
        image[y0:y1, x0:x1] = shade

    box(-WALL, -WALL, 18 + 2 * WALL, 11 + 2 * WALL, OCCUPIED)
    box(0, 0, 18, 11, FREE)
    for y in (4.5, 6.5):
        box(0, y, 18, WALL, OCCUPIED)
    for x in (4.5, 9.0, 13.0):
        box(x, 6.5, WALL, 4.5, OCCUPIED)
    for x in (6.0, 11.5):
        box(x, 0, WALL, 4.5, OCCUPIED)
    for y, doors in ((4.5, (4.6, 7.0, 16.2)), (6.5, (0.6, 5.0, 9.5, 13.5))):
        for x in doors:
            box(x, y, DOOR, WALL, FREE)
    box(11.5, 0.6, WALL, DOOR, FREE)
    cabinets = [
        (0, 3.9, 2.4, 0.6),
        (8.6, 3.9, 2.4, 0.6),
        (2.6, 10.4, 1.9, 0.6),
        (8.4, 8.0, 0.6, 2.0),
    ]
    shelves = [(13.2, 1.2, 0.6, 2.2), (15.0, 1.2, 0.6, 2.2), (15.4, 6.65, 2.6, 0.6)]
    for furniture in cabinets + shelves:
        box(*furniture, OCCUPIED)
    return image


def tunnel(resolution: float) -> np.ndarray:
    """A drift about 2.4 m wide with three bends and two dead ends, in unknown rock."""
    y, x = np.mgrid[0:24:resolution, 0:44:resolution]
    points, distances = x + 1j * y, np.full(x.shape, np.inf)
    main = [3 + 4j, 16 + 4j, 20 + 15j, 31 + 13j, 40 + 20j]
    for line in (main, [9 + 4j, 8 + 12j], [26 + 14j, 28 + 6j]):
        for a, b in pairwise(line):
            along = np.clip(((points - a) / (b - a)).real, 0, 1)
            distances = np.minimum(distances, np.abs(a + along * (b - a) - points))
    rough = 0.1 * np.sin(1.7 * x + 0.9 * y) + 0.06 * np.sin(2.3 * y - 3.1 * x)
    is_free = (distances < 1.2 + rough) | (np.abs(points - (3.5 + 4j)) < 2.6 + rough)
    is_wall = ndimage.binary_dilation(is_free, iterations=2)
    return np.select([is_free, is_wall], [FREE, OCCUPIED], UNKNOWN).astype(np.uint8)


def save(name: str, image: np.ndarray, resolution: float, origin: float) -> None:
    Image.fromarray(image[::-1].copy()).save(FOLDER / f"{name}.png", optimize=True)
    (FOLDER / f"{name}.yaml").write_text(
        f"image: {name}.png\nmode: trinary\nresolution: {resolution}\n"
        f"origin: [{origin}, {origin}, 0.0]\nnegate: 0\noccupied_thresh: 0.65\nfree_thresh: 0.196\n"
    )


if __name__ == "__main__":
    save("office", office(0.05), 0.05, -0.5)
    save("tunnel", tunnel(0.1), 0.1, 0.0)
