"""How far a robot keeps from each of the others."""

from relay_coord.motion.tuning import Tuning
from relay_coord.scenario.model import Robot, Scenario


def lead_robots(scenario: Scenario) -> dict[str, Robot]:
    """Return the robots that carry bases. They keep no limit of ours and never make way."""
    return {base.name: base.robot for base in scenario.bases if base.robot}


def separations(scenario: Scenario, name: str) -> dict[str, float]:
    """Return the least distance, centre to centre, to each robot that this one keeps clear of."""
    least, radius = scenario.safety.min_separation, scenario.relay_named[name].robot.radius
    limits = {
        other: max(least or 0.0, radius + robot.radius + Tuning.BODY_GAP)
        for other, robot in lead_robots(scenario).items()
    }
    for relay in scenario.relays if least or scenario.map else ():
        if relay.name != name:
            limits[relay.name] = least or radius + relay.robot.radius + Tuning.BODY_GAP
    return limits


def lattice_spacing(scenario: Scenario, name: str) -> float:
    """Return the metres between the nodes on which this robot searches for paths."""
    separation, robot = scenario.safety.min_separation or 0.0, scenario.relay_named[name].robot
    if scenario.map or robot.scan_topic or not separation:
        return max(Tuning.SPACING, 3 * separation / Tuning.WINDOW)
    return separation / Tuning.SPACINGS_PER_SEPARATION
