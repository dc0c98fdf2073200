"""The constants of this package. Those that depend on the robot or network are scenario keys."""

import math
from typing import Final, final


@final
class Tuning:
    """Each value with its unit and its reason. A share or a factor has no unit."""

    # The safety filter
    FIXED_GAP_SHARE: Final = 1 / 3
    """Of the gap to a fixed thing, the share that a robot may use. With more, a late pose
    makes it overshoot."""
    MUTUAL_GAP_SHARE: Final = 0.15
    """The same for a gap that another robot may be closing too."""
    DISTANCE_SHARE: Final = 0.15
    """A robot can stop within this share of its distance to any other. That bounds the speed
    of robots without `max_speed`, which the others rely on."""
    STALE_REACTIONS: Final = 3
    """Reaction times after which a peer's position earns no share of the gap: a few lost poses."""
    REST_MARGIN: Final = 0.005
    """Metres short of a limit at which a robot stops, so that rounding breaks none."""
    PEER_PERIOD: Final = 0.1
    """Seconds. However often a robot is steered, it counts on no more news of others."""
    WIDEST_DEAD_SPREAD: Final = math.radians(75)
    """Radians. Below a right angle, so that a robot can always back away from a dead one."""
    HEADING_ERROR: Final = 0.08
    """Radians that a move along a limit leaves to spare, since wheels hold no exact heading."""
    SLIDE_STEP: Final = math.radians(7.5)
    """Radians between the directions that are tried along a limit."""
    SLIDE_STEPS: Final = 5
    """Directions tried on each side: enough to clear the spread of a moving robot."""

    # A robot whose relay has died
    WATCHDOG_GRACE: Final = 0.4
    """Seconds beyond a step that the watchdog waits, so that a late command stops nothing."""
    UNSEEN_DRIVE: Final = 0.4
    """Seconds of driving for a few lost poses and the watchdog's next look at its clock."""
    SPEED_UP: Final = 1.5
    """The factor by which a robot may speed up after its last pose."""
    SPEED_MEMORY: Final = 2.0
    """Seconds over which a speed is forgotten. A robot that pauses to turn sets off again."""

    # Wheels
    CHANGE_GEAR: Final = math.radians(110)
    """Radians of heading error at which to reverse. Above a right angle, against dithering."""
    KEEP_TURNING: Final = math.radians(135)
    """Radians of heading error above which a turn goes on: with a late pose, the shorter way
    round can change on every call."""
    TURN_SHARE: Final = 0.45
    """Of the heading error, the share within which a turn can stop. More overshoots."""

    # Coming to rest
    LARGEST_NOISE: Final = 0.02
    """Metres. A larger jump in a pose is motion."""
    LONGEST_AVERAGE: Final = 2.5
    """Seconds over which noise is averaged at most, so that a real push is soon noticed."""
    WAKE_ERRORS: Final = 3.5
    """Standard errors by which an offset must exceed the tolerance: noise rarely does."""
