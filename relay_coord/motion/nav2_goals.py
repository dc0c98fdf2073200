"""When to send Nav2 a goal, when to cancel, and when to leave the robot to an operator.

A goal that is sent on a topic gets its id from Nav2, so the relay takes the goals that then appear
in the action's status list for its own. It disowns them before it cancels, and Nav2 aborts a goal
that is preempted. So an own goal that ends as cancelled was cancelled by somebody else.
"""

import math
from collections.abc import Mapping
from enum import Enum, auto

from relay_coord.geometry import Point, Pose
from relay_coord.motion.tuning import Tuning

ARRIVED_WITHIN = 0.25 + Tuning.POSITION_ERROR
"""Metres. 0.25 is Nav2's default `xy_goal_tolerance`."""
OUT_OF_DATE_SHARE = 0.25
"""Of the way to go, the share by which the wanted point must move: a new goal costs Nav2 a plan."""
ANSWER_TIMEOUT = 2.0
"""Seconds for which a goal or a cancellation may be on its way to Nav2."""
RETRY_WAITS = (5.0, 10.0, 30.0)
"""Seconds before a goal that was not reached is sent again. The last one repeats."""

NOT_RUNNING = "blocked: Nav2 is not running"
NO_ANSWER = "blocked: Nav2 does not take its goal"
FAILED = "blocked: Nav2 gave up its goal"
SHORT = "blocked: Nav2 ended short of its goal, which may be occupied"
TAKEN_OVER = "blocked: an operator cancelled or replaced its Nav2 goal; `resume` takes it back"


class GoalState(Enum):
    ACTIVE = auto()
    SUCCEEDED = auto()
    CANCELLED = auto()
    FAILED = auto()


class Mode(Enum):
    IDLE = auto()
    SENT = auto()
    """Nav2 has not listed the goal yet."""
    DRIVING = auto()
    ARRIVED = auto()
    BLOCKED = auto()
    """Nav2 gave up, or reported success too far from the goal."""
    TAKEN_OVER = auto()
    """Only `resume` ends this."""


