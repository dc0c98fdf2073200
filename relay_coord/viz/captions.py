"""The text above and below a scene: the step and energy, the links' legend, and any trouble."""

from collections.abc import Iterator, Mapping

from relay_coord.errors import some_of
from relay_coord.viz import style
from relay_coord.viz.labels import text_size
from relay_coord.viz.layout import VIEWPORT, Layout
from relay_coord.viz.relay_states import FOLLOWING, State
from relay_coord.viz.scene import LAYERS, Shape

MOST_REASONS = 4
_TOP = VIEWPORT.imag / 2
_SWATCH, _GAP = 30, 8
"""Pixels."""


def heading(layout: Layout, text: str) -> Shape:
    return Shape("energy", (layout.in_view(1j * (_TOP - 16)),), (style.BLACK,), text)


def legend_row(layout: Layout, entries: list[tuple[str, str]]) -> Iterator[Shape]:
    widths = [text_size(text, LAYERS["legend"].pixels).real for _, text in entries]
    left = complex(-(sum(widths) + len(widths) * (_SWATCH + 4 * _GAP) - 3 * _GAP) / 2, _TOP - 44)
    for (colour, text), width in zip(entries, widths, strict=True):
        swatch = (layout.in_view(left), layout.in_view(left + _SWATCH))
        yield Shape("legend_colours", swatch, (colour,))
        middle = layout.in_view(left + _SWATCH + _GAP + width / 2)
        yield Shape("legend", (middle,), (style.BLACK,), text)
        left += _SWATCH + width + 4 * _GAP


def troubles(layout: Layout, states: Mapping[str, tuple[State, str]]) -> Iterator[Shape]:
    """Say what is wrong, in one line for all the relays with the same trouble."""
    alike: dict[str, list[str]] = {}
    for name, (state, reason) in states.items():
        if state is not FOLLOWING:
            alike.setdefault(f"{state.word} ({reason})" if reason else state.word, []).append(name)
    lines = [f"{some_of(names, 3)}: {trouble}" for trouble, names in alike.items()]
    if len(lines) > MOST_REASONS:
        lines[MOST_REASONS - 1 :] = ["and more on /diagnostics"]
    if lines:
        middle = layout.in_view(1j * (len(lines) * LAYERS["states"].pixels / 2 + 4 - _TOP))
        yield Shape("states", (middle,), (style.BLACK,), "\n".join(lines))
