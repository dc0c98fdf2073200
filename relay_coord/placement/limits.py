"""Refuse safety limits that the fleet could not meet at rest, or get back to from its start."""

import heapq
import math
from collections.abc import Callable

import numpy as np
from scipy.spatial import cKDTree

from relay_coord.errors import InputError
from relay_coord.scenario.model import Scenario
from relay_coord.scenario.site import written
from relay_coord.world.fence import Fence

_ROUNDING = 1e-6
"""The fraction by which a computed resting place may seem to break a limit that it just meets."""


def check_limits(
    scenario: Scenario, rest: np.ndarray, relays_needed: Callable[[], int | None] | None = None
) -> None:
    """Raise InputError for the first limit that cannot be met.

    `rest` is (relays + bases, 2): where everybody comes to rest, in the order of Scenario.starts.
    On a map, `relays_needed` says how many relays would keep the links short enough.
    """
    safety, relay_rest = scenario.safety, rest[: len(scenario.relays)]
    if safety.geofence is not None:
        check_fence_shape(scenario)
        _check_inside(scenario, Fence(safety.geofence), relay_rest)
    if safety.max_link_length is not None:
        _check_links(scenario, safety.max_link_length, rest, relays_needed)
    if safety.min_separation is not None and len(scenario.relays) > 1:
        _check_radii(scenario, safety.min_separation)
        if not any(base.is_mobile for base in scenario.bases):  # a lead robot makes room
            _check_separation(scenario, safety.min_separation, relay_rest)
        _check_starts(scenario)


def _refusal(scenario: Scenario, key: str, reason: str) -> InputError:
    return InputError(f"{scenario.source}: safety.{key}: {reason}")


def check_fence_shape(scenario: Scenario) -> None:
    fence = Fence(scenario.safety.geofence or ())
    if crossing := fence.crossing():
        one, other = (f"from {written(a)} to {written(b)}" for a, b in crossing)
        reason = f"the edge {one} meets the edge {other}; list the corners in order round the area"
        raise _refusal(scenario, "geofence", reason)
    if abs(fence.area) <= 1e-9 * sum(abs(b - a) for a, b in fence.edges) ** 2:
        reason = "it encloses no area; give three or more corners that are not on one line"
        raise _refusal(scenario, "geofence", reason)


def _check_inside(scenario: Scenario, fence: Fence, rest: np.ndarray) -> None:
    measured, depth = 0j, -math.inf
    for relay, (x, y) in zip(scenario.relays, rest.tolist(), strict=True):
        place, radius = complex(x, y), relay.robot.radius
        if depth - abs(place - measured) >= radius:
            continue  # near enough to the last place measured to be inside as well
        measured, depth = place, fence.depth(place)
        if depth < radius * (1 - _ROUNDING) - 1e-9:
            where = (
                f"{-depth:.3g} m outside it"
                if depth < 0
                else f"{depth:.3g} m from it, less than the robot's radius of {radius:g} m"
            )
            reason = f"{relay.name} would rest at {written(place)}, {where}"
            raise _refusal(scenario, "geofence", f"{reason}; widen the fence or move the bases")


def _check_links(
    scenario: Scenario,
    limit: float,
    rest: np.ndarray,
    relays_needed: Callable[[], int | None] | None,
) -> None:
    index = {name: row for row, name in enumerate(scenario.starts)}
    ends = np.array([(index[link.a], index[link.b]) for link in scenario.links])
    lengths = np.linalg.norm(rest[ends[:, 0]] - rest[ends[:, 1]], axis=1)
    link, longest = scenario.links[int(lengths.argmax())], float(lengths.max())
    excess = longest / limit * (1 - _ROUNDING)
    if excess <= 1:
        return
    count = relays_needed() if relays_needed else relays_for_length(scenario, longest, limit)
    remedy = f"{count} relays would do" if count else "move the bases"
    if not relays_needed and not _is_even_chain(scenario):
        remedy += f" ({math.ceil(excess) - 1} more on each link)"
    raise _refusal(
        scenario,
        "max_link_length",
        f"at rest the link from {link.a} to {link.b} is {longest:.6g} m long, "
        f"over the limit of {limit:g} m; {remedy}, or raise the limit",
    )


