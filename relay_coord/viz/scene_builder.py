"""Turn what a witness knows into a scene."""

from collections import deque
from collections.abc import Iterator, Mapping

from relay_coord.analysis.run_tracker import RunTracker
from relay_coord.analysis.text import energy
from relay_coord.errors import some_of
from relay_coord.geometry import Point
from relay_coord.scenario.graph import without
from relay_coord.scenario.model import Scenario
from relay_coord.viz import style
from relay_coord.viz.relay_states import DEAD, FOLLOWING, State, Statuses
from relay_coord.viz.scene import Scene, Shape, link_colour, map_of

MOST_TRAIL_POINTS = 3000
"""For the whole fleet. The oldest go first."""
MOST_ENERGY_SAMPLES = 200
MOST_REASONS = 4

Judged = Mapping[str, tuple[State, str]]


class SceneBuilder:
    def __init__(self, scenario: Scenario, tracker: RunTracker) -> None:
        self._scenario, self._tracker = scenario, tracker
        self.statuses = Statuses(scenario.dead_after)
        self.map = map_of(scenario)
        self.unit = self.map.span / min(max(50, 2 * len(scenario.relays)), 200)
        """A relay's diameter, in metres."""
        length = min(max(MOST_TRAIL_POINTS // len(scenario.starts), 4), 300)
        self._trails: dict[str, deque[Point]] = {n: deque(maxlen=length) for n in scenario.starts}
        self._spacing = self.map.span / min(length, 100)
        self._most_power = max(self._powers(scenario, scenario.starts), default=0.0)

    def extend_trail(self, name: str) -> None:
        """Call this for every pose, so that whoever looks later sees the whole way."""
        trail, point = self._trails[name], self._tracker.positions[name]
        if not trail or abs(point - trail[-1]) >= self._spacing:
            trail.append(point)

    def scene(self, now: float) -> Scene:
        scenario, tracker, places = self._scenario, self._tracker, self._tracker.positions
        states = {
            name: self.statuses.state(now, name, tracker.silence(now, name), tracker.has_begun)
            for name in scenario.relay_named
        }
        colours = tuple(state.colour for state, _ in states.values())
        spending = tracker.tally.spending(MOST_ENERGY_SAMPLES)
        shapes = [
            *self._background(),
            self._links({name for name, (state, _) in states.items() if state is DEAD}),
            Shape("bases", tuple(places[base.name] for base in scenario.bases), (style.BASE,)),
            Shape("relays", tuple(places[name] for name in states), colours),
            *self._names(states),
            *self._captions(states, float(spending[-1, 1:].sum())),
        ]
        return Scene(tuple(shape for shape in shapes if shape.points), spending)

    def _background(self) -> Iterator[Shape]:
        if fence := self._scenario.safety.geofence:
            yield Shape("geofence", (*fence, fence[0]), (style.GREY,))
        for name, trail in self._trails.items():
            if trail and (here := self._tracker.positions[name]) != trail[0]:
                yield Shape("trails", (*trail, here), (style.SKY,))
        if plan := self._tracker.plan_summary:
            places = plan.resting_positions
            known = tuple(places[name] for name in self._scenario.relay_named if name in places)
            yield Shape("resting_places", known, (style.GREEN,))

    def _links(self, dead: set[str]) -> Shape:
        healed, places = without(self._scenario, dead), self._tracker.positions
        powers = self._powers(healed, places)
        self._most_power = max([self._most_power, *powers])
        colours = [link_colour(power / (self._most_power or 1.0)) for power in powers]
        ends = tuple(places[end] for link in healed.links for end in (link.a, link.b))
        return Shape("links", ends, tuple(colour for colour in colours for _ in range(2)))

    @staticmethod
    def _powers(scenario: Scenario, places: Mapping[str, Point]) -> list[float]:
        kappa = scenario.cost.kappa_c
        return [kappa * k.weight * abs(places[k.a] - places[k.b]) ** 2 for k in scenario.links]

    def _names(self, states: Judged) -> Iterator[Shape]:
        for name, point in self._tracker.positions.items():
            state, _ = states.get(name, (FOLLOWING, ""))
            text = name if state is FOLLOWING else f"{name} ({state.word})"
            yield Shape("names", (point,), (style.GREY,), text)

    def _captions(self, states: Judged, spent: float) -> Iterator[Shape]:
        plan, steps = self._tracker.plan_summary, self._tracker.tally.steps
        middle, margin = self.map.centre.real, 4 * self.unit
        heading = (
            f"{plan.policy if plan else 'no plan'}, step {steps:,}: energy spent {energy(spent)}\n"
            f"link power from 0 (blue) to {energy(self._most_power)} a step (red)"
        )
        yield Shape(
            "energy", (complex(middle, self.map.high.imag + margin),), (style.GREY,), heading
        )
        if reasons := _reasons(states):
            below = complex(middle, self.map.low.imag - margin)
            yield Shape("states", (below,), (style.GREY,), reasons)


def _reasons(states: Judged) -> str:
    """Say what is amiss, in one line for all the relays with the same trouble."""
    alike: dict[str, list[str]] = {}
    for name, (state, reason) in states.items():
        if state is not FOLLOWING:
            alike.setdefault(f"{state.word} ({reason})" if reason else state.word, []).append(name)
    lines = [f"{some_of(names, 3)}: {trouble}" for trouble, names in alike.items()]
    if len(lines) > MOST_REASONS:
        lines[MOST_REASONS - 1 :] = ["and more on /diagnostics"]
    return "\n".join(lines)
