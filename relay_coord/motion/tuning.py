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
    """The same for a gap that another robot may be closing too. A robot can also stop within
    this share of its distance to any other, which bounds its speed without a `max_speed`."""
    STALE_REACTIONS: Final = 3
    """Reaction times after which a peer's position earns no share of the gap: a few lost poses."""
    REST_MARGIN: Final = 0.005
    """Metres short of a limit at which a robot stops, so that rounding breaks none."""
    PEER_PERIOD: Final = 0.1
    """Seconds. However often a robot is steered, it counts on no more news of others."""
    MAX_DELAY: Final = 0.4
    """Seconds by which a command or a pose may be late, or a few of them lost, without a fault."""
    CLOCK_JITTER: Final = 1e-6
    """Seconds by which a time may be rounded down. A larger step back is a restart."""
    WIDEST_DEAD_SPREAD: Final = math.radians(75)
    """Radians. Below a right angle, so that a robot can always back away from a dead one."""
    HEADING_ERROR: Final = 0.08
    """Radians that a move along a limit leaves to spare, since wheels hold no exact heading."""
    SLIDE_STEP: Final = math.radians(7.5)
    """Radians between the directions that are tried along a limit."""
    SLIDE_STEPS: Final = 5
    """Directions tried on each side: enough to clear the spread of a moving robot."""

    # A robot whose relay has died
    SPEED_UP: Final = 1.5
    """The factor by which a robot may speed up unseen: after its last pose, or until its motors
    obey."""
    SURE_REACH: Final = 1.0
    """Metres of open floor between two robots across which any radio that works is heard."""

    # Wheels
    CHANGE_GEAR: Final = math.radians(110)
    """Radians of heading error at which to reverse. Above a right angle, against dithering."""
    KEEP_TURNING: Final = math.radians(135)
    """Radians of heading error above which a turn goes on: with a late pose, the shorter way
    round can change on every call."""
    TURN_SHARE: Final = 0.45
    """Of the heading error, the share within which a turn can stop. More overshoots."""

    # Motors
    SURE_SPEED: Final = 0.2
    """Metres a second that every base obeys. The widest dead band reported is 0.13."""
    SURE_TURN_RATE: Final = 1.0
    """The same in radians a second, against 0.85. A robot turns at this rate to look round."""
    SLIP: Final = 0.4
    """The share of a move that wheels may lose, and the radians that they may veer in a metre.
    A robot that makes less than this share of a move has ignored it."""

    # Coming to rest
    LARGEST_NOISE: Final = 0.02
    """Metres. A larger change in a pose is motion."""
    LONGEST_AVERAGE: Final = 2.5
    """Seconds over which noise is averaged at most, so that a real push is soon noticed."""
    WAKE_ERRORS: Final = 3.5
    """Standard errors by which an offset must exceed the tolerance: noise rarely does."""

    # Walls and the lidar
    BODY_GAP: Final = 0.05
    """Metres between two bodies where `min_separation` does not say."""
    WALL_HORIZON: Final = 1.5
    """Metres from the body within which walls give half-planes. It bounds a step's work."""
    SCAN_MARGIN: Final = 0.02
    """Metres kept from what the lidar sees: its noise, and a corner between two beams."""
    MAP_MATCH: Final = 0.1
    """Metres within which a lidar return is put down to a mapped wall or a known robot."""
    BLIND_SECTOR: Final = math.radians(25)
    """Radians without a valid beam that make a blind sector. Posts and glints hide less."""
    VIEW_MARGIN: Final = math.radians(15)
    """Radians that the direction of travel keeps from a blind sector, for the body's width."""
    BLIND_RANGE: Final = 1.0
    """Metres round the body that a lidar's `range_min` may hide. A depth camera's hides less."""
    STANDING_TIME: Final = 2.0
    """Seconds in one spot after which a thing has stopped, not paused: a person has walked on
    by then, and a robot has turned and set off again."""
    SCAN_MEMORY: Final = 60.0
    """Seconds for which an obstacle out of sight is remembered: time to try another door."""

    # Paths. A spacing is the distance between two nodes of the search lattice.
    SPACING: Final = 0.1
    """Metres, on a map or with a lidar. A door 0.25 m wider than the robot has a free node."""
    SPACINGS_PER_SEPARATION: Final = 4
    """On the plane the lattice scales with `min_separation`, the only length there is."""
    WINDOW: Final = 30
    """Spacings from the robot to the edge of a local search, which takes a few milliseconds."""
    FENCE_NODES: Final = 120
    """Nodes along the longer side of a search of the whole fence."""
    BLOCK: Final = 10
    """Spacings along a block of a map's coarse graph, which is then 100 times smaller."""
    PAD: Final = 0.5
    """Spacings that a path keeps beyond a separation. At the limit itself a robot crawls."""
    CLAIM_PAD: Final = 0.05
    """Spacings beyond a separation within which a robot stands on another's path. Places that
    are barely a separation apart must not count."""
    ARRIVED: Final = 1.5
    """Spacings from the goal within which a robot needs nobody to make way."""
    COMFORT: Final = 2.5
    """Spacings from a fixed obstacle within which a path costs up to twice its length."""
    PUSH_COST: Final = 4.0
    """The least extra cost of a metre through another robot: a short detour is cheaper."""
    ON_PATH: Final = 2.5
    """Spacings within which a robot is on its path. Less than across the thinnest wall."""
    LOOKAHEAD: Final = 2.0
    """Spacings past a corner that a robot aims at, which rounds the corner by under one."""
    APPROACH_SHARE: Final = 0.3
    """Of the distance to go, the share within which a robot can stop. More overshoots."""

    # Right of way
    REVIEW_PERIOD: Final = 0.5
    """Seconds between looks at the traffic. Intents are sent no more often."""
    SEARCH_PERIOD: Final = 1.0
    """Seconds between searches, unless the right of way changes. It bounds the CPU."""
    AGAINST: Final = -0.3
    """The cosine below which a move runs against a claimed path. Crossing it is allowed."""
    MAX_DEPTH: Final = 12
    """Robots in a row that may make way for one another. It ends a cycle of stale intents."""
    MAKE_WAY_SPEED: Final = 3.0
    """Spacings a second at which a robot makes way, however low its own pace."""
    RETURN_TIME: Final = 10.0
    """Seconds for which it keeps that speed afterwards, to get back to where it was."""
    LEAD_HORIZON: Final = 4.0
    """Seconds of a lead robot's present velocity that count as its claimed path."""
    STALL_TIME: Final = 8.0
    """Seconds without moving after which a robot gives up its turn. A sluggish robot in its way
    has turned round and left by then."""
    RETRY_TIME: Final = 5.0
    """Seconds after which a robot without a path searches again."""
    AVOID_TIME: Final = 20.0
    """Seconds for which a robot that did not make way is taken as a fixed obstacle."""
    BLOCKED_TIME: Final = 120.0
    """Seconds without getting nearer after which a robot says "blocked", though it may still
    move. Letting several others through a corridor takes a minute."""

    # Leaving the policy's velocity, on the plane
    NEAR: Final = 1.5
    """Separations within which a robot that is out of formation is in the way."""
    OUT_OF_FORMATION: Final = 0.4
    """Separations by which two robots' offset differs from that of their resting places."""
    CLEAR_TIME: Final = 4.0
    """Seconds with nothing in the way before the policy steers again. Sooner, the links would
    pull the robot back into the same spot."""
