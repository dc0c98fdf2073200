"""A run's progress, on a standard error that the other nodes write to as well."""

import os
import sys
from contextlib import suppress

from tqdm import tqdm

QUIET_PERIOD = 10.0
"""Seconds between lines where there is no terminal."""


class ProgressDisplay:
    def __init__(self, steps: int | None, now: float) -> None:
        self._steps, self._told_at = steps, now
        self._bar: tqdm | None = None

    def show(self, step: int, now: float) -> None:
        if sys.stderr.isatty():
            self._draw(step)
        elif now - self._told_at >= QUIET_PERIOD:
            self._told_at = now
            total = f" of {self._steps:,}" if self._steps else ""
            with suppress(OSError):  # a reader that has left must not end the monitor
                sys.stderr.write(f"step {step:,}{total}\n")

    def close(self, step: int) -> None:
        if self._bar is not None and sys.stderr.isatty():  # it is not after a hang-up
            self._draw(step)
            self._bar.close()

    def _draw(self, step: int) -> None:
        # A bar that fills its line to the last column makes any other text start a new one.
        width = os.get_terminal_size(sys.stderr.fileno()).columns or 80
        if self._bar is not None:
            self._bar.ncols = width
            self._bar.update(step - self._bar.n)
        elif step:
            self._bar = tqdm(
                total=self._steps, initial=step, unit="step", ncols=width, nrows=2, miniters=1
            )
