"""The film that `view` would have made of a run, from its recording."""

from relay_coord.analysis.run_tracker import RunTracker
from relay_coord.scenario.model import Scenario
from relay_coord.viz.plots.film import MOST_FRAMES, Film
from relay_coord.viz.scene_builder import SceneBuilder


class RecordedFilm:
    """A `replay.Viewer` that takes evenly spaced scenes."""

    def __init__(self) -> None:
        self._film = Film()
        self._poses, self._now = 0, 0.0

    def begin(self, scenario: Scenario, tracker: RunTracker, poses: int) -> None:
        self._scenes = SceneBuilder(scenario, tracker)
        self._stride = max(poses // (MOST_FRAMES - 2) + 1, len(scenario.relays))

    def see_status(self, received: float, relay: str, message: str) -> None:
        self._scenes.statuses.hear(received, relay, message)

    def see_pose(self, received: float, name: str) -> None:
        self._poses, self._now = self._poses + 1, received
        self._scenes.extend_trail(name)
        if self._poses % self._stride == 0:
            self._film.add(self._scenes.scene(received))

    def finished(self) -> Film:
        self._film.add(self._scenes.scene(self._now))
        return self._film
