"""How far a robot keeps from each of the others."""

from relay_coord.motion.nav2_goals import ARRIVED_WITHIN
from relay_coord.motion.tuning import Tuning
from relay_coord.scenario.model import Robot, Scenario
from relay_coord.world.drivable import SPACING


def lead_robots(scenario: Scenario) -> dict[str, Robot]:
    """Return the robots that carry bases. They keep no limit of ours and never make way."""
    return {base.name: base.robot for base in scenario.bases if base.robot}


def least_distance(scenario: Scenario, a: str, b: str) -> float:
    """Return the least distance between the centres of two robots; 0 if there is none."""
    leads, least = lead_robots(scenario), scenario.safety.min_separation or 0.0
    if not all(name in leads or name in scenario.relay_named for name in (a, b)):
        return 0.0
    radii = [(leads.get(name) or scenario.relay_named[name].robot).radius for name in (a, b)]
    if a in leads or b in leads:
        return max(least, sum(radii) + Tuning.BODY_GAP)
    return least or (sum(radii) + Tuning.BODY_GAP if scenario.has_walls else 0.0)


def separations(scenario: Scenario, name: str) -> dict[str, float]:
    """Return the least distance to each robot that this one keeps clear of."""
    relays = scenario.relay_named if scenario.safety.min_separation or scenario.has_walls else ()
    others = [other for other in (*lead_robots(scenario), *relays) if other != name]
    return {other: least_distance(scenario, name, other) for other in others}


def tracking_error(robot: Robot) -> float:
    """Return the metres by which a robot may be off its path, or stop short of a point."""
    of_driver = ARRIVED_WITHIN if robot.driver == "nav2" else Tuning.POSITION_ERROR
    return max(robot.goal_tolerance, of_driver)


def lattice_spacing(scenario: Scenario, name: str) -> float:
    """Return the metres between the nodes on which this robot searches for paths."""
    separation, robot = scenario.safety.min_separation or 0.0, scenario.relay_named[name].robot
    if scenario.has_walls or robot.scan_topic or not separation:
        return max(SPACING, 3 * separation / Tuning.WINDOW)
    return separation / Tuning.SPACINGS_PER_SEPARATION


def can_need_path(scenario: Scenario, name: str) -> bool:
    """Tell whether there can ever be anything that this robot has to go round."""
    has_lidar = scenario.relay_named[name].robot.scan_topic
    is_bounded = scenario.has_walls or scenario.safety.geofence
    return bool(is_bounded or has_lidar or separations(scenario, name))
