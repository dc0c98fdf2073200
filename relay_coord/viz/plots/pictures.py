"""Picture files. Matplotlib is imported only when one is drawn."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

from relay_coord.analysis.outcome import Outcome
from relay_coord.errors import InputError, suggest
from relay_coord.files import check_writable, whole_file
from relay_coord.viz.plots.panels import (
    draw_energy,
    draw_final_names,
    draw_paths,
    draw_throughput,
    draw_weakest_margin,
    run_bounds,
)
from relay_coord.viz.plots.shift_panels import draw_charge, draw_timeline

if TYPE_CHECKING:
    from matplotlib.figure import Figure

FORMATS = (".png", ".svg", ".pdf", ".jpg", ".jpeg")
DOTS_PER_INCH = 110

_SETTINGS = {
    "agg.path.chunksize": 2000,  # one path for a whole fleet overflows the renderer otherwise
    "axes.formatter.use_mathtext": True,
    "text.usetex": False,
}


def check_picture(path: Path) -> None:
    """Raise InputError now for a picture that could not be saved after the work."""
    if path.suffix.lower() not in FORMATS:
        remedy = suggest(path.suffix, FORMATS)
        raise InputError(f"cannot draw {path}: its ending is not a picture format; {remedy}")
    check_writable(path)


@contextmanager
def picture(path: Path, width: float, height: float) -> Iterator["Figure"]:
    """Yield a figure of so many inches, and save it whole if the block succeeds."""
    check_picture(path)
    from matplotlib import rc_context
    from matplotlib.figure import Figure

    with rc_context(_SETTINGS), warnings.catch_warnings():  # type: ignore[arg-type]
        warnings.filterwarnings("ignore", "Glyph .* missing")  # a file's name, in any script
        figure = Figure((width, height), DOTS_PER_INCH, constrained_layout=True)
        yield figure
        with whole_file(path) as scratch:
            figure.savefig(scratch, format=path.suffix[1:].lower())


def as_text(words: str) -> str:
    """Keep Matplotlib from reading a user's words as a formula, or failing on them."""
    return "".join(c if c.isprintable() else "?" for c in words[:60]).replace("$", r"\$")


def draw_run(outcome: Outcome, path: Path) -> None:
    """Draw the paths above the energy over time, and the margin and throughput if known."""
    scenario, panels, heights = outcome.scenario, [draw_energy], [2.6]
    if outcome.history.weakest_margin is not None:
        panels, heights = [draw_energy, draw_weakest_margin], [2.0, 2.0]
    if outcome.history.throughput is not None:
        panels, heights = [*panels, draw_throughput], [*heights, 2.0]
    if outcome.shift.charges:
        panels, heights = [*panels, draw_charge], [*heights, 2.2]
    if outcome.history.rosters and outcome.history.rosters[-1]:
        panels, heights = [*panels, draw_timeline], [*heights, 1.8]
    is_named = scenario.radio or scenario.map
    shape = run_bounds(outcome).size
    inches = 0.3 + 7.0 * min(shape.imag / shape.real, 1.0) if scenario.map else 0.0
    heights.insert(0, max(inches, 4.4))  # the legend needs that much
    with picture(path, 9.5 if scenario.map else 8, sum(heights)) as figure:
        paths, *others = figure.subplots(len(heights), gridspec_kw={"height_ratios": heights})
        draw_paths(paths, outcome, names=not is_named)
        for draw, axes in zip(panels, others, strict=True):
            draw(axes, outcome)
        policy, source = as_text(outcome.policy), as_text(Path(scenario.source).name)
        paths.set_title(f"{policy} on {source}, {outcome.steps:,} steps")
        if is_named:
            draw_final_names(paths, outcome)
