"""Scenes as files: one as a picture, or many as an animation."""

from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

import numpy as np

from relay_coord.errors import InputError, suggest
from relay_coord.files import check_writable, whole_file
from relay_coord.viz.plots.canvas import INCHES, Canvas
from relay_coord.viz.plots.pictures import DOTS_PER_INCH, FORMATS
from relay_coord.viz.scene import Scene

ANIMATION = ".gif"
MOST_FRAMES = 100
FRAME_MS, LAST_FRAME_MS = 100, 1500
_ANIMATION_DPI = 80
_COLOURS = 96


def is_animation(path: Path) -> bool:
    return path.suffix.lower() == ANIMATION


def check_film(path: Path) -> None:
    if path.suffix.lower() not in (*FORMATS, ANIMATION):
        remedy = suggest(path.suffix, (*FORMATS, ANIMATION))
        raise InputError(f"cannot draw {path}: its ending is not a picture format; {remedy}")
    check_writable(path)


class Film:
    """However long it runs, it keeps few scenes: when it is full, every other one is dropped."""

    def __init__(self) -> None:
        self._kept: list[Scene] = []
        self._latest: Scene | None = None
        self._count, self._stride = 0, 1

    @property
    def scenes(self) -> list[Scene]:
        latest = [self._latest] if self._latest else []
        return [scene for scene in self._kept if scene is not self._latest] + latest

    def add(self, scene: Scene) -> None:
        if not scene.spending[-1, 0] and not self._has_begun():
            self._kept, self._count = [], 0  # of the wait for the first step, one scene is enough
        self._latest = scene
        if self._count % self._stride == 0:
            self._kept.append(scene)
        self._count += 1
        if len(self._kept) >= MOST_FRAMES:
            del self._kept[1::2]
            self._stride *= 2

    def save(self, path: Path, progress: Callable[[list[Scene]], Iterable[Scene]] = iter) -> None:
        """Write all the scenes to a .gif, or the latest to a picture. `progress` wraps them."""
        scenes = self.scenes
        canvas = _canvas(_ANIMATION_DPI if is_animation(path) else DOTS_PER_INCH)
        if is_animation(path):
            _animate([_image(canvas, scene, scenes[-1]) for scene in progress(scenes)], path)
        else:
            canvas.draw(scenes[-1])
            with whole_file(path) as scratch:
                canvas.figure.savefig(scratch, format=path.suffix[1:].lower())

    def _has_begun(self) -> bool:
        return bool(self._latest and self._latest.spending[-1, 0])


def _canvas(dots_per_inch: int) -> Canvas:
    from matplotlib.backends.backend_agg import FigureCanvasAgg
    from matplotlib.figure import Figure

    return Canvas(FigureCanvasAgg(Figure(INCHES, dots_per_inch)).figure)


def _image(canvas: Canvas, scene: Scene, last: Scene) -> np.ndarray:
    canvas.draw(scene, last=last)
    surface: Any = canvas.figure.canvas
    surface.draw()
    return np.array(surface.buffer_rgba())[..., :3]


def _animate(images: list[np.ndarray], path: Path) -> None:
    """With one palette for all frames, a GIF stores only what changes between them."""
    from PIL import Image

    sample = Image.fromarray(np.vstack([*images[:: len(images) // 6 + 1], images[-1]]))
    palette = sample.quantize(_COLOURS, method=2)  # an octree keeps rare colours
    plain = getattr(Image, "Dither", Image).NONE  # Pillow 9.0 has no Dither
    first, *rest = (Image.fromarray(i).quantize(palette=palette, dither=plain) for i in images)
    durations = [*(FRAME_MS for _ in rest), LAST_FRAME_MS] if rest else LAST_FRAME_MS
    with whole_file(path) as scratch:
        first.save(scratch, "GIF", save_all=True, append_images=rest, duration=durations, loop=0)
