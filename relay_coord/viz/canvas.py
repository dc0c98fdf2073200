"""Scenes on a Matplotlib figure. The axes are laid out once, so that redrawing is cheap."""

from typing import TYPE_CHECKING, Any

import numpy as np

from relay_coord.geometry import xy
from relay_coord.viz import style
from relay_coord.viz.panels import label_axes, label_map, legend_beside
from relay_coord.viz.relay_states import STATES, in_ascii
from relay_coord.viz.scene import LINK_COLOURS, Bounds, Scene, Shape

if TYPE_CHECKING:
    from matplotlib.figure import Figure

INCHES = (8.0, 6.4)
MOST_NAMES = 24
_NAME_SIZE = 8.5
_NAME_LIFT = 11.0
"""Both in points."""
_LABELS = {"trails": "trail", "resting_places": "resting place", "bases": "base"}


class Canvas:
    def __init__(self, figure: "Figure") -> None:
        from matplotlib.collections import LineCollection

        self.figure = figure
        self._map = plan = figure.add_axes((0.12, 0.41, 0.66, 0.5))
        self._energy = figure.add_axes((0.12, 0.08, 0.66, 0.22))
        self._heading = figure.text(0.45, 0.98, "", ha="center", va="top")
        self._states = plan.text(0.015, 0.975, "", size="small", va="top", transform=plan.transAxes)
        self._states.set_bbox({"facecolor": "white", "alpha": 0.8, "linewidth": 0})
        self._states.set(clip_on=True, zorder=6)
        self._links = LineCollection([], linewidths=2.2, zorder=2.5)
        plan.add_collection(self._links)
        for colour, power in ((LINK_COLOURS[0], "low"), (LINK_COLOURS[-1], "high")):
            plan.plot([], [], color=colour, lw=2.2, label=f"link, {power} power")
        looks: dict[str, dict[str, Any]] = {
            "geofence": {"color": style.BLACK, "ls": ":", "lw": 1},
            "trails": {"color": style.SKY, "lw": 1},
            "resting_places": _dots("+", style.GREEN, zorder=2.7),
            "bases": _dots("^", style.BASE, ms=10),
            **{state.word: _dots(state.symbol, state.colour) for state in STATES},
        }
        self._lines = {name: plan.plot([], [], **look)[0] for name, look in looks.items()}
        self._names: list[Any] = []
        self._legend_of: list[str] = []
        label_map(plan)
        self._curves = [
            self._energy.plot([], [], dashes, color=colour, label=label)[0]
            for label, dashes, colour in (
                ("total", "-", style.BLACK),
                ("on links", "--", style.BLUE),
                ("on driving", "-.", style.ORANGE),
            )
        ]
        label_axes(self._energy, "time (s)", f"energy spent\n({style.ENERGY_UNIT})")
        self._energy.ticklabel_format(axis="y", scilimits=(-2, 4), useMathText=True)
        legend_beside(self._energy)

    def say(self, words: str) -> None:
        self._heading.set_text(_plain(words))

    def draw(self, scene: Scene, *, last: Scene | None = None, remark: str = "") -> None:
        """Draw a scene. An animation passes its `last`, so that the axes stand still."""
        self.say("\n".join(shape.text for shape in scene.on("energy")).replace("\n", f"{remark}\n"))
        self._states.set_text(_plain("\n".join(shape.text for shape in scene.on("states"))))
        for layer in ("geofence", "trails", "resting_places", "bases"):
            self._set(layer, [point for s in scene.on(layer) for point in (*s.points, np.nan)])
        self._draw_relays(scene)
        links = [pair for shape in scene.on("links") for pair in _coloured(shape)]
        self._links.set_segments(np.reshape([xy(point) for point, _ in links], (-1, 2, 2)).tolist())
        self._links.set_color([colour for _, colour in links[::2]])
        seconds, on_links, on_driving = scene.spending.T
        energies = (on_links + on_driving, on_links, on_driving)
        for curve, spent in zip(self._curves, energies, strict=True):
            curve.set_data(seconds, spent)
        self._fit(last or scene)
        self._draw_names(scene.on("names"))
        self._draw_legend()

    def _set(self, line: str, points: list[complex]) -> None:
        z = np.array(points, complex)
        self._lines[line].set_data(z.real, z.imag)

    def _draw_relays(self, scene: Scene) -> None:
        relays = [pair for shape in scene.on("relays") for pair in _coloured(shape)]
        size = float(np.clip(34 / np.sqrt(len(relays) or 1), 2.5, 9))
        self._lines["resting_places"].set_markersize(size)
        for state in STATES:
            self._set(state.word, [point for point, colour in relays if colour == state.colour])
            self._lines[state.word].set_markersize(size if state is STATES[0] else max(size, 7))

    def _fit(self, scene: Scene) -> None:
        """Hold the whole scene, unless the user has zoomed in."""
        captions = ("energy", "states")
        if points := [p for s in scene.shapes if s.layer not in captions for p in s.points]:
            bounds = Bounds.of(points)
            room = (1 + 1j) * 0.01 * bounds.span
            self._map.ignore_existing_data_limits = True
            self._map.update_datalim([xy(bounds.low - room), xy(bounds.high + room)])
            self._map.autoscale_view()
            self._map.apply_aspect()
        seconds, on_links, on_driving = scene.spending[-1]
        self._energy.set_xlim(0, max(seconds, 1.0))
        self._energy.set_ylim(0, 1.05 * (on_links + on_driving) or 1.0)

    def _draw_names(self, names: list[Shape]) -> None:
        """Name as many as have room: and those in trouble first."""
        for label in self._names:
            label.remove()
        self._names, taken = [], list[tuple[float, float, float]]()
        bases_first = names[::-1]
        for name in sorted(bases_first, key=_is_in_trouble, reverse=True):
            place = xy(name.points[0])
            x, y = self._map.transData.transform(place) * 72 / self.figure.dpi
            reach = 0.33 * _NAME_SIZE * len(name.text)
            may_go_below = len(names) <= MOST_NAMES or _is_in_trouble(name)
            for lift in (_NAME_LIFT, -_NAME_LIFT) if may_go_below else (_NAME_LIFT,):
                if len(taken) < MOST_NAMES and not any(
                    abs(x - u) < reach + r and abs(y + lift - v) < 1.3 * _NAME_SIZE
                    for u, v, r in taken
                ):
                    taken.append((x, y + lift, reach))
                    self._names.append(self._label(name.text, place, lift))
                    break

    def _label(self, text: str, place: tuple[float, float], lift: float) -> Any:
        label = self._map.annotate(_plain(text), place, (0, lift), textcoords="offset points")
        label.set(size=_NAME_SIZE, ha="center", va="center", zorder=5)
        return label

    def _draw_legend(self) -> None:
        """List only what there is to see."""
        shown = [name for name, line in self._lines.items() if np.size(line.get_xdata())]
        if shown != self._legend_of:
            self._legend_of = shown
            for name, line in self._lines.items():
                line.set_label(_LABELS.get(name, name) if name in shown else "_hidden")
            legend_beside(self._map)


def _is_in_trouble(name: Shape) -> bool:
    return "(" in name.text


def _dots(symbol: str, colour: str, **more: float) -> dict[str, Any]:
    return {"marker": symbol, "ls": "", "color": colour, "zorder": 3, **more}


def _coloured(shape: Shape) -> list[tuple[complex, str]]:
    colours = shape.colours * len(shape.points) if len(shape.colours) == 1 else shape.colours
    return list(zip(shape.points, colours, strict=True))


def _plain(words: str) -> str:
    """Keep Matplotlib from reading text from the network as a formula."""
    return "\n".join(in_ascii(line) for line in words.splitlines()[:6]).replace("$", r"\$")