class Nav2Goals:
    def __init__(self) -> None:
        self.mode = Mode.IDLE
        self._trouble = ""
        self._wanted: Pose | None = None
        self._here = self._sent = 0j
        self._sent_at = self._cancelled_at = self._retry_at = -math.inf
        self._failures = 0
        self._has_preempted = False
        self._states: Mapping[bytes, GoalState] | None = None
        self._unlisted = 0
        """Goals that were sent, and that Nav2 has not listed yet."""
        self._own: list[bytes] = []
        """The goal that was sent last, after those that it preempts."""
        self._to_cancel: set[bytes] = set()
        self._is_cancel_due = False
        self._cancel_all_until: float | None = None
        """None from `rearm` until the first cancellation."""

    @property
    def trouble(self) -> str:
        return TAKEN_OVER if self.mode is Mode.TAKEN_OVER else self._trouble

    @property
    def is_cancelled(self) -> bool:
        """Whether, as far as Nav2 has said, no goal is on its way or being driven to."""
        return not (self._unlisted or self._active)

    def want(self, goal: Pose, here: Point) -> None:
        self._wanted, self._here, self._cancel_all_until = goal, here, -math.inf

    def want_none(self) -> None:
        self._wanted, self._trouble = None, ""
        self.withdraw()

    def withdraw(self) -> None:
        """Cancel the relay's own goal. If one is still wanted, it is sent anew."""
        if self.mode is not Mode.TAKEN_OVER:
            self._is_cancel_due |= self.mode in (Mode.SENT, Mode.DRIVING)
            self._disown(Mode.IDLE)

    def rearm(self) -> None:
        """Unless a goal is wanted, cancel every goal, an operator's and those on their way too."""
        self._cancel_all_until = None

    def resume(self) -> None:
        """Take the robot back from an operator."""
        if self.mode is Mode.TAKEN_OVER:
            self.mode, self._trouble = Mode.IDLE, ""
            self._is_cancel_due |= bool(self._active)

    def wait_for_nav2(self) -> None:
        """Note that Nav2 cannot be reached. When it is back, a goal or a cancellation is due."""
        self.withdraw()
        self._trouble, self._is_cancel_due = NOT_RUNNING if self._wanted else "", False
        self.rearm()

    def hear_states(self, now: float, states: Mapping[bytes, GoalState]) -> None:
        """Take the action's status list, oldest goal first."""
        is_later, before, self._states = self._states is not None, self._states or {}, states
        # The first list is latched, and may hold the goals of an earlier relay.
        new = [goal for goal in states if goal not in before] if is_later else self._active[-1:]
        sent, others = new[: self._unlisted], new[self._unlisted :]
        self._unlisted -= len(sent)
        if self.mode not in (Mode.SENT, Mode.DRIVING):
            self._to_cancel.update(sent)
        elif sent:
            self.mode, self._own = Mode.DRIVING, self._own + sent
        is_cancelled = any(states.get(goal) is GoalState.CANCELLED for goal in self._own)
        is_replaced = is_later and any(states[goal] is GoalState.ACTIVE for goal in others)
        if is_cancelled or is_replaced:
            self._disown(Mode.TAKEN_OVER)
            if is_replaced:  # it preempts ours, and a cancellation would end it too
                self._to_cancel.clear()
        elif self.mode is Mode.DRIVING:  # in case this list tells of its end
            self._retry_at = now + RETRY_WAITS[min(self._failures, len(RETRY_WAITS) - 1)]

    def goal_to_send(self, now: float) -> Pose | None:
        """Return a goal if one is due, and take it as sent."""
        if self._wanted is None:
            return None
        self._judge_result()
        if now - self._sent_at < Tuning.PLAN_PERIOD or not self._is_due(now, self._wanted.position):
            return None
        is_repeat = not self._is_out_of_date(self._wanted.position, ARRIVED_WITHIN)
        if self.mode is Mode.SENT:
            self._trouble = NO_ANSWER
        elif not (is_repeat and self.mode is Mode.BLOCKED):
            self._trouble, self._failures = "", 0
        self._unlisted = self._unlisted + 1 if self.mode is Mode.SENT else 1
        self._own = [goal for goal in self._own if goal in self._active]
        self.mode, self._sent, self._sent_at = Mode.SENT, self._wanted.position, now
        self._has_preempted = bool(self._own)
        self._to_cancel.clear()
        return self._wanted

    def should_cancel(self, now: float) -> bool:
        """Tell whether to cancel all goals now, and take that as done."""
        if self._cancel_all_until is None:
            self._cancel_all_until, self._is_cancel_due = now + ANSWER_TIMEOUT, True
        if now <= self._cancel_all_until:
            self._to_cancel.update(self._active)
        self._to_cancel.intersection_update(self._active)
        is_unheeded = bool(self._to_cancel) and now - self._cancelled_at >= Tuning.MAX_DELAY / 2
        if is_due := self._is_cancel_due or is_unheeded:
            self._cancelled_at, self._is_cancel_due = now, False
        return is_due

    @property
    def _active(self) -> list[bytes]:
        return [goal for goal, state in (self._states or {}).items() if state is GoalState.ACTIVE]

    def _disown(self, mode: Mode) -> None:
        self._to_cancel.update(self._own)
        self.mode, self._own = mode, []

    def _judge_result(self) -> None:
        """Believe the robot's pose, not Nav2: its planner moves a goal out of an obstacle."""
        if self.mode is not Mode.DRIVING or self._states is None:
            return
        state, to_go = self._states.get(self._own[-1]), abs(self._sent - self._here)
        if state is GoalState.ACTIVE:
            self._trouble = SHORT if self._trouble == SHORT else ""
        elif state is GoalState.SUCCEEDED and self._has_preempted and to_go > Tuning.POSITION_ERROR:
            # A goal that preempts another is reported as reached if the old path ends just then.
            self._disown(Mode.IDLE)
        elif state is GoalState.SUCCEEDED and to_go <= ARRIVED_WITHIN:
            self.mode, self._trouble = Mode.ARRIVED, ""
        else:
            self.mode, self._failures = Mode.BLOCKED, self._failures + 1
            self._trouble = SHORT if state is GoalState.SUCCEEDED else FAILED

    def _is_due(self, now: float, wanted: Point) -> bool:
        is_overdue = now - self._sent_at > ANSWER_TIMEOUT
        match self.mode:
            case Mode.IDLE:
                self._trouble = ""
                # A goal that was withdrawn on its way must not be taken for the next one.
                is_away = abs(wanted - self._here) > Tuning.POSITION_ERROR
                return is_away and (is_overdue or not self._unlisted)
            case Mode.SENT:
                return is_overdue
            case Mode.DRIVING:
                return self._is_out_of_date(wanted)
            case Mode.ARRIVED:
                return abs(self._sent - self._here) > ARRIVED_WITHIN or self._is_out_of_date(wanted)
            case Mode.BLOCKED:
                return now > self._retry_at or self._is_out_of_date(wanted, ARRIVED_WITHIN)
            case Mode.TAKEN_OVER:
                return False

    def _is_out_of_date(self, wanted: Point, least: float = Tuning.POSITION_ERROR) -> bool:
        to_go = abs(self._sent - self._here)
        return abs(wanted - self._sent) > max(least, OUT_OF_DATE_SHARE * to_go)
