"""A robot's route to its goal round the fixed obstacles, searched for as rarely as will do."""

import math

from relay_coord.geometry import Point
from relay_coord.motion.paths.obstacles import Obstacles
from relay_coord.motion.paths.router import Router
from relay_coord.motion.tuning import Tuning
from relay_coord.world.polyline import Polyline, length, locate, split


class Route:
    def __init__(self, obstacles: Obstacles) -> None:
        self._obstacles, self._spacing = obstacles, obstacles.spacing
        self._router = Router(obstacles)
        self.line: Polyline = ()
        """From the robot to the goal. Empty if there is no way."""
        self._goal = complex(math.inf)
        self._searched_at = -math.inf
        self._checked_discs: object = None

    def update(self, now: float, position: Point, goal: Point) -> None:
        if self.line and self._searched_at > -math.inf and self._can_keep(position, goal):
            return
        has_moved = abs(goal - self._goal) > Tuning.COMFORT * self._spacing
        if not (self.line or has_moved) and now < self._searched_at + Tuning.PATIENCE:
            return
        self._goal, self._searched_at = goal, now
        self._checked_discs = self._obstacles.discs
        if self._obstacles.is_clear((position, goal), self._obstacles.comfort / 2):
            self.line = (position, goal)
        else:
            self.line = self._router.route(position, goal) or ()

    def expire(self) -> None:
        """Have the next update search afresh."""
        self._searched_at = -math.inf

    def _can_keep(self, position: Point, goal: Point) -> bool:
        """Move the line's ends to the robot and the goal, if it is still good."""
        obstacles, near = self._obstacles, Tuning.COMFORT * self._spacing
        off_line, along = locate(self.line, position)
        line = split(self.line, along)[1]
        if off_line > near or not obstacles.is_in_sight(position, line[0]):
            return False
        line = line if len(line) > 1 else line * 2
        if goal != line[-1]:
            moved = abs(goal - self._goal)  # since the last search
            if moved > Tuning.BLOCK * self._spacing and len(line) > 2:
                return False
            if moved > self._spacing and not obstacles.is_clear((line[-2], goal)):
                return False
            line = (*line[:-1], goal)
        if obstacles.discs != self._checked_discs or (obstacles.discs and not obstacles.map):
            self._checked_discs = obstacles.discs
            if length(line) > near and not obstacles.is_passable(line):
                return False
        self.line = line
        return True
