"""Given a route and the right of way, the path to drive now: the route, a way aside, or none."""

import enum
import math

from relay_coord.geometry import Point
from relay_coord.motion.paths.follower import Follower
from relay_coord.motion.paths.obstacles import Obstacles
from relay_coord.motion.paths.right_of_way import Neighbour, RightOfWay
from relay_coord.motion.paths.traffic import Traffic, conflicts
from relay_coord.motion.tuning import Tuning
from relay_coord.world.polyline import Polyline, length, locate


class Mode(enum.Enum):
    ROUTE = "on its route"
    DETOUR = "going round other robots"
    WAITING = "waiting for"
    ASIDE = "making way for"
    PASSING = "driving to a passing place for"


class Manoeuvres:
    def __init__(self, obstacles: Obstacles, right_of_way: RightOfWay, follower: Follower) -> None:
        self._obstacles, self._right_of_way, self._follower = obstacles, right_of_way, follower
        self._spacing = obstacles.spacing
        self.mode = Mode.ROUTE
        self.other = ""
        """The robot that it waits or makes way for."""
        self._searched_at = -math.inf
        self._searched_for: object = None
        self._known_in_the_way: set[str] = set()
        self._is_passing_place = False

    def reset(self) -> None:
        self._drive(Mode.ROUTE, ())

    def choose(self, now: float, position: Point, route: Polyline, is_held_up: bool) -> None:
        """Give the follower its path. Search only if the last choice will no longer do."""
        right_of_way = self._right_of_way
        if self.mode is Mode.PASSING and self._keep_passing(position, route):
            return
        goes_first = self._robot_to_let_by(position, route)
        if goes_first and not right_of_way.yields_to:
            self._drive(Mode.WAITING, (), goes_first.name)
        elif not goes_first and not any(self._conflicts(route)):
            self._drive(Mode.ROUTE, route)
        elif goes_first or is_held_up or not self._is_detour_good(route):
            news = (right_of_way.yields_to and right_of_way.yields_to.name, bool(goes_first))
            is_due = now >= self._searched_at + Tuning.PLAN_PERIOD - Tuning.CLOCK_JITTER
            if is_due or news != self._searched_for or self.mode is Mode.ROUTE:
                self._searched_for, self._searched_at = news, now
                self._search(position, route, may_go_on=not goes_first)

    def _search(self, position: Point, route: Polyline, may_go_on: bool) -> None:
        right_of_way = self._right_of_way
        traffic = Traffic(self._obstacles, position, right_of_way)
        if may_go_on and (path := traffic.way_along(route)):
            self._drive(Mode.DETOUR, path)
            self._known_in_the_way = self._conflicts(path)[0]
        elif not right_of_way.claims:
            self._drive(Mode.ROUTE, route)
        elif not (robot := right_of_way.yields_to):
            self._drive(Mode.WAITING, (), min(right_of_way.claims, key=lambda n: n.rank).name)
        elif path := traffic.way_aside(route):
            self._drive(Mode.ASIDE, path, robot.name)
        else:
            self._start_passing(traffic, robot)

    def _robot_to_let_by(self, position: Point, route: Polyline) -> Neighbour | None:
        """Return a robot that must go first, because its path runs over this one's goal."""
        for robot in self._right_of_way.claims:
            is_crossed = robot is self._right_of_way.yields_to
            if is_crossed and length(route) < Tuning.ARRIVED * self._spacing:
                return robot
            distance, along = locate(robot.path, position)
            is_ahead = is_crossed or (along > 0 and distance < 2 * robot.separation)
            if is_ahead and robot.passes(route[-1]):
                return robot
        return None

    def _conflicts(self, path: Polyline) -> tuple[set[str], bool]:
        if not self._right_of_way.neighbours or length(path) < self._spacing:
            return set(), False
        return conflicts(path, self._right_of_way, self._spacing)

    def _is_detour_good(self, route: Polyline) -> bool:
        path = self._follower.ahead
        if self.mode is not Mode.DETOUR or abs(path[-1] - route[-1]) > self._spacing / 10:
            return False
        if self._follower.off_path > Tuning.COMFORT * self._spacing:
            return False
        if self._obstacles.discs and not self._obstacles.is_passable(path):
            return False
        in_the_way, breaks_claim = self._conflicts(path)
        return not breaks_claim and in_the_way <= self._known_in_the_way

    def _start_passing(self, traffic: Traffic, robot: Neighbour) -> bool:
        """There is no room to make way, so drive the other back to where there is."""
        found = traffic.way_past(robot) if robot.can_yield else None
        if not found:
            self._drive(Mode.WAITING, (), robot.name)
            return False
        if self.mode is not Mode.PASSING:
            self._right_of_way.jump_queue()
        self._drive(Mode.PASSING, found[0], robot.name)
        self._is_passing_place = found[1]
        return True

    def _keep_passing(self, position: Point, route: Polyline) -> bool:
        right_of_way, to_go = self._right_of_way, self._follower.to_go(position)
        if not right_of_way.yields_to:
            if to_go > (Tuning.ARRIVED if self._is_passing_place else Tuning.BLOCK) * self._spacing:
                return True
            others = [robot for robot in right_of_way.neighbours if robot.name == self.other]
            if others and not self._is_passing_place:  # search on from the edge of the last window
                traffic = Traffic(self._obstacles, position, right_of_way)
                if self._start_passing(traffic, others[0]):
                    return True
        # Its turn is over. It stands for one review, while the other announces its path again.
        self._drive(Mode.WAITING, (), self.other)
        right_of_way.queue(length(route))
        right_of_way.settle(position)
        return True

    def _drive(self, mode: Mode, path: Polyline, other: str = "") -> None:
        # An unchanged path keeps its first corner, so that the intent need not be sent again.
        is_same = mode is self.mode and len(path) > 1 and path[1:] == self._follower.ahead[1:]
        if not is_same:
            self._follower.follow(path)
        self.mode, self.other = mode, other