def relays_for_length(scenario: Scenario, longest: float, limit: float) -> int:
    """Return how many relays would bring the longest link on the plane within a limit."""
    count, excess = len(scenario.relays), max(longest / limit * (1 - _ROUNDING), 1.0)
    if _is_even_chain(scenario):
        return math.ceil(excess * (count + 1)) - 1
    return count + (math.ceil(excess) - 1) * len(scenario.links)


def _check_radii(scenario: Scenario, limit: float) -> None:
    one, other = heapq.nlargest(2, scenario.relays, key=lambda relay: relay.robot.radius)
    contact = one.robot.radius + other.robot.radius
    if limit < contact * (1 - _ROUNDING):
        raise _refusal(
            scenario,
            "min_separation",
            f"{limit:g} m, centre to centre, lets {one.name} and {other.name} touch; "
            f"raise it above the sum of their radii, {contact:g} m",
        )


def _check_separation(scenario: Scenario, limit: float, rest: np.ndarray) -> None:
    distances, nearest = _nearest_others(rest)
    row = int(distances.argmin())
    fraction = distances[row] / limit * (1 + _ROUNDING)
    if fraction >= 1:
        return
    fitting = max(1, math.floor(fraction * (len(rest) + 1)) - 1)
    relays = f"{fitting} relay{'s' if fitting > 1 else ''}"
    if scenario.map:
        remedy = "the floor has no room for them all, so drop a relay or lower the limit"
    elif _is_even_chain(scenario):
        remedy = f"at most {relays} would do, or lower the limit"
    elif fraction > _ROUNDING:
        remedy = f"about {relays} would do, or change the links or lower the limit"
    else:
        remedy = "their links pull them to the same place, so change the links or drop one relay"
    raise _refusal(
        scenario,
        "min_separation",
        f"{scenario.relays[row].name} and {scenario.relays[nearest[row]].name} would rest "
        f"{round(distances[row], 9):.6g} m apart, under the limit of {limit:g} m; {remedy}",
    )


def _check_starts(scenario: Scenario) -> None:
    """Robots that start too close are steered apart, unless they overlap."""
    starts = np.array([(relay.position.real, relay.position.imag) for relay in scenario.relays])
    radii = np.array([relay.robot.radius for relay in scenario.relays])
    distances, nearest = _nearest_others(starts)
    overlapping = (distances == 0) | (distances < (radii + radii[nearest]) * (1 - _ROUNDING))
    if overlapping.any():
        row = int(overlapping.argmax())
        raise _refusal(
            scenario,
            "min_separation",
            f"{scenario.relays[row].name} and {scenario.relays[nearest[row]].name} start "
            f"{distances[row]:.3g} m apart, so they overlap and cannot be steered apart; "
            "correct their positions",
        )


def _nearest_others(points: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return each point's distance to the nearest other one, and that one's row."""
    # A tree cannot split equal points, and would compare every pair of them.
    _, first, group = np.unique(points @ [1, 1j], return_index=True, return_inverse=True)
    distances, found = cKDTree(points[first]).query(points, k=2)
    distances, nearest = distances[:, 1], first[found[:, 1] % len(first)]
    repeats = np.flatnonzero(first[group] != np.arange(len(points)))
    originals = first[group[repeats]]
    nearest[repeats], nearest[originals] = originals, repeats
    distances[repeats] = distances[originals] = 0.0
    return distances, nearest


def _is_even_chain(scenario: Scenario) -> bool:
    """Tell whether the relays rest evenly spaced on the line between two bases."""
    degrees = [len(links) for links in scenario.neighbours.values()]
    is_chain = degrees == [2] * len(scenario.relays) + [1, 1]
    return is_chain and len({link.weight for link in scenario.links}) == 1
