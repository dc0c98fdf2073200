"""When to send Nav2 a goal, and when to cancel.

A goal that is sent on a topic gets its id from Nav2, so the relay takes the newest goal that
appears in the action's status list afterwards for its own.
"""

import math
from collections.abc import Mapping
from enum import Enum, auto

from relay_coord.geometry import Point, Pose

OUT_OF_DATE = 0.1
"""Metres by which the wanted point must have moved. Each new goal makes Nav2 plan again."""
OUT_OF_DATE_SHARE = 0.25
"""It must also have moved by this share of the way that is still to go."""
DISPLACED = 0.5
"""Metres from a goal that was reached. It is twice Nav2's default `xy_goal_tolerance`."""
GOAL_PERIOD, CANCEL_PERIOD = 1.0, 0.2
ANSWER_TIMEOUT, RETRY_AFTER = 3.0, 5.0
CANCEL_FOR = 2.0
"""Seconds after which new goals are the operator's, and are left alone."""

NOT_RUNNING = "blocked: Nav2 is not running"
NO_ANSWER = "blocked: Nav2 does not take its goal"
FAILED = "blocked: Nav2 gave up its goal"


class GoalState(Enum):
    ACTIVE = auto()
    SUCCEEDED = auto()
    FAILED = auto()


class Nav2Goals:
    def __init__(self) -> None:
        self.trouble = ""
        self._wanted: Pose | None = None
        self._here = 0j
        self._states: Mapping[bytes, GoalState] = {}
        self._sent: Pose | None = None
        self._sent_at = self._cancelled_at = self._failed_at = -math.inf
        self._before_sending: frozenset[bytes] | None = None
        """The ids that were known when the last goal was sent, until a new one has appeared."""
        self._own: bytes | None = None
        self._has_preempted = False
        self._to_cancel: set[bytes] = set()
        self.rearm()

    @property
    def is_cancelled(self) -> bool:
        """Whether, as far as Nav2 has said, no goal is on its way or being driven to."""
        return self._before_sending is None and GoalState.ACTIVE not in self._states.values()

    def want(self, goal: Pose, here: Point) -> None:
        self._wanted, self._here = goal, here
        self.rearm()

    def want_none(self) -> None:
        self._wanted, self._sent, self.trouble = None, None, ""

    def rearm(self) -> None:
        """Let the next cancellation begin a new CANCEL_FOR seconds."""
        self._cancelling_since: float | None = None
        self._to_cancel.clear()

    def wait_for_nav2(self) -> None:
        """Note that Nav2 cannot be reached. When it is back, a goal or a cancellation is due."""
        self._sent, self.trouble = None, NOT_RUNNING if self._wanted else ""
        self.rearm()

    def hear_states(self, now: float, states: Mapping[bytes, GoalState]) -> None:
        """Take the action's status list, oldest goal first."""
        had_failed, self._states = self._own_state is GoalState.FAILED, states
        known = self._before_sending
        if known is not None and (new := [goal for goal in states if goal not in known]):
            self._own, self._before_sending, had_failed = new[-1], None, False
            if self._wanted is None:  # it was on its way when the relay stopped
                self._to_cancel.add(self._own)
        if self._own_state is GoalState.FAILED and not had_failed:
            self._failed_at = now

    def goal_to_send(self, now: float) -> Pose | None:
        """Return a goal if one is due, and take it as sent."""
        if self._wanted is None or not self._is_due(now, self._wanted.position):
            return None
        self._sent, self._sent_at = self._wanted, now
        self._has_preempted = self._own_state is GoalState.ACTIVE
        self._own, self._before_sending = None, frozenset(self._states)
        return self._sent

    def should_cancel(self, now: float) -> bool:
        """Tell whether to cancel all goals now, and take that as done."""
        if self._wanted is not None:
            return False
        is_first = self._cancelling_since is None
        if self._cancelling_since is None:
            self._cancelling_since = now
        active = {goal for goal, state in self._states.items() if state is GoalState.ACTIVE}
        if now - self._cancelling_since <= CANCEL_FOR:
            self._to_cancel |= active
        self._to_cancel &= active
        if is_due := is_first or bool(
            self._to_cancel and now - self._cancelled_at >= CANCEL_PERIOD
        ):
            self._cancelled_at = now
        return is_due

    @property
    def _own_state(self) -> GoalState | None:
        return self._states.get(self._own) if self._own else None

    def _is_due(self, now: float, wanted: Point) -> bool:
        age, state = now - self._sent_at, self._own_state
        if age < GOAL_PERIOD:
            return False
        if self._sent is None:
            self.trouble = ""
            return abs(wanted - self._here) > OUT_OF_DATE
        to_go, moved = abs(self._sent.position - self._here), abs(self._sent.position - wanted)
        if state is None and self._own is None:
            self.trouble = NO_ANSWER if age > ANSWER_TIMEOUT else self.trouble
            return age > ANSWER_TIMEOUT
        if state is GoalState.FAILED:
            self.trouble = FAILED
            return now - self._failed_at > RETRY_AFTER
        self.trouble = ""
        # A goal that preempts another is reported as reached if the old path ends just then.
        if state is GoalState.SUCCEEDED and self._has_preempted and to_go > OUT_OF_DATE:
            return True
        # A goal is dropped from the list some time after its end, or when Nav2 restarts.
        is_displaced = state is not GoalState.ACTIVE and to_go > DISPLACED
        return is_displaced or moved > max(OUT_OF_DATE, OUT_OF_DATE_SHARE * to_go)
