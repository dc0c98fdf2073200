"""Which constraint sources a scenario gives a robot."""

import math

from relay_coord.motion.coasting import Coasting
from relay_coord.motion.constraints.fence import FenceConstraints
from relay_coord.motion.constraints.links import LinkConstraints
from relay_coord.motion.constraints.robots import RobotConstraints
from relay_coord.motion.constraints.scan import ScanConstraints
from relay_coord.motion.constraints.source import ConstraintSource
from relay_coord.motion.constraints.walls import WallConstraints
from relay_coord.motion.kinematics import Brakes, reaction_time
from relay_coord.motion.lidar.scan_map import ScanMap
from relay_coord.motion.separation import separations
from relay_coord.scenario.model import Scenario
from relay_coord.world.fence import Fence


def constraint_sources(
    scenario: Scenario, name: str, period: float, coasting: Coasting, scans: ScanMap | None
) -> list[ConstraintSource]:
    robot, safety = scenario.relay_named[name].robot, scenario.safety
    brakes = Brakes(reaction_time(robot, period), robot.max_acceleration)
    longest_stop = brakes.distance(robot.max_speed) if robot.max_speed else math.inf
    sources: list[ConstraintSource] = []
    if scans:
        sources.append(ScanConstraints(scans, robot, longest_stop))
    if limits := separations(scenario, name):
        sources.append(RobotConstraints(scenario, limits, period, coasting))
    if safety.max_link_length:
        sources.append(LinkConstraints(scenario, safety.max_link_length, period))
    if safety.geofence:
        sources.append(FenceConstraints(Fence(safety.geofence), robot.radius))
    if scenario.floor_map:
        sources.append(WallConstraints(scenario.floor_map, robot.radius, longest_stop))
    return sources
