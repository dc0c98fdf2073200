"""When the survivors of a death drive to new places without guarding their links."""

from collections.abc import Mapping

from relay_coord.agent.navigation.route_follower import outage_seconds
from relay_coord.geometry import Point
from relay_coord.placement.fleet_state import FleetState
from relay_coord.placement.floor import Floor
from relay_coord.placement.link_budget import GOOD_MARGIN, link_budgets
from relay_coord.scenario.model import Scenario
from relay_coord.world.polyline import length


def outage_after_death(
    floor: Floor, living: Scenario, state: FleetState, places: Mapping[str, Point]
) -> float:
    """Return the seconds that the drive may take, or 0 if the links are worth guarding on the way.

    A chain that is down, or nearly so, gains nothing by waiting for escorts. And its relays would
    take each other for dead at every shadow.
    """
    starts = state.living(living)
    links = link_budgets(living, living.links, starts | state.bases(living))
    if all((link.margin or 0.0) >= GOOD_MARGIN for link in links):
        return 0.0
    return max(
        outage_seconds(relay.robot, length(floor.leg(starts[relay.name], places[relay.name])))
        for relay in living.relays
    )
