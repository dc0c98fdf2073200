"""Scenes on a Matplotlib figure. The axes are laid out once, so that redrawing is cheap."""

from typing import TYPE_CHECKING, Any

import numpy as np

from relay_coord.geometry import xy
from relay_coord.viz import style
from relay_coord.viz.layout import Bounds
from relay_coord.viz.map_image import draw_map
from relay_coord.viz.plots.annotations import draw_margin, draw_names
from relay_coord.viz.plots.panels import label_axes, label_map, legend_beside
from relay_coord.viz.relay_states import STATES, in_ascii
from relay_coord.viz.scene import CAPTION_LAYERS, PLACE, ROUTE, Scene, Shape
from relay_coord.world.occupancy import OccupancyMap

if TYPE_CHECKING:
    from matplotlib.figure import Figure

INCHES = (9.6, 7.2)
_LABELS = {"routes": "route", "resting_places": "resting place", "bases": "base"}
_TEXT_LAYERS = ("names", "margins", *CAPTION_LAYERS)


class Canvas:
    def __init__(self, figure: "Figure") -> None:
        from matplotlib.collections import LineCollection

        self.figure = figure
        self._plan = plan = figure.add_axes((0.1, 0.31, 0.69, 0.63))
        self._energy = figure.add_axes((0.1, 0.07, 0.69, 0.15))
        self._heading = figure.text(0.45, 0.985, "", ha="center", va="top", size="large")
        self._states = plan.text(0.015, 0.975, "", size="small", va="top", transform=plan.transAxes)
        self._states.set_bbox({"facecolor": "white", "alpha": 0.8, "linewidth": 0})
        self._states.set(clip_on=True, zorder=6)
        self._links = LineCollection([], linewidths=2.2, zorder=2.5)
        self._trails = LineCollection([], linewidths=1, zorder=2)
        plan.add_collection(self._links)
        plan.add_collection(self._trails)
        looks: dict[str, dict[str, Any]] = {
            "geofence": {"color": style.BLACK, "ls": ":", "lw": 1},
            "routes": {"color": ROUTE, "lw": 5, "zorder": 1.1},
            "resting_places": _dots("+", PLACE, zorder=2.7, mew=1.8),
            "bases": _dots("^", style.BASE, ms=10),
            **{state.word: _dots(state.symbol, state.colour) for state in STATES},
        }
        self._lines = {name: plan.plot([], [], **look)[0] for name, look in looks.items()}
        self._bodies = plan.plot([], [], color=style.BLACK, lw=0.9, zorder=3.5)[0]
        self._labels: list[Any] = []
        self._legend_of: object = None
        self._map: OccupancyMap | None = None
        self._map_artists: tuple[Any, ...] = ()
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
        self.say(" ".join(shape.text for shape in scene.on("energy")) + remark)
        self._set_map(scene.map)
        self._states.set_text(_plain("\n".join(shape.text for shape in scene.on("states"))))
        for layer in ("geofence", "routes", "resting_places", "bases"):
            self._set(layer, [point for s in scene.on(layer) for point in (*s.points, np.nan)])
        self._trails.set_segments([list(map(xy, trail.points)) for trail in scene.on("trails")])
        self._trails.set_color([trail.colours[0] for trail in scene.on("trails")])
        self._draw_relays(scene)
        links = [pair for shape in scene.on("links") for pair in _coloured(shape)]
        self._links.set_segments(np.reshape([xy(point) for point, _ in links], (-1, 2, 2)).tolist())
        self._links.set_color([colour for _, colour in links[::2]])
        seconds, on_links, on_driving = scene.spending.T
        energies = (on_links + on_driving, on_links, on_driving)
        for curve, spent in zip(self._curves, energies, strict=True):
            curve.set_data(seconds, spent)
        self._fit(last or scene)
        self._move_states_off((last or scene).points("relays"))
        self._draw_labels(scene)
        self._draw_legend(scene)

    def _set_map(self, occupancy: OccupancyMap | None) -> None:
        if occupancy != self._map:
            self._map = occupancy
            for artist in self._map_artists:
                artist.remove()
            self._plan.set_facecolor("white")
            self._plan.grid(True)
            self._plan.set_aspect("equal", adjustable="box" if occupancy else "datalim")
            self._map_artists = draw_map(self._plan, occupancy) if occupancy else ()
            self._plan.margins(*((0, 0) if occupancy else (0.07, 0.12)))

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
        pairs = np.reshape(scene.points("bodies") + scene.points("headings"), (-1, 2))
        z = np.column_stack([pairs, np.full(len(pairs), np.nan)]).ravel()
        self._bodies.set_data(z.real, z.imag)

    def _fit(self, scene: Scene) -> None:
        """Hold the whole scene, unless the user has zoomed in."""
        if points := [p for s in scene.shapes if s.layer not in _TEXT_LAYERS for p in s.points]:
            bounds = Bounds.of(points)
            self._plan.ignore_existing_data_limits = True
            self._plan.update_datalim([xy(p) for p in bounds.grown(0.01 * bounds.span).corners])
            self._plan.autoscale_view()
            self._plan.apply_aspect()
        seconds, on_links, on_driving = scene.spending[-1]
        self._energy.set_xlim(0, max(seconds, 1.0))
        self._energy.set_ylim(0, 1.05 * (on_links + on_driving) or 1.0)

    def _move_states_off(self, relays: list[complex]) -> None:
        """Put the relays' troubles in the half of the map that has fewer of them."""
        middle = sum(self._plan.get_ylim()) / 2
        is_top_busy = 2 * sum(point.imag > middle for point in relays) > len(relays)
        self._states.set(y=0.025 if is_top_busy else 0.975, va="bottom" if is_top_busy else "top")

    def _draw_labels(self, scene: Scene) -> None:
        """Name as many as have room: relays in trouble first, then the bases."""
        for label in self._labels:
            label.remove()
        texts = [_plain(shape.text) for shape in scene.on("names")]
        names = list(zip(texts, scene.points("relays") + scene.points("bases"), strict=False))
        names = sorted(names, key=lambda name: "(" in name[0])[::-1]
        self._labels = draw_names(self._plan, names, np.reshape(scene.points("links"), (-1, 2)))
        for shape in scene.on("margins"):
            self._labels.append(
                draw_margin(self._plan, _plain(shape.text), shape.points[0], "grey")
            )

    def _draw_legend(self, scene: Scene) -> None:
        """List the links' colours, and of the rest only what there is to see."""
        from matplotlib.lines import Line2D

        entries = zip(scene.on("legend_colours"), scene.on("legend"), strict=False)
        strokes = [(swatch.colours[0], 2.2, _plain(label.text)) for swatch, label in entries]
        strokes += [(trail.colours[0], 1, "trail") for trail in scene.on("trails")[:1]]
        shown = [name for name, line in self._lines.items() if np.size(line.get_xdata())]
        if (strokes, shown) != self._legend_of:
            self._legend_of = (strokes, shown)
            handles = [Line2D([], [], color=c, lw=width, label=text) for c, width, text in strokes]
            for name in shown:
                self._lines[name].set_label(_LABELS.get(name, name))
            legend_beside(self._plan, handles=handles + [self._lines[name] for name in shown])


def _dots(symbol: str, colour: str, **more: float) -> dict[str, Any]:
    return {"marker": symbol, "ls": "", "color": colour, "zorder": 3, **more}


def _coloured(shape: Shape) -> list[tuple[complex, str]]:
    colours = shape.colours * len(shape.points) if len(shape.colours) == 1 else shape.colours
    return list(zip(shape.points, colours, strict=True))


def _plain(words: str) -> str:
    """Keep Matplotlib from reading text from the network as a formula."""
    return "\n".join(in_ascii(line) for line in words.splitlines()[:6]).replace("$", r"\$")
