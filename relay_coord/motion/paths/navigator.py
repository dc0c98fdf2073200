"""From a goal to the path that the robot drives now: its route, a way aside, or none."""

import enum
import math

from relay_coord.geometry import Point
from relay_coord.motion.constraints.source import Situation
from relay_coord.motion.kinematics import Brakes
from relay_coord.motion.paths.follower import Follower
from relay_coord.motion.paths.polyline import Polyline, length, locate, split
from relay_coord.motion.paths.progress import Progress
from relay_coord.motion.paths.right_of_way import Neighbour, RightOfWay
from relay_coord.motion.paths.route import Route
from relay_coord.motion.paths.surroundings import Surroundings
from relay_coord.motion.paths.traffic import Traffic, conflicts
from relay_coord.motion.tuning import Tuning
from relay_coord.protocol.intent import MAX_POINTS, Intent


class Mode(enum.Enum):
    ROUTE = "on its route"
    DETOUR = "going round other robots"
    WAITING = "waiting for"
    ASIDE = "making way for"
    PASSING = "driving to a passing place for"


class Navigator:
    def __init__(
        self, surroundings: Surroundings, right_of_way: RightOfWay, brakes: Brakes
    ) -> None:
        self._surroundings, self._right_of_way = surroundings, right_of_way
        self._obstacles = surroundings.obstacles
        self._spacing = spacing = self._obstacles.spacing
        self._route, self._progress = Route(self._obstacles), Progress(spacing)
        self._follower = Follower(brakes, spacing)
        self._mode, self._other = Mode.ROUTE, ""
        self._reviewed_at = self._searched_at = self._made_way_at = -math.inf
        self._searched_for: object = None
        self._known_in_the_way: set[str] = set()
        self._is_passing_place = self._is_paused = False
        self._goal: Point | None = None
        self._waits_at: Point | None = None
        self._short_by = 0.0
        self.intent: Intent | None = None
        self.is_blocked = False
        self.remark = ""

    @property
    def is_detouring(self) -> bool:
        """Whether anything keeps the robot from driving straight to its goal."""
        return self._mode is not Mode.ROUTE or len(self._follower.ahead) > 2

    def to_go(self, position: Point) -> float:
        return self._follower.to_go(position)

    def path(self, position: Point) -> Polyline:
        """Return the way to the goal, whether or not the robot is free to take it now."""
        line = self._route.line
        if line and len(ahead := self._follower.ahead) > 1 and ahead[-1] == line[-1]:
            line = ahead
        return (position, *line[1:]) if line else ()

    def is_claimed(self, situation: Situation) -> bool:
        """Tell whether the robot stands on another's path."""
        if self._goal is None and situation.now >= self._reviewed_at + Tuning.REVIEW_PERIOD:
            self._reviewed_at = situation.now
            self._right_of_way.observe(situation.now, situation.position, situation.robots)
            self._right_of_way.settle(situation.position)
        return self._right_of_way.yields_to is not None

    def release(self) -> None:
        """Give up the goal, the path and the ticket."""
        self._right_of_way.ticket, self._goal, self._mode = math.inf, None, Mode.ROUTE
        self.intent, self.is_blocked, self.remark = None, False, ""
        self._follower.follow(())
        self._route.forget()

    def velocity(self, situation: Situation, goal: Point, pace: float) -> Point:
        now, position = situation.now, situation.position
        if self._mode is Mode.ASIDE or self._mode is Mode.PASSING:
            self._made_way_at = now
        is_displaced = now < self._made_way_at + Tuning.RETURN_TIME
        if pace:
            self._waits_at = None
        elif self._waits_at is None or not is_displaced:
            self._waits_at = position
        if is_displaced or self._right_of_way.yields_to or (pace and self._right_of_way.is_awaited):
            pace = max(pace, Tuning.MAKE_WAY_SPEED * self._spacing)
        self._follower.advance(position)
        if self._goal is None or now >= self._reviewed_at + 0.999 * Tuning.REVIEW_PERIOD:
            self._review(situation, goal, pace)
        return 0j if self._is_paused else self._follower.velocity(position, pace)

    def _review(self, situation: Situation, goal: Point, pace: float) -> None:
        now, position, right_of_way = situation.now, situation.position, self._right_of_way
        seconds, self._reviewed_at = min(now - self._reviewed_at, Tuning.SEARCH_PERIOD), now
        right_of_way.observe(now, position, situation.robots)
        self._surroundings.update(situation)
        self._route.update(now, position, goal)
        if self._goal is None or abs(goal - self._goal) > Tuning.ON_PATH * self._spacing:
            self._goal = goal
            self._progress.restart()
        route = self._usable_route(position)
        self._keep_ticket(route)
        self._watch_progress(now, seconds, position, pace, route)
        right_of_way.settle(position)
        self._choose_path(now, position, route)
        self._is_paused = self._surroundings.is_crossed(self._follower.ahead)
        self._announce()
        self._explain()

    def _usable_route(self, position: Point) -> Polyline:
        """Return the route, less an end that is occupied, and note how much of it not to claim."""
        self._short_by = 0.0
        if self._waits_at is not None:
            return (position, self._waits_at)
        route = self._route.line or (position, position)
        for robot in self._right_of_way.neighbours:
            from_goal = abs(robot.position - route[-1])
            clear = robot.separation + 3 * Tuning.PAD * self._spacing
            if from_goal < robot.separation / 2 and not robot.path:
                return split(route, length(route) - clear - from_goal)[0]
            if from_goal < robot.separation + self._spacing / 2 and robot.rank.ticket == math.inf:
                self._short_by = robot.separation
        return route

    def _keep_ticket(self, route: Polyline) -> None:
        if self._mode is Mode.PASSING:
            return
        to_claim = length(route) - self._short_by
        if to_claim < 1.5 * self._spacing:
            self._right_of_way.ticket = math.inf
        elif self._right_of_way.ticket == math.inf:
            self._right_of_way.queue(to_claim)

    def _watch_progress(
        self, now: float, seconds: float, position: Point, pace: float, route: Polyline
    ) -> None:
        progress, right_of_way = self._progress, self._right_of_way
        is_driving = self.to_go(position) > self._spacing / 2 and not self._is_paused
        progress.note(seconds, position, pace, is_driving, length(route))
        if length(route) < self._spacing:
            progress.restart()
        is_stalled = progress.standing_for > Tuning.STALL_TIME
        self.is_blocked = (
            not self._route.line or is_stalled or progress.no_nearer_for > Tuning.BLOCKED_TIME
        )
        is_new = progress.standing_for % Tuning.STALL_TIME < seconds
        if is_stalled and is_new and right_of_way.ticket < math.inf:
            near = split(self._follower.ahead, 2 * self._spacing)[0]
            for robot in right_of_way.neighbours:
                if locate(near, robot.position)[0] < robot.separation and not robot.path:
                    self._surroundings.avoid(now, robot)
            right_of_way.queue(length(route))
            self._mode = Mode.ROUTE
            self._route.forget()

    def _choose_path(self, now: float, position: Point, route: Polyline) -> None:
        right_of_way, follower = self._right_of_way, self._follower
        if self._mode is Mode.PASSING and self._keep_passing(position, route):
            return
        lets_by = self._must_let_by(position, route)
        in_the_way, breaks_claim = self._conflicts(route)
        if not (lets_by or in_the_way or breaks_claim):
            self._drive(Mode.ROUTE, route)
            return
        if not lets_by and self._mode is Mode.DETOUR and self._is_detour_good(route):
            return
        news = (right_of_way.yields_to and right_of_way.yields_to.name, bool(lets_by))
        is_recent = now < self._searched_at + 0.999 * Tuning.SEARCH_PERIOD
        if is_recent and news == self._searched_for and self._mode is not Mode.ROUTE:
            return
        self._searched_for, self._searched_at = news, now
        if lets_by and not right_of_way.yields_to:
            self._drive(Mode.WAITING, (), lets_by.name)
            return
        traffic = Traffic(self._obstacles, position, right_of_way)
        if not lets_by and (path := traffic.way_along(route)):
            self._drive(Mode.DETOUR, path)
            self._known_in_the_way = self._conflicts(path)[0]
        elif not right_of_way.claims:
            self._drive(Mode.ROUTE, route)
        elif not (robot := right_of_way.yields_to):
            self._drive(Mode.WAITING, (), min(right_of_way.claims, key=lambda n: n.rank).name)
        elif path := traffic.way_aside(route):
            is_same = follower.ahead and abs(follower.ahead[-1] - path[-1]) < self._spacing / 2
            if not (self._mode is Mode.ASIDE and is_same and not self._progress.standing_for > 2):
                self._drive(Mode.ASIDE, path, robot.name)
        else:
            self._start_passing(traffic, robot)

    def _must_let_by(self, position: Point, route: Polyline) -> Neighbour | None:
        """Return a robot that is to go first, because its path runs over this one's goal."""
        for robot in self._right_of_way.claims:
            distance, along = locate(robot.path, position)
            is_crossed = robot is self._right_of_way.yields_to
            if is_crossed and length(route) < 1.5 * self._spacing:
                return robot
            is_ahead = is_crossed or (along > 0 and distance < 2 * robot.separation)
            limit = robot.separation + Tuning.PAD * self._spacing / 10
            if is_ahead and locate(robot.path, route[-1])[0] < limit:
                return robot
        return None

    def _conflicts(self, path: Polyline) -> tuple[set[str], bool]:
        if not self._right_of_way.neighbours or length(path) - self._short_by < self._spacing:
            return set(), False
        return conflicts(path, self._right_of_way, self._spacing)

    def _is_detour_good(self, route: Polyline) -> bool:
        path = self._follower.ahead
        if abs(path[-1] - route[-1]) > self._spacing or self._progress.standing_for > 2:
            return False
        if self._follower.off_path > Tuning.ON_PATH * self._spacing:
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
        if self._mode is not Mode.PASSING:
            self._right_of_way.jump_queue()
            self._right_of_way.yields_to = None
        self._drive(Mode.PASSING, found[0], robot.name)
        self._is_passing_place = found[1]
        return True

    def _keep_passing(self, position: Point, route: Polyline) -> bool:
        right_of_way, to_go = self._right_of_way, self.to_go(position)
        if not right_of_way.yields_to:
            if to_go > (1.5 if self._is_passing_place else Tuning.BLOCK) * self._spacing:
                return True
            others = [robot for robot in right_of_way.neighbours if robot.name == self._other]
            if others and not self._is_passing_place:
                traffic = Traffic(self._obstacles, position, right_of_way)
                if self._start_passing(traffic, others[0]):
                    return True
        self._mode = Mode.WAITING
        self._follower.follow(())
        right_of_way.queue(length(route))
        right_of_way.settle(position)
        return False

    def _drive(self, mode: Mode, path: Polyline, other: str = "") -> None:
        is_same = mode is self._mode and path[1:] == self._follower.ahead[1:] and len(path) > 1
        if not is_same:
            self._follower.follow(path)
        self._mode, self._other = mode, other

    def _announce(self) -> None:
        right_of_way, path = self._right_of_way, self._follower.corners
        rank = right_of_way.rank
        if rank.ticket == math.inf or not right_of_way.neighbours:
            self.intent = None
            return
        is_final = self._mode in (Mode.ROUTE, Mode.DETOUR) and len(path) <= MAX_POINTS
        if is_final and self._short_by and path:
            path = split(path, length(path) - self._short_by)[0]
        self.intent = Intent(rank.ticket, rank.depth, path[:MAX_POINTS], is_final)

    def _explain(self) -> None:
        self.remark = f"{self._mode.value} {self._other}" if self._other else ""
        if self._is_paused:
            self.remark = "waiting for something that moves"
        if not self._route.line:
            self.remark = "no path to its goal"
