"""The constants from a pose to a command. Those of a robot or a network are scenario keys."""

import math
from typing import Final, final

from relay_coord.world import drivable


@final
class Tuning:
    """Each value with its unit and its reason. A share or a factor has no unit."""

    # What is asked of sensors and the network
    NOISE: Final = 0.02
    """Metres of noise in a pose or a range. A larger change is motion."""
    POSITION_ERROR: Final = 0.1
    """Metres within which two positions are the same place: a lidar's return and a mapped wall,
    a robot and its scheduled path, or two goals."""
    HEADING_ERROR: Final = 0.08
    """Radians that a move along a limit leaves to spare, since wheels hold no exact heading."""
    PEER_PERIOD: Final = 0.1
    """Seconds. However often a robot is steered, it counts on no more news of others."""
    MAX_DELAY: Final = 0.4
    """Seconds by which a command or a pose may be late, or a few of them lost, without a fault."""
    CLOCK_JITTER: Final = 1e-6
    """Seconds by which a time may be rounded down. A larger step back is a restart."""
    CLOSE_BY: Final = 1.0
    """Metres round the body. Any radio that works is heard across them, and any lidar that is
    of use sees from there on."""
    BLIND_SECTOR: Final = math.radians(25)
    """Radians without a valid beam that make a blind sector. Posts and glints hide less."""

    # What is asked of motors
    SURE_SPEED: Final = 0.2
    """Metres a second that every base obeys. The widest dead band reported is 0.13."""
    SURE_TURN_RATE: Final = 1.0
    """The same in radians a second, against 0.85. A robot turns at this rate to look round."""
    SLIP: Final = 0.4
    """The share of a move that wheels may lose, and the radians that they may veer in a metre.
    A robot that makes less than this share of a move has ignored it."""
    SPEED_UP: Final = 1.5
    """The factor by which a robot may speed up unseen: after its last pose, or until its motors
    obey."""

    # Stopping
    FIXED_GAP_SHARE: Final = 1 / 3
    """Of the gap to a fixed thing or a goal, the share within which a robot can stop. With more,
    a late pose makes it overshoot."""
    MUTUAL_GAP_SHARE: Final = 0.15
    """The same for a gap that another robot may be closing too. A robot can also stop within
    this share of its distance to any other, which bounds its speed without a `max_speed`."""
    TURN_SHARE: Final = 0.45
    """The same for a heading error."""
    STALE_REACTIONS: Final = 3
    """Reaction times after which a peer's position earns no share of the gap: a few lost poses."""
    REST_MARGIN: Final = 0.005
    """Metres short of a limit at which a robot stops, so that rounding breaks none."""
    BODY_GAP: Final = 0.05
    """Metres between two bodies where `min_separation` does not say."""
    WAKE_ERRORS: Final = 3.5
    """Standard errors by which an offset must exceed the tolerance: noise rarely does."""

    # Directions
    ANGLE_MARGIN: Final = math.radians(15)
    """Radians that a direction keeps from a boundary: from a blind sector, or a right angle."""
    BACKWARD: Final = math.pi / 2 + ANGLE_MARGIN
    """Radians beyond which one direction runs against another, and not just across it."""

    # Times, in seconds
    REVIEW_PERIOD: Final = 0.5
    """Between looks at the traffic."""
    PLAN_PERIOD: Final = 1.0
    """For which a choice of way holds, unless there is news. It bounds the CPU, Nav2's too."""
    STANDING_TIME: Final = 2.0
    """In one spot, after which a thing has stopped, not paused: a person has walked on by then,
    and a robot has turned and set off again. Noise is averaged for no longer."""
    FORESIGHT: Final = 4.0
    """Of driving, within which two robots may be in each other's way."""
    PATIENCE: Final = 5.0
    """Without a change, after which none is waited for: a robot without a path searches again,
    one that a link holds has spent its reserve, and a fleet at rest sends less."""
    STALL_TIME: Final = 8.0
    """Without moving, after which a robot gives up its turn. A sluggish robot in its way has
    turned round and left by then."""
    AVOID_TIME: Final = 20.0
    """For which a robot that did not make way is taken as a fixed obstacle."""
    DETOUR_TIME: Final = 60.0
    """To go round by another door, or to let several others through a corridor. An obstacle out
    of sight is remembered for so long, and a robot out of reach is waited for."""

    # Paths, in spacings: the distance between two nodes of the search lattice
    SPACINGS_PER_SEPARATION: Final = 4
    """On the plane the lattice scales with `min_separation`, the only length there is."""
    WINDOW: Final = 30
    """From the robot to the edge of a local search, which takes a few milliseconds."""
    BLOCK: Final = round(CLOSE_BY / drivable.SPACING)
    """The next stretch of a path, and the side of a block of a map's coarse graph."""
    COMFORT: Final = drivable.COMFORT / drivable.SPACING
    """Kept free beside a path where that costs little, so a robot that near to it is on it."""
    PAD: Final = 0.5
    """Kept beyond a separation. At the limit itself a robot crawls."""
    ARRIVED: Final = 1.5
    """From its place, within which a robot needs nobody to make way."""
    LOOKAHEAD: Final = 2.0
    """Past a corner, where a robot aims. That rounds the corner by under one spacing."""
    PUSH_COST: Final = 4.0
    """The least extra cost of a spacing through another robot: a short detour is cheaper."""
