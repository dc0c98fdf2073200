"""Hand a leg out: each robot gets its own path and waits."""

from collections.abc import Mapping

from relay_coord.protocol.itinerary import Itinerary
from relay_coord.protocol.messages import START_GRACE
from relay_coord.scenario.model import digest
from relay_coord.schedule.leg import Leg
from relay_coord.schedule.site import Site
from relay_coord.schedule.timing import timed
from relay_coord.world.polyline import Polyline

PATIENCE = 2.0
"""Times its length at full speed that a leg out of reach may take."""


def itineraries(site: Site, leg: Leg, salt: object, starts_together: bool) -> dict[str, Itinerary]:
    """Return one for each relay, and for each lead. `salt` makes the epoch a new one."""
    scenario = site.scenario
    if scenario.is_live and leg.turns is None:  # a relay without a map cannot find its own way
        leg = timed(site, {})
    is_timed = leg.turns is not None
    paths: Mapping[str, Polyline] = {
        name: path if is_timed or not scenario.map else (path[0], path[-1])
        for name, path in leg.paths.items()
        if name in scenario.relay_named or (is_timed and scenario.base_named[name].is_mobile)
    }
    lasts = {n: len(leg.points[n] if is_timed else path) - 1 for n, path in paths.items()}
    outage = 0.0
    if scenario.radio and not leg.uplinks.keys() >= paths.keys() & scenario.relay_named.keys():
        outage = PATIENCE * leg.seconds(site.speeds) + START_GRACE * scenario.dead_after
    epoch = 1 + digest((salt, paths))
    return {
        name: Itinerary(
            epoch,
            path,
            lasts,
            {other: tuple(needed.tolist()) for other, needed in leg.waits.get(name, {}).items()},
            is_timed,
            starts_together and scenario.radio is not None,
            outage,
            name in leg.uplinks,
        )
        for name, path in paths.items()
    }
