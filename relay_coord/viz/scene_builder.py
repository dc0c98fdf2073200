"""Turn the run tracker's latest poses and plan into a scene."""

import cmath
from collections import deque
from collections.abc import Iterator, Mapping
from dataclasses import replace
from itertools import cycle

import numpy as np

from relay_coord.analysis.run_tracker import RunTracker
from relay_coord.analysis.text import energy, megabits
from relay_coord.geometry import Point
from relay_coord.scenario.graph import rostered, serving
from relay_coord.scenario.model import Scenario
from relay_coord.viz import captions, link_colours, style
from relay_coord.viz.labels import place_labels, point_on_link, text_size
from relay_coord.viz.layout import Bounds, Layout
from relay_coord.viz.map_image import reduced
from relay_coord.viz.relay_states import DEAD, FOLLOWING, State, Statuses
from relay_coord.viz.scene import LAYERS, PLACE, ROUTE, Scene, Shape

MOST_TRAIL_POINTS = 3000
"""For the whole fleet. The oldest go first."""
MOST_ENERGY_SAMPLES = 200
MOST_BODIES = 100
"""A larger fleet is drawn without outlines and headings."""

_CIRCLE = np.exp(2j * np.pi / 16 * (np.arange(1, 33) // 2))
_ARROW = np.array([-1, 0, 0, -0.55 + 0.4j, 0, -0.55 - 0.4j])
"""Both are pairs of points. The arrow's tip is at 0."""


class SceneBuilder:
    def __init__(self, scenario: Scenario, tracker: RunTracker) -> None:
        self._scenario, self._tracker = scenario, tracker
        self.statuses = Statuses(scenario.dead_after)
        self.layout = Layout.of(scenario)
        length = min(max(MOST_TRAIL_POINTS // len(scenario.starts), 4), 300)
        self._trails: dict[str, deque[Point]] = {n: deque(maxlen=length) for n in scenario.starts}
        self._spacing = self.layout.site.span / min(length, 100)
        self._radii = {relay.name: relay.robot.radius for relay in scenario.relays}
        self._radii |= {base.name: base.robot.radius for base in scenario.bases if base.robot}
        self._symbol_radius = LAYERS["relays"].size(self.layout) / 2

    def extend_trail(self, name: str) -> None:
        """Call this for every pose, so that a viewer that starts later sees the whole trail."""
        trail, point = self._trails[name], self._tracker.positions[name]
        if not trail or abs(point - trail[-1]) >= self._spacing:
            trail.append(point)

    def scene(self, now: float) -> Scene:
        scenario, tracker, places = self._scenario, self._tracker, self._tracker.positions
        states = {
            name: self.statuses.state(now, name, tracker.silence(now, name), tracker.has_begun)
            for name in scenario.relay_named
        }
        dead = {name for name, (state, _) in states.items() if state is DEAD}
        living = serving(rostered(scenario, tracker.roster), dead)
        if tracker.known_map and not scenario.map:
            living = replace(living, map=tracker.known_map)
        ends = link_colours.link_ends(living, places)
        colours = tuple(state.colour for state, _ in states.values())
        spending = tracker.tally.spending(MOST_ENERGY_SAMPLES)
        shapes = [
            *self._background(),
            *self._links(living, ends),
            Shape("bases", tuple(places[base.name] for base in scenario.bases), (style.BASE,)),
            Shape("relays", tuple(places[name] for name in states), colours),
            *self._bodies(),
            *self._names(states, ends),
            captions.heading(self.layout, self._heading(float(spending[-1, 1:].sum()))),
            *captions.legend_row(self.layout, link_colours.legend(scenario)),
            *captions.troubles(self.layout, states),
        ]
        return Scene(tuple(shape for shape in shapes if shape.points), spending, tracker.known_map)

    def _background(self) -> Iterator[Shape]:
        site, occupancy = self.layout.site, self._tracker.known_map
        if occupancy and not self._scenario.map:
            site = Bounds.of([*site.corners, *reduced(occupancy).corners])
        if occupancy:
            yield Shape("site", (*site.corners, site.low), ("#DDDDDD",))
        if fence := self._scenario.safety.geofence:
            yield Shape("geofence", (*fence, fence[0]), (style.GREY,))
        colours = dict(zip(self._scenario.relay_named, cycle(style.PATHS)))
        for name, trail in self._trails.items():
            if trail and (here := self._tracker.positions[name]) != trail[0]:
                yield Shape("trails", (*trail, here), (colours.get(name, style.GREY),))
        if plan := self._tracker.plan_summary:
            yield from (Shape("routes", route, (ROUTE,)) for route in plan.routes if len(route) > 1)
            places = plan.resting_positions
            known = tuple(places[name] for name in self._scenario.relay_named if name in places)
            yield Shape("resting_places", known, (PLACE,))

    def _links(self, living: Scenario, ends: np.ndarray) -> Iterator[Shape]:
        if living.radio:
            margins = link_colours.link_margins(living, ends)
            colours = [link_colours.margin_colour(margin) for margin in margins]
            if len(ends) <= link_colours.MOST_LABELLED:
                yield from self._margin_labels(ends, margins)
        elif plan := self._tracker.plan_summary:
            at_rest = link_colours.link_ends(
                living, self._tracker.positions | plan.resting_positions
            )
            dearest = max(link_colours.link_powers(living, at_rest).max(initial=0.0), 1e-12)
            ratios = link_colours.link_powers(living, ends) / dearest
            colours = [link_colours.power_colour(ratio) for ratio in ratios]
        else:
            colours = [style.LINK] * len(ends)
        yield Shape("links", tuple(ends.ravel().tolist()), tuple(np.repeat(colours, 2).tolist()))

    def _margin_labels(self, ends: np.ndarray, margins: np.ndarray) -> Iterator[Shape]:
        robots = np.array(list(self._tracker.positions.values()))
        clearance = 3 * LAYERS["margins"].size(self.layout)
        for (a, b), margin in zip(ends.tolist(), margins, strict=True):
            if (point := point_on_link(a, b, robots, clearance)) is not None:
                yield Shape("margins", (point,), (style.BLACK,), link_colours.margin_text(margin))

    def _bodies(self) -> Iterator[Shape]:
        """Outline each robot at its true size, with an arrow ahead of it."""
        if len(self._radii) > MOST_BODIES:
            return
        outlines, arrows, length = list[Point](), list[Point](), 1.4 * self._symbol_radius
        for name, radius in self._radii.items():
            here, ahead = self._tracker.positions[name], cmath.rect(1, self._tracker.headings[name])
            tip = max(radius, self._symbol_radius) + length
            arrows += (here + ahead * (tip + length * _ARROW)).tolist()
            outlines += (here + radius * _CIRCLE).tolist() if radius else []
        yield Shape("bodies", tuple(outlines), (style.BLACK,))
        yield Shape("headings", tuple(arrows), (style.BLACK,))

    def _names(self, states: Mapping[str, tuple[State, str]], ends: np.ndarray) -> Iterator[Shape]:
        places, height = self._tracker.positions, LAYERS["names"].size(self.layout)
        words = {name: f" ({s.word})" for name, (s, _) in states.items() if s is not FOLLOWING}
        plan = self._tracker.plan_summary
        charges = {name: f" {level:.0%}" for name, level in plan.charges.items()} if plan else {}
        texts = [name + charges.get(name, "") + words.get(name, "") for name in places]
        symbol = self._symbol_radius
        gaps = [max(self._radii.get(name, 0.0), symbol) + 1.5 * symbol for name in places]
        sizes = [text_size(text, height) for text in texts]
        lines = np.vstack([ends, self.layout.view_sides])
        middles = place_labels(list(places.values()), sizes, gaps, lines)
        for text, point, middle, gap in zip(texts, places.values(), middles, gaps, strict=True):
            above = point + 1j * (gap + height / 2)
            yield Shape("names", (above if middle is None else middle,), (style.BLACK,), text)

    def _heading(self, spent: float) -> str:
        plan, steps = self._tracker.plan_summary, self._tracker.tally.steps
        text = f"{plan.policy if plan else 'no plan'}, step {steps:,}: energy spent {energy(spent)}"
        carried, traffic = self._tracker.tally.throughput, self._scenario.traffic
        if carried is None:
            return text
        needed = f" ({traffic.rate:g} needed)" if traffic else ""
        return f"{text}, {megabits(carried)} Mbit/s{needed}"
