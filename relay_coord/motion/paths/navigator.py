"""From a goal and a pace to a velocity along a path, and to the intent that announces it."""

import math

from relay_coord.geometry import Point
from relay_coord.motion.constraints.source import Situation
from relay_coord.motion.kinematics import Brakes
from relay_coord.motion.paths.follower import Follower
from relay_coord.motion.paths.manoeuvres import Manoeuvres, Mode
from relay_coord.motion.paths.progress import Progress
from relay_coord.motion.paths.right_of_way import RightOfWay
from relay_coord.motion.paths.route import Route
from relay_coord.motion.paths.surroundings import Surroundings
from relay_coord.motion.tuning import Tuning
from relay_coord.protocol.intent import MAX_POINTS, SCHEDULED, Intent
from relay_coord.world.polyline import Polyline, length, locate, point_at, split


class Navigator:
    def __init__(
        self,
        surroundings: Surroundings,
        right_of_way: RightOfWay,
        brakes: Brakes,
        may_cut: bool = True,
    ) -> None:
        self._surroundings, self._right_of_way = surroundings, right_of_way
        obstacles = surroundings.obstacles
        self._spacing = spacing = obstacles.spacing
        self._route, self._progress = Route(obstacles), Progress(spacing)
        self._follower = Follower(brakes, spacing, may_cut)
        self._manoeuvres = Manoeuvres(obstacles, right_of_way, self._follower)
        self._reviewed_at = -math.inf
        self._is_active = self._is_paused = False
        self.intent: Intent | None = None
        self.is_blocked = False
        self.obstacles: tuple[Point, ...] = ()
        """Where a scheduled path is barred."""

    @property
    def is_detouring(self) -> bool:
        """Whether anything keeps the robot from driving straight to its goal."""
        return self._manoeuvres.mode is not Mode.ROUTE or len(self._follower.ahead) > 2

    @property
    def _is_scheduled(self) -> bool:
        return self.intent is not None and self.intent.is_scheduled

    @property
    def remark(self) -> str:
        if self._is_active and not self._route.line:
            return "no path to its goal"
        if self._is_paused:
            return "waiting for something that moves"
        other = self._manoeuvres.other
        return f"{self._manoeuvres.mode.value} {other}" if other else ""

    def stand_off(self, metres: float) -> None:
        """Plan for a robot that cannot come nearer than this to its separation from another."""
        self._right_of_way.standoff = max(0.0, metres - Tuning.PAD * self._spacing / 2)

    def to_go(self, position: Point) -> float:
        return self._follower.to_go(position)

    def is_claimed(self, situation: Situation) -> bool:
        """Tell whether the robot stands on the path of one that goes first."""
        if not self._is_active and self._is_review_due(situation.now):
            self._reviewed_at = situation.now
            self._right_of_way.observe(situation.now, situation.position, situation.robots)
            self._right_of_way.settle(situation.position)
        return self._right_of_way.yields_to is not None

    def release(self) -> None:
        """Give up the goal, the path and the ticket."""
        if self._is_active or self._is_scheduled:
            self._is_active = self._is_paused = self.is_blocked = False
            self.obstacles = ()
            self._right_of_way.ticket, self.intent = math.inf, None
            self._progress = Progress(self._spacing)
            self._manoeuvres.reset()
            self._route.expire()

    def velocity_along(self, situation: Situation, path: Polyline, pace: float) -> Point:
        """Keep to a scheduled path. The schedule has settled the right of way, and any detour."""
        now, position, follower = situation.now, situation.position, self._follower
        if not self._is_scheduled:
            self.release()
        follower.follow(path)
        follower.advance(position)
        if not self._is_scheduled or self._is_review_due(now):
            seconds, self._reviewed_at = min(now - self._reviewed_at, Tuning.PLAN_PERIOD), now
            self._surroundings.update(situation)
            self._is_paused = self._surroundings.is_crossed(follower.ahead)
            is_driving = self.to_go(position) > self._spacing and not self._is_paused
            self._progress.note(seconds, position, pace, is_driving, follower.ahead)
            self.obstacles = self._surroundings.barring(follower.ahead)
            if self._progress.is_stuck and not self.obstacles:
                self.obstacles = (
                    point_at(follower.ahead, self._surroundings.obstacles.radius * 3),
                )
            self.is_blocked = bool(self.obstacles)
            near = split(follower.ahead, Tuning.WINDOW * self._spacing)[0]
            self.intent = Intent(SCHEDULED, 0, near[:MAX_POINTS])
        return 0j if self._is_paused else follower.velocity(position, pace)

    def velocity(self, situation: Situation, goal: Point, pace: float) -> Point:
        if self._is_scheduled:
            self.release()
        now, position, right_of_way = situation.now, situation.position, self._right_of_way
        is_making_way = self._manoeuvres.mode in (Mode.ASIDE, Mode.PASSING)
        if is_making_way or right_of_way.yields_to or (pace and right_of_way.is_awaited):
            # However low its own pace; as fast as still lets a review see it arrive.
            pace = max(pace, Tuning.ARRIVED * self._spacing / Tuning.REVIEW_PERIOD)
        self._follower.advance(position)
        if not self._is_active or self._is_review_due(now):
            self._review(situation, goal, pace)
        return 0j if self._is_paused else self._follower.velocity(position, pace)

    def _is_review_due(self, now: float) -> bool:
        return now >= self._reviewed_at + Tuning.REVIEW_PERIOD - Tuning.CLOCK_JITTER

    def _review(self, situation: Situation, goal: Point, pace: float) -> None:
        now, position, right_of_way = situation.now, situation.position, self._right_of_way
        seconds, self._reviewed_at = min(now - self._reviewed_at, Tuning.PLAN_PERIOD), now
        self._is_active = True
        right_of_way.observe(now, position, situation.robots)
        self._surroundings.update(situation)
        self._route.update(now, position, goal)
        route, unclaimed = self._usable_route(position)
        whole = self._route.line or route
        if self._manoeuvres.mode is not Mode.PASSING:
            right_of_way.keep_ticket(
                length(route) - unclaimed, is_goal_occupied=route[-1] != whole[-1]
            )
        is_driving = self.to_go(position) > self._spacing / 2 and not self._is_paused
        if self._progress.note(seconds, position, pace, is_driving, whole):
            self._try_otherwise(now, route)
        self.is_blocked = self._progress.is_stuck or not self._route.line
        right_of_way.settle(position)
        self._manoeuvres.choose(now, position, route, self._progress.is_held_up)
        self._is_paused = self._surroundings.is_crossed(self._follower.ahead)
        self.intent = self._intent(unclaimed)

    def _usable_route(self, position: Point) -> tuple[Polyline, float]:
        """Return the route to drive, and the metres at its end that are not to be claimed.

        No resting robot is asked to leave for good: two with the same goal would take turns.
        """
        route, unclaimed = self._route.line or (position, position), 0.0
        for robot in self._right_of_way.neighbours:
            from_goal, is_resting = abs(robot.position - route[-1]), robot.rank.ticket == math.inf
            if is_resting and from_goal < robot.separation / 2:
                short = robot.separation + 3 * Tuning.PAD * self._spacing + from_goal
                return split(route, length(route) - short)[0], 0.0
            if is_resting and from_goal < robot.separation + Tuning.PAD * self._spacing:
                unclaimed = robot.separation
        return route, unclaimed

    def _try_otherwise(self, now: float, route: Polyline) -> None:
        """After a stall, go round whoever has not made way, and let the others go first."""
        if self._right_of_way.ticket == math.inf:
            return
        next_stretch = split(self._follower.ahead, Tuning.LOOKAHEAD * self._spacing)[0]
        for robot in self._right_of_way.neighbours:
            if not robot.path and locate(next_stretch, robot.position)[0] < robot.separation:
                self._surroundings.avoid(now, robot)
        self._right_of_way.queue(length(route))
        self._manoeuvres.reset()
        self._route.expire()

    def _intent(self, unclaimed: float) -> Intent | None:
        rank, path = self._right_of_way.rank, self._follower.corners
        if rank.ticket == math.inf or not self._right_of_way.neighbours:
            return None
        is_final = self._manoeuvres.mode in (Mode.ROUTE, Mode.DETOUR) and len(path) <= MAX_POINTS
        if is_final and unclaimed and path:
            path = split(path, length(path) - unclaimed)[0]
        return Intent(rank.ticket, rank.depth, path[:MAX_POINTS], is_final)
