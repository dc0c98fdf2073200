"""Where each relay should stand, and the route that joins those places."""

from dataclasses import dataclass

from relay_coord.geometry import Point


@dataclass(frozen=True)
class Branch:
    """An unbranched run of the link tree, ordered away from the first base.

    It leads from a base or junction to the next base, junction or leaf.
    """

    names: tuple[str, ...]
    """The relays along it, and both its ends."""
    legs: tuple[tuple[Point, ...], ...]
    """legs[k] is the polyline driven from the place of names[k] to that of names[k + 1].

    At a base it ends on the nearest point that a relay can reach.
    """

    @property
    def route(self) -> tuple[Point, ...]:
        """All the legs as one polyline."""
        return (self.legs[0][0], *(point for leg in self.legs for point in leg[1:]))


@dataclass(frozen=True)
class Placement:
    places: dict[str, Point]
    """By relay."""
    branches: tuple[Branch, ...]
    """A branch comes after the one that leads to it."""
