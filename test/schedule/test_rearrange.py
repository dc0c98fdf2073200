"""Moves of one relay at a time, and the margins that prove them."""

from itertools import pairwise

import numpy as np
import pytest
from support.floor_plans import boxes_map, chain_on_map, save_map
from support.reach import margin_between

from relay_coord import load_scenario, plan
from relay_coord.schedule.rearrange import rearranged
from relay_coord.schedule.timing import timed
from relay_coord.world.occupancy import OccupancyMap


def site_of(folder, occupancy, a, b, starts, **more):
    data = chain_on_map(save_map(occupancy, folder / "floor.yaml"), a, b, starts, policy="eap3")
    made = plan(load_scenario(data | more))
    return made.site(made.state)


def weakest_hop(site, positions):
    return min(margin_between(site.scenario, *hop) for hop in pairwise(positions.values()))


def test_relays_make_room_for_each_other_to_reach_better_places_without_a_drop(tmp_path):
    corner = boxes_map(15, 14, [(0, 2.5, 12.5, 14)], resolution=0.1)
    radio = {"wall_loss": 60, "sensitivity": -56}
    site = site_of(tmp_path, corner, 1 + 1.2j, 13.7 + 13j, [2 + 1.2j, 14 + 1j], radio=radio)
    legs = rearranged(site)
    assert weakest_hop(site, legs[-1].ends) > weakest_hop(site, site.starts) + 0.5
    for leg in legs:
        stages = dict.fromkeys(leg.points, 0)
        for name in leg.turns:
            stages[name] += 1
            at = {n: leg.points[n][stage] for n, stage in stages.items()}
            direct = {n: point for n, point in at.items() if n != "r1"}
            assert max(weakest_hop(site, at), weakest_hop(site, direct)) > 0


def test_relays_at_the_best_places_are_left_there(tmp_path):
    hall = boxes_map(20, 3, resolution=0.1)
    assert not rearranged(site_of(tmp_path, hall, 1 + 1.5j, 19 + 1.5j, [7 + 1.5j, 13 + 1.5j]))


def test_a_link_that_one_more_wall_would_break_is_judged_between_the_usual_samples(tmp_path):
    rng, cells = np.random.default_rng(0), np.zeros((60, 200))
    cells[30, 30:170] = 100 * (rng.random(140) < 0.25)
    site = site_of(tmp_path, OccupancyMap(cells, 0.1), 1 + 1j, 19 + 1j, [2 + 1j, 3 + 1j])
    a, b = (x + 1j * rng.uniform(*ys, 3000) for x, ys in ((2, (0.5, 2.5)), (18, (3.5, 5.5))))
    off = 1j * rng.uniform(-0.1, 0.1, (40, 1))
    drops = site.margin("r1", a + off, "r2", b + off) < 0
    rough, fine = (site.worst_margin("r1", a, "r2", b, each) >= 1 for each in (True, False))
    assert drops[:, fine].sum() < drops[:, rough].sum() / 2 and fine.sum() > 0.8 * rough.sum()


@pytest.mark.parametrize(("driver", "waits"), [("builtin", False), ("nav2", True)])
def test_nobody_passes_close_to_where_nav2_may_have_stopped_short(tmp_path, driver, waits):
    robot = {"radius": 0.2, "max_speed": 0.8, "driver": driver}
    hall = boxes_map(14, 6, resolution=0.1)
    site = site_of(tmp_path, hall, 1 + 1j, 13 + 1j, [8 + 5j, 1 + 3j], robot=robot)
    leg = timed(site, {"r1": (8 + 5j, 8 + 3.55j), "r2": (1 + 3j, 12 + 3j)})
    passes = int(abs(leg.points["r2"] - (8 + 3j)).argmin())
    assert (leg.waits.get("r1", {}).get("r2", [0])[-1] > passes) == waits
