"""Decide who waits for whom, given everybody's path.

Robots are added one by one to a list of turns, in each of which one robot enters its next stage.
For the new robot, (turns taken, its own stage) is a grid whose free cells keep it linked to an
earlier robot and clear of all of them. A monotone way through that grid merges it into the list.
Tracing links is slow, so the grid starts from estimates, and only cells on the way are checked.
"""

import math
from collections.abc import Callable, Iterator, Mapping
from functools import cache, partial
from itertools import chain, groupby, pairwise
from typing import NamedTuple

import numpy as np

from relay_coord.protocol.itinerary import MAX_STAGES
from relay_coord.schedule.leg import Leg, LinkDrop, Uplink, untimed
from relay_coord.schedule.site import Site
from relay_coord.world.polyline import Polyline, length, spaced

STAGE_LENGTH = 0.2
"""Metres, at most; more only on a path that is too long for that."""
ESTIMATE_EVERY = 4
"""Stages between the lines that give the first estimates."""
LOOKAHEAD = 14
"""Stages by which a parent may be early or late before anybody has to wait."""
MOST_TRIES = 25
"""Ways through one grid that may prove false before the search gives up."""


class Way(NamedTuple):
    """The cells on a way through the grid, and when each is entered at full speed."""

    rows: np.ndarray
    columns: np.ndarray
    times: np.ndarray


def stage_points(path: Polyline) -> np.ndarray:
    return spaced(path, min(math.ceil(length(path) / STAGE_LENGTH) + 1, MAX_STAGES))


def timed(site: Site, paths: Mapping[str, Polyline]) -> Leg:
    """Return the leg in which each robot drives its path, and the others stand."""
    paths = {name: paths.get(name, (start,)) for name, start in site.starts.items()}
    points = {name: stage_points(path) for name, path in paths.items()}
    margins = cache(partial(_Margins, site, points))
    # Robots that drive in close file leave no room to add another between them.
    for keeps_gaps in (False, True):
        leg, left = Leg(paths, points), list(paths)[1:]
        turns = _Turns(site, leg, margins, keeps_gaps)
        while name := next(
            chain(filter(turns.add_linked, left), filter(turns.add_unlinked, left)), ""
        ):
            left.remove(name)
        if not left:
            leg.turns = turns.names
            return leg
    reason = "no order was found in which it passes the others"
    remedy = "start the relays in the order of their links, or write `links: auto`"
    name = next((name for name in left if name in site.scenario.relay_named), left[0])
    return untimed(site.starts, paths, LinkDrop(name, paths[name][0], False, False, reason, remedy))


class _Margins:
    """A link's margin for each stage of the parent and of the child: estimated, until checked."""

    def __init__(
        self, site: Site, points: Mapping[str, np.ndarray], name: str, parent: str
    ) -> None:
        self._site, self._ends = site, (name, parent)
        self._own, self._theirs = points[name], points[parent]
        rows, columns = (_nearest_sample(len(each)) for each in (self._theirs, self._own))
        (rows, row_of), (columns, column_of) = (np.unique(n, False, True) for n in (rows, columns))
        estimates = site.margin(name, self._own[columns], parent, self._theirs[rows, None])
        self.values = estimates[row_of][:, column_of]
        self._is_checked = np.zeros(self.values.shape, bool)
        self.check(np.full(len(self._own), len(self._theirs) - 1), np.arange(len(self._own)))

    def check(self, rows: np.ndarray, columns: np.ndarray) -> None:
        is_new = ~self._is_checked[rows, columns]
        rows, columns = np.divmod(
            np.unique((rows * len(self._own) + columns)[is_new]), len(self._own)
        )
        (name, parent), own, theirs = self._ends, self._own[columns], self._theirs[rows]
        self.values[rows, columns] = self._site.worst_margin(name, own, parent, theirs)
        self._is_checked[rows, columns] = True

    def proves(self, rows: np.ndarray, columns: np.ndarray, reserve: float) -> np.ndarray:
        return self._is_checked[rows, columns] & (self.values[rows, columns] >= reserve)

    def widened(self, uplinks: list[Uplink], reserve: float) -> Iterator[Uplink]:
        """Stretch each window by up to LOOKAHEAD both ways, as far as the link holds."""
        stages, firsts, lasts = np.array([(u.stage, u.first, u.last) for u in uplinks]).T
        steps, top = np.arange(1, LOOKAHEAD + 1), len(self._theirs) - 1
        rows = np.stack([firsts[:, None] - steps, lasts[:, None] + steps]).clip(0, top)
        columns = np.broadcast_to(stages[:, None], rows.shape)
        self.check(rows.ravel(), columns.ravel())
        less, more = np.cumprod(self.values[rows, columns] >= reserve, axis=2).sum(axis=2).tolist()
        for uplink, back, ahead in zip(uplinks, less, more, strict=True):
            yield uplink._replace(
                first=max(uplink.first - back, 0), last=min(uplink.last + ahead, top)
            )


