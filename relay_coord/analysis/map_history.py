"""A growing map in a recording: each message holds only how it differs from the one before."""

import json

from relay_coord.errors import InputError
from relay_coord.world.occupancy import OccupancyMap
from relay_coord.world.slam_map import aligned

MAP_CHANGES = "/relay_coord/map_changes"


def encode_change(old: OccupancyMap | None, new: OccupancyMap) -> str:
    return json.dumps({"after": old and old.digest, "xor": _xor(old, new).to_text()})


def decode_change(old: OccupancyMap | None, text: str) -> OccupancyMap:
    try:
        change = json.loads(text)
        after, difference = change["after"], OccupancyMap.from_text(change["xor"])
    except (ValueError, TypeError, KeyError, RecursionError):
        raise InputError("a change of the map is damaged") from None
    if after != (old and old.digest):
        raise InputError("a change of the map is missing")
    return _xor(old, difference)


def _xor(old: OccupancyMap | None, new: OccupancyMap) -> OccupancyMap:
    if old is None:
        return new
    before = aligned(old, new.cells.shape, new.resolution, new.origin)
    return OccupancyMap(new.cells ^ before, new.resolution, new.origin)
