"""Scenes in a window, drawn no faster than the machine can spare."""

import time
from typing import Any

from relay_coord.viz.plots.canvas import INCHES, Canvas
from relay_coord.viz.scene import Scene

TITLE = "relay-coord view"
REST = 3
"""After drawing, the window idles this many times as long, to leave the CPU to the fleet."""


class Window:
    def __init__(self, figure: Any) -> None:
        self.is_closed = False
        self._canvas, self._surface = Canvas(figure), figure.canvas
        self._shown: tuple[Scene | None, bool] = (None, False)
        self._rested_at = 0.0
        self._canvas.say("waiting for a fleet")
        self._surface.mpl_connect("close_event", self._on_close)
        self._surface.manager.show()

    def update(self, scene: Scene | None, has_ended: bool) -> None:
        """Call this often: it also answers the mouse and the keyboard."""
        is_new = scene is not self._shown[0] or has_ended != self._shown[1]
        if scene and is_new and (began := time.monotonic()) >= self._rested_at:
            self._shown = scene, has_ended
            self._canvas.draw(scene, remark=" (the fleet has ended)" if has_ended else "")
            self._surface.draw()
            self._rested_at = began + (1 + REST) * (time.monotonic() - began)
        self._surface.flush_events()

    def close(self) -> None:
        from matplotlib import pyplot

        pyplot.close(self._canvas.figure)

    def _on_close(self, _: object) -> None:
        self.is_closed = True


def open_window() -> Window | None:
    figure = open_figure(TITLE, INCHES)
    return None if figure is None else Window(figure)


def open_figure(title: str, inches: tuple[float, float]) -> Any:
    """Return None where there is no display, or no toolkit that Matplotlib can use."""
    from matplotlib import pyplot

    try:
        figure = pyplot.figure(title, inches)
    except Exception:  # each toolkit has its own error for a display that it cannot open
        return None
    if figure.canvas.required_interactive_framework is None:
        pyplot.close(figure)
        return None
    return figure
