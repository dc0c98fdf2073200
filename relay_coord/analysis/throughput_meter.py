"""The throughput of a run, one frame at a time."""

import numpy as np

from relay_coord.analysis.outcome import Frame
from relay_coord.placement.throughput import Stations
from relay_coord.scenario.graph import rostered
from relay_coord.scenario.model import Scenario


class ThroughputMeter:
    """The scenario must have a throughput. A fleet at rest is not weighed again."""

    def __init__(self, scenario: Scenario) -> None:
        self._scenario = scenario
        self._row = {name: row for row, name in enumerate(scenario.starts)}
        self._fleet: object = frozenset(), scenario.roster
        self._stations = Stations.living(scenario)
        self._margins, self._throughput = np.zeros(0), 0.0

    def of(self, frame: Frame) -> float:
        if (fleet := (frame.dead, frame.roster or self._scenario.roster)) != self._fleet:
            self._fleet, self._margins = fleet, np.zeros(0)
            self._stations = Stations.living(rostered(self._scenario, frame.roster), frame.dead)
        if frame.margins is None:
            points = (frame.positions @ (1, 1j)).tolist()
            margins = self._stations.margins(dict(zip(self._row, points, strict=True)))
        else:
            rows = [self._row[name] for name in self._stations.names]
            margins = frame.margins[np.ix_(rows, rows)]
        if not np.array_equal(margins, self._margins):
            self._margins, self._throughput = margins, self._stations.route(margins).throughput
        return self._throughput
