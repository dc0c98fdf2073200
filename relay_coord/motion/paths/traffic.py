"""Searches among the living robots nearby.

A claimed path is a one-way street on which nobody else may stop. Robots themselves only cost
extra to drive through, since those of lower rank will make way and the others will move on.
"""

import math

import numpy as np

from relay_coord.geometry import Point
from relay_coord.motion.paths.lattice import Lattice
from relay_coord.motion.paths.obstacles import Obstacles
from relay_coord.motion.paths.right_of_way import Neighbour, RightOfWay
from relay_coord.motion.tuning import Tuning
from relay_coord.world.drivable import Disc
from relay_coord.world.polyline import Polyline, distances, locate, sampled, split

_AGAINST = math.cos(Tuning.BACKWARD)


class Traffic:
    """One moment's traffic on a lattice round the robot."""

    def __init__(self, obstacles: Obstacles, position: Point, right_of_way: RightOfWay) -> None:
        self._obstacles, self._position, self._right_of_way = obstacles, position, right_of_way
        self._lattice = lattice = Lattice.around(
            obstacles, position, obstacles.spacing, Tuning.WINDOW
        )
        self._pad = pad = Tuning.PAD * obstacles.spacing
        self._bodies: list[Disc] = []
        self._soft_costs = lattice.costs.copy()
        self._is_taken = np.zeros(len(lattice.points), bool)
        for robot in right_of_way.neighbours:
            self._bodies.append((robot.position, robot.separation + pad))
            depth = 1 - abs(lattice.points - robot.position) / (robot.separation + 2 * pad)
            self._is_taken |= depth > 0
            self._soft_costs += Tuning.PUSH_COST * np.clip(5 * depth, 0, 1 + 2 * depth.clip(0))
        costs, moves = self._soft_costs.copy(), lattice.graph.edges.tocoo()
        steps = lattice.points[moves.col] - lattice.points[moves.row]
        banned = np.zeros(len(steps), bool)
        self._is_claimed = np.zeros(len(lattice.points), bool)
        for robot in right_of_way.claims:
            distance, direction = distances(robot.path, lattice.points)
            self._is_claimed |= distance < robot.separation + 2 * pad
            is_street = distance < robot.separation + pad
            onto = np.flatnonzero(is_street[moves.col])
            banned[onto] |= _is_against(steps[onto], direction[moves.col[onto]], _AGAINST)
            costs[is_street] += 0.5
            if locate(robot.path, position)[0] < robot.separation + pad:
                costs[self._body(robot.position, robot.separation)] = np.inf
        self._search = lattice.search(position, costs, banned)

    def way_along(self, route: Polyline) -> Polyline | None:
        """Return the route with its near part replaced by one that respects the claims."""
        aim, rest = self._leaving_point(route)
        path = self._search.path_to_point(aim, self._bodies + self._streets())
        return path and path + rest[1:]

    def way_aside(self, route: Polyline) -> Polyline | None:
        """Return a path off all claims, to a spot from which the route can be taken up again."""
        lattice, aim = self._lattice, self._leaving_point(route)[0]
        extra = 0.2 * abs(lattice.points - aim) + self._is_taken * 5 * lattice.spacing
        can_return = self._can_return(aim)
        node = self._search.best(can_return & ~self._is_claimed, extra)
        if node is None:  # drive on ahead of the other, and look again from there
            node = self._search.best(can_return & lattice.is_edge)
        return None if node is None else self._search.path_to(node, self._bodies)

    def way_past(self, robot: Neighbour) -> tuple[Polyline, bool] | None:
        """Return a path that drives another robot back, and whether two can pass at its end."""
        lattice = self._lattice
        search = lattice.search(self._position, self._soft_costs)
        closed = np.where(self._body(robot.position, robot.separation), np.inf, lattice.costs)
        is_beyond = np.isfinite(closed) & ~lattice.search(self._position, closed).is_reached
        room = self._obstacles.clearance(lattice.points) - self._obstacles.radius
        is_wide = room >= robot.separation + 3 * self._pad
        for among, is_enough in (
            (is_beyond & ~self._is_claimed & is_wide, True),
            (is_beyond & lattice.is_edge, False),
            (~self._is_claimed & self._is_beside(robot), True),
        ):
            if (node := search.best(among)) is not None:
                return search.path_to(node, self._bodies), is_enough
        return None

    def _streets(self) -> list[Disc]:
        """Cover the claimed paths with discs, so that smoothing cuts no corner through one."""
        reach = 2 * Tuning.WINDOW * self._lattice.spacing
        return [
            (point, robot.separation + self._pad)
            for robot in self._right_of_way.claims
            for point in sampled(split(robot.path, reach)[0], robot.separation / 2).tolist()
        ]

    def _is_beside(self, robot: Neighbour) -> np.ndarray:
        """Tell which nodes lie neither beyond the end of a claim nor behind its start."""
        if not robot.path:
            return np.ones(len(self._lattice.points), bool)
        points = self._lattice.points
        to_ends = np.minimum(abs(points - robot.path[0]), abs(points - robot.path[-1]))
        return distances(robot.path, points)[0] < to_ends - 1e-6

    def _can_return(self, aim: Point) -> np.ndarray:
        """Tell from which nodes `aim` can be reached once the others have stopped for good."""
        costs = self._lattice.costs.copy()
        for robot in self._right_of_way.claims:
            if robot.is_final and abs(robot.path[-1] - aim) > robot.separation + self._pad:
                costs[abs(self._lattice.points - robot.path[-1]) < robot.separation] = np.inf
        if np.isfinite(costs).all() or not self._lattice.nodes_at(aim, costs):
            return np.isfinite(costs)
        return self._lattice.search(aim, costs).is_reached

    def _leaving_point(self, route: Polyline) -> tuple[Point, Polyline]:
        """Return where the route leaves the lattice or ends, and the route from there."""
        step = self._lattice.spacing
        reach = (Tuning.WINDOW - 2) * step
        points = sampled(split(route, 2 * reach)[0], step)
        is_outside = np.append(abs(points - self._position) > reach, True)
        first = int(is_outside.argmin())
        aim = complex(points[max(first + int(is_outside[first:].argmax()) - 1, 0)])
        rest = split(route, locate(route, aim)[1] + 1e-9)[1]
        return rest[0], rest

    def _body(self, centre: Point, separation: float) -> np.ndarray:
        """Tell which nodes are too near another robot, and nearer than this one is now."""
        limit = min(separation + self._pad, abs(centre - self._position))
        return abs(self._lattice.points - centre) < limit


def conflicts(path: Polyline, right_of_way: RightOfWay, spacing: float) -> tuple[set[str], bool]:
    """Return the robots that stand on the near part of a path, and whether it breaks a claim."""
    near, pad = split(path, Tuning.WINDOW * spacing)[0], Tuning.PAD * spacing
    points = sampled(near, spacing)
    steps = np.diff(points)
    in_the_way, breaks_claim = set(), False
    for robot in right_of_way.neighbours:
        gaps = abs(points - robot.position)
        if gaps[1:].min() < min(robot.separation + pad, gaps[0]):
            in_the_way.add(robot.name)
    for robot in right_of_way.claims:
        distance, direction = distances(robot.path, points)
        is_against = _is_against(steps, direction[1:], 2 * _AGAINST)
        breaks_claim |= bool((is_against & (distance[1:] < robot.separation)).any())
        breaks_claim |= robot.name in in_the_way and distance[0] < robot.separation + pad
    return in_the_way, breaks_claim


def _is_against(steps: np.ndarray, directions: np.ndarray, cosine: float) -> np.ndarray:
    return (steps * directions.conj()).real < cosine * abs(steps)