class _Turns:
    def __init__(
        self, site: Site, leg: Leg, margins: Callable[[str, str], _Margins], keeps_gaps: bool
    ) -> None:
        """With `keeps_gaps`, whoever has furthest to go drives as far as it can first."""
        self._site, self._leg, self._margins, self._keeps_gaps = site, leg, margins, keeps_gaps
        self.names: list[str] = []
        self._times = np.zeros(1)
        self._stages = {site.first_base: np.zeros(1, int)}
        """Each robot's stage before the first turn, and after each."""

    def add_linked(self, name: str) -> bool:
        """Merge a robot in so that it keeps the largest reserve that it can, if it can keep any."""
        site, (clear, conflicts) = self._site, self._clear_cells(name)
        joined = [site.first_base, *reversed(self._leg.uplinks)]
        usual = [n for n in joined if n in (site.first_base, site.parents.get(name))]
        for reserve in site.reserves if self._way(name, clear) else ():
            for parents in (usual, joined) if usual != joined else (usual,):
                links = {parent: self._margins(name, parent) for parent in parents}
                if way := self._linked_way(name, clear, links, reserve):
                    self._link(name, way, links, reserve)
                    self._merge(name, way, conflicts)
                    return True
        return False

    def add_unlinked(self, name: str) -> bool:
        clear, conflicts = self._clear_cells(name)
        if way := self._way(name, clear):
            self._leg.drops[name] = self._drop(name, way)
            self._merge(name, way, conflicts)
        return bool(way)

    def _clear_cells(self, name: str) -> tuple[np.ndarray, dict[str, np.ndarray]]:
        conflicts = {other: self._conflicts(name, other) for other in self._stages}
        return ~np.bitwise_or.reduce([self._cells(*each) for each in conflicts.items()]), conflicts

    def _conflicts(self, name: str, other: str) -> np.ndarray:
        """Tell for each stage of the other and of this robot whether the two come too near."""
        site, theirs, own = self._site, self._leg.points[other], self._leg.points[name]
        distances, least = np.abs(theirs[:, None] - own), site.separation(name, other)
        needed = np.full(distances.shape, least)
        if least:
            # One that waits on its way stands less exactly than one at an end of its path.
            needed[1:-1, 1:-1] += site.error(name) + site.error(other)
            short = max(site.stops_short(name), site.stops_short(other))
            ending = min(least + short, max(least, min(distances[0, 0], distances[-1, -1])))
            needed[-1, 1:] = needed[1:, -1] = ending
        return distances < np.minimum(
            needed, distances[0, 0] if distances[0, 0] < least else np.inf
        )

    def _cells(self, other: str, matrix: np.ndarray) -> np.ndarray:
        """Return a row of bits for each turn, from a matrix with a row for each stage."""
        return np.packbits(matrix[:, ::-1], axis=1, bitorder="little")[self._stages[other]]

    def _linked_way(
        self, name: str, clear: np.ndarray, links: Mapping[str, _Margins], reserve: float
    ) -> Way | None:
        for _ in range(MOST_TRIES):
            heard = [self._cells(parent, link.values >= reserve) for parent, link in links.items()]
            if not (way := self._way(name, clear & np.bitwise_or.reduce(heard))):
                break
            rows, columns, _ = way
            for parent, link in links.items():
                theirs = self._stages[parent][rows]
                is_hopeful = link.values[theirs, columns] >= reserve
                link.check(theirs[is_hopeful], columns[is_hopeful])
                is_open = link.values[theirs, columns] < reserve
                # The next way would pass just beside a false cell, so those are checked now.
                near = theirs[is_open & is_hopeful, None] + np.arange(-LOOKAHEAD, LOOKAHEAD + 1)
                beside = np.broadcast_to(columns[is_open & is_hopeful, None], near.shape)
                link.check(near.clip(0, len(link.values) - 1).ravel(), beside.ravel())
                rows, columns = rows[is_open], columns[is_open]
            if not len(rows):
                return way
        return None

    def _way(self, name: str, free: np.ndarray) -> Way | None:
        """Return the way on which whoever is due first moves first, unless that is a dead end."""
        last = len(self._leg.points[name]) - 1
        alive, seeds = [], 1  # bit k is stage last − k, so a sum's carries fill each free run
        for row in free[::-1]:
            bits = int.from_bytes(row.tobytes(), "little") & (2 << last) - 1
            seeds &= bits
            seeds |= ((bits + seeds) ^ bits) & bits
            alive.append(seeds)
        if not seeds >> last:
            return None
        alive, times = [*alive[::-1], 0], [*self._times.tolist(), math.inf]
        step = length(self._leg.paths[name]) / max(last, 1) / self._site.speeds[name]
        is_furthest = last >= max(stages[-1] for stages in self._stages.values())
        turn, stage, own_time, delay, cells = 0, 0, 0.0, 0.0, [(0, 0, 0.0)]
        while (turn, stage) != (len(free) - 1, last):
            may_move = stage < last and alive[turn] >> last - stage - 1 & 1
            is_first = (
                is_furthest if self._keeps_gaps else own_time + step <= times[turn + 1] + delay
            )
            if may_move and (is_first or not alive[turn + 1] >> last - stage & 1):
                stage, own_time = stage + 1, max(own_time + step, times[turn] + delay)
            else:
                turn += 1
                delay = max(delay, own_time - times[turn])
            cells.append((turn, stage, max(own_time, times[turn] + delay)))
        return Way(*map(np.array, zip(*cells, strict=True)))

    def _link(self, name: str, way: Way, links: Mapping[str, _Margins], reserve: float) -> None:
        """Choose the parents along a way, and make each wait until its successor is there."""
        leg, chosen = self._leg, list(self._uplinks(way, links, reserve))
        wide = {
            parent: link.widened([uplink for uplink in chosen if uplink.parent == parent], reserve)
            for parent, link in links.items()
        }
        uplinks = leg.uplinks[name] = [next(wide[uplink.parent]) for uplink in chosen]
        leg.reserves[name] = reserve
        for old, new in pairwise(uplinks):
            if new.stage > old.stage:
                leg.wait(name, new.stage, new.parent, new.first)
                leg.wait(old.parent, old.last + 1, name, new.stage)
            else:
                leg.wait(old.parent, old.last + 1, new.parent, new.first)

    def _uplinks(self, way: Way, links: Mapping[str, _Margins], reserve: float) -> Iterator[Uplink]:
        """In each stage, keep to the parent that lasts longest. The first base wins a tie."""
        parents, (rows, columns, _) = list(links), way
        theirs = np.array([self._stages[parent][rows] for parent in parents])
        holds = np.array(
            [links[p].proves(at, columns, reserve) for p, at in zip(parents, theirs, strict=True)]
        )
        for stage, cells in groupby(range(len(rows)), columns.tolist().__getitem__):
            first, *rest = cells
            end = first + len(rest)
            while True:
                lasts = np.cumprod(holds[:, first : end + 1], axis=1).sum(axis=1)
                best, last = int(lasts.argmax()), first + int(lasts.max()) - 1
                yield Uplink(
                    stage, parents[best], int(theirs[best, first]), int(theirs[best, last])
                )
                if (first := last + 1) > end:
                    break

    def _drop(self, name: str, way: Way) -> LinkDrop:
        (rows, columns, _), site, points = way, self._site, self._leg.points
        at = {parent: points[parent][self._stages[parent][rows]] for parent in self._stages}
        own = points[name][columns]
        margins = np.max([site.margin(name, own, *parent) for parent in at.items()], axis=0)
        cell = int(np.maximum(margins, -1e-9).argmin())
        return LinkDrop(name, complex(own[cell]), bool(margins[0] < 0), bool(margins[cell] < 0))

    def _merge(self, name: str, way: Way, conflicts: Mapping[str, np.ndarray]) -> None:
        rows, columns, _ = way
        names, is_own = iter(self.names), np.diff(columns) > 0
        self.names = [name if own else next(names) for own in is_own.tolist()]
        self._times = way.times
        self._stages = {other: stages[rows] for other, stages in self._stages.items()}
        for other, conflict in conflicts.items():
            theirs, own_stages = np.nonzero(conflict)
            entered = np.searchsorted(self._stages[other], theirs)
            is_after = entered < np.searchsorted(columns, own_stages)
            self._leg.wait(name, own_stages[is_after], other, theirs[is_after] + 1)
            self._leg.wait(other, theirs[~is_after], name, own_stages[~is_after] + 1)
        self._stages[name] = columns


def _nearest_sample(count: int) -> np.ndarray:
    """Return for each stage the one whose estimate stands for it. Both ends are their own."""
    samples = np.minimum(np.round(np.arange(count) / ESTIMATE_EVERY) * ESTIMATE_EVERY, count - 1)
    samples[-1] = count - 1
    return samples.astype(int)
