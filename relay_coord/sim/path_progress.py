"""How much of the leads' paths a simulated run has covered, and whether more will follow."""

import math

from relay_coord.analysis.outcome import PathLeft
from relay_coord.geometry import Point
from relay_coord.motion.base_path import metres_left, path_duration
from relay_coord.scenario.model import Scenario
from relay_coord.sim.fleet import SimulatedFleet

LONGEST_STANDSTILL = 120.0
"""Seconds for which a lead may wait while no relay moves either."""

LONGEST_WAIT = 1800.0
"""Seconds for which it may wait at all, so that relays that never settle cannot prolong a run."""


class PathProgress:
    """A lead may slow down or wait, so this reads its progress, never the time of the run."""

    def __init__(self, scenario: Scenario, fleet: SimulatedFleet) -> None:
        self._scenario, self._fleet = scenario, fleet
        self._leads = [(base, path_duration(base)) for base in scenario.bases if base.path]
        self._progress = -math.inf
        self._advanced_at = self._moved_at = 0.0
        self._places: dict[str, Point] = dict(scenario.starts)
        self._stall: str | None = None

    @property
    def left(self) -> dict[str, PathLeft]:
        """For each lead that has not reached the end of its path."""
        done = self._fleet.path_seconds
        return {
            base.name: PathLeft(metres_left(base, done[base.name]), seconds)
            for base, duration in self._leads
            if (seconds := duration - done[base.name]) > 1e-6
        }

    def goes_on(self, last_fault_at: float) -> bool:
        """Tell whether a lead has further to go, and may still get there. Call it every step."""
        now, positions = self._fleet.now, self._fleet.positions
        progress = sum(min(self._fleet.path_seconds[b.name], end) for b, end in self._leads)
        if progress >= self._progress + self._scenario.step_period / 2:
            self._progress, self._advanced_at, self._moved_at = progress, now, now
        for relay in self._scenario.relays:
            if abs(positions[relay.name] - self._places[relay.name]) > relay.robot.goal_tolerance:
                self._places[relay.name], self._moved_at = positions[relay.name], now
        waited, self._stall = now - self._advanced_at, None
        if now - max(self._moved_at, last_fault_at) >= LONGEST_STANDSTILL:
            self._stall = f"it had waited for {waited:.0f} s, and no relay was moving"
        elif now - max(self._advanced_at, last_fault_at) >= LONGEST_WAIT:
            self._stall = f"it had waited for {waited:.0f} s"
        return bool(self.left) and not self._stall

    def shortfall(self) -> str | None:
        """Say what was left, if anything was."""
        left = "; ".join(
            f"{name} had {rest.metres:.1f} m ({rest.seconds:.0f} s) of its path left"
            for name, rest in self.left.items()
        )
        if left and self._stall:
            return f"{left}; the run was ended because {self._stall}"
        return left or None
