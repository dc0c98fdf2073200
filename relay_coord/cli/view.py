"""relay-coord view"""

import argparse
import math
import signal
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path

from relay_coord.cli.common import add_scenario, add_settings, note, progress, require_ros
from relay_coord.doctor.survey import WHERE_TO_LOOK
from relay_coord.errors import InputError, RunError
from relay_coord.files import check_writable
from relay_coord.protocol import topics
from relay_coord.scenario import parsers
from relay_coord.scenario.loading import load_scenario
from relay_coord.scenario.settings import NAMESPACE, Setting
from relay_coord.viz import rviz_config
from relay_coord.viz.plots.film import Film, check_film, is_animation
from relay_coord.viz.plots.window import Window, open_window

EXAMPLE = "relay-coord view --out fleet.gif --seconds 20"

FALLBACK = "fleet.png"
FILE_TIMEOUT = 20.0
POLL_PERIOD = 0.04

_DURATION = partial(parsers.number, low=0.1, high=1e9)
OUT = Setting(
    "out",
    str,
    None,
    "write a picture (.png), an animation (.gif) or RViz's view (.rviz), not a window",
)
SECONDS = Setting("seconds", _DURATION, None, "watch for at most this long")
UNTIL_END = Setting(
    "until-end", parsers.boolean, False, "watch until the fleet ends, as an animation always does"
)
TIMEOUT = Setting(
    "timeout",
    _DURATION,
    None,
    f"seconds to look for a fleet (default: {FILE_TIMEOUT:g} for a file; a window waits for ever)",
)


def configure(parser: argparse.ArgumentParser) -> None:
    add_scenario(parser, nargs="?")
    add_settings(parser, OUT, SECONDS, UNTIL_END, TIMEOUT, NAMESPACE)


def run(arguments: argparse.Namespace) -> int:
    if arguments.out and Path(arguments.out).suffix.lower() == rviz_config.SUFFIX:
        return _write_rviz_config(arguments)
    with _signals() as is_interrupted:
        if arguments.scenario is not None:
            load_scenario(arguments.scenario)  # not needed, but a wrong one should be reported
        if arguments.out:
            check_film(Path(arguments.out))
        require_ros()
        if not arguments.out and (window := open_window()):
            try:
                _watch(arguments, lambda: is_interrupted() or window.is_closed, window)
            finally:
                window.close()
            return 0
        if not arguments.out:
            note("there is no display, or Python has no Tk or Qt: drawing a picture instead")
            check_film(Path(FALLBACK))
            arguments.out = FALLBACK
        film = _watch(arguments, is_interrupted)
    if not film.scenes:
        raise RunError("interrupted before a fleet was found; nothing was drawn")
    film.save(Path(arguments.out), partial(progress, unit="frame"))
    note(f"drew the fleet in {arguments.out}")
    return 0


def _write_rviz_config(arguments: argparse.Namespace) -> int:
    if arguments.scenario is None:
        raise InputError(f"{arguments.out} is fitted to a scenario; name one")
    scenario, path = load_scenario(arguments.scenario), Path(arguments.out)
    check_writable(path)
    rviz_config.write_rviz_config(scenario, path, namespace=arguments.namespace)
    note(f"wrote {path}; open it with `rviz2 -d`")
    return 0


def _watch(
    arguments: argparse.Namespace, is_over: Callable[[], bool], window: Window | None = None
) -> Film:
    from relay_coord.ros.clients.command_node import create_command_node
    from relay_coord.ros.clients.marker_subscriber import MarkerSubscriber
    from relay_coord.ros.wait_loop import spin

    follows = window or arguments.until_end or is_animation(Path(arguments.out))
    seconds = arguments.seconds or (math.inf if follows else 0.0)
    timeout = arguments.timeout or (math.inf if window else FILE_TIMEOUT)
    film = Film()
    node = create_command_node("view", arguments.namespace)
    fleet = MarkerSubscriber(node, (lambda _: None) if window else film.add)
    if window:
        node.create_timer(POLL_PERIOD, lambda: window.update(fleet.scene, fleet.has_ended))
    deadline = time.monotonic() + timeout
    spin(node, lambda: is_over() or bool(fleet.scene) or time.monotonic() > deadline)
    if not (fleet.scene or is_over()):
        markers = topics.in_fleet(arguments.namespace, topics.MARKERS)
        raise RunError(
            f"no fleet was found in {timeout:g} s: no monitor publishes {markers}; "
            f"start one with `relay-coord run`, or {WHERE_TO_LOOK}"
        )
    if fleet.scene and seconds and not window:
        note("watching the fleet; Ctrl-C stops and draws")
    deadline, stays_open = time.monotonic() + seconds, window and not arguments.until_end
    spin(
        node,
        lambda: is_over() or time.monotonic() >= deadline or (fleet.has_ended and not stays_open),
    )
    return film


@contextmanager
def _signals() -> Iterator[Callable[[], bool]]:
    """Let a signal end the watching. Another, while the frames are drawn, ends the command."""
    caught = threading.Event()
    numbers = (signal.SIGINT, signal.SIGTERM, signal.SIGHUP)
    before = [signal.signal(number, lambda *_: caught.set()) for number in numbers]
    try:
        yield caught.is_set
    finally:
        for number, handler in zip(numbers, before, strict=True):
            signal.signal(number, handler)
