"""Places on maps, judged by an independent grid search and wall count."""

import json
from itertools import combinations, pairwise, product

import numpy as np
import pytest
from support.floor_plans import boxes_map, chain_on_map, floor_plan, free_points, save_map
from support.grid_baseline import cell_of, chain_power, grid_chain, link_powers, reachable_cells
from support.scenarios import chain, saved

from relay_coord import InputError, load_scenario, plan
from relay_coord.geometry import Pose
from relay_coord.placement.fleet_state import FleetState
from relay_coord.placement.link_costs import FINAL, Candidates, LinkCosts, LinkModel
from relay_coord.placement.tree_search import TOLERANCE, cheapest_choice
from relay_coord.radio.corrections import Corrections
from relay_coord.radio.model import RadioModel
from relay_coord.scenario.model import Link
from relay_coord.world.occupancy import OccupancyMap

FLOOR = floor_plan(2, 18, 12, resolution=0.1)
DOOR = [(6, 0, 6.2, 2.5), (6, 3.4, 6.2, 6)]
"""A wall across a floor of 12 m × 6 m, with a door at y = 2.95."""


@pytest.fixture
def on(tmp_path):
    def scenario(occupancy, a=1 + 1j, b=11 + 1j, starts=(1 + 3j, 2 + 3j), **more):
        return chain_on_map(save_map(occupancy, tmp_path / "map.yaml"), a, b, starts, **more)

    return scenario


def rooms(*more):
    return boxes_map(12, 6, [*DOOR, *more], resolution=0.1)


def planned(data):
    return plan(load_scenario(data))


def test_chains_are_reachable_and_need_no_more_power_than_the_grid_search(on):
    rng, excess = np.random.default_rng(0), []
    for relays in (1, 2, 2, 3, 3, 4, 5):
        a, b = free_points(FLOOR, rng, 2, apart=9)
        placement = planned(on(FLOOR, a, b, [a] * relays)).placement
        places, reachable = list(placement.places.values()), reachable_cells(FLOOR, a, 0.2)
        assert all(reachable[cell_of(FLOOR, place)] for place in places)
        (branch,) = placement.branches
        assert (
            [leg[-1] for leg in branch.legs[:-1]] == [leg[0] for leg in branch.legs[1:]] == places
        )
        way = np.concatenate([np.linspace(p, q) for p, q in pairwise(branch.route)])
        assert all(reachable[cell_of(FLOOR, point)] for point in way)
        chains = [a, *places, b], grid_chain(FLOOR, a, b, relays, a, 0.2, 2.5, 7)
        excess.append(np.subtract(*(chain_power(FLOOR, each, 2.5, 7) for each in chains)))
    assert np.median(excess) <= 0 and max(excess) < 3


@pytest.mark.parametrize("seed", range(5))
def test_lazy_search_of_a_tree_matches_trying_every_choice(seed):
    rng = np.random.default_rng(seed)
    points = np.array(free_points(FLOOR, rng, 15))
    shared = Candidates(points[3:], rng.uniform(1, 1.2, 12))
    sets = dict(zip("abc", map(Candidates.of_base, points), strict=False))
    sets |= dict.fromkeys("xyz", shared)
    links = [Link(*ends, rng.uniform(0.5, 2)) for ends in ("ax", "xy", "xb", "yz", "zc")]
    own = {name: rng.uniform(0, 50, len(each.points)) for name, each in sets.items()}
    model = LinkModel(RadioModel(), FLOOR, Corrections(), 0.5, np.inf)
    lazy, full = ([LinkCosts(model, sets[k.b], sets[k.a]) for k in links] for _ in range(2))
    for costs in full:
        costs.tighten_all(FINAL)

    def total(at):
        ends = zip(links, full, strict=True)
        between = sum(k.weight * costs.values[at[k.b], at[k.a]] for k, costs in ends)
        return between + sum(own[name][index] for name, index in at.items())

    choices = product(*(range(len(each.points)) for each in sets.values()))
    best = min(total(dict(zip(sets, choice, strict=True))) for choice in choices)
    assert total(cheapest_choice(links, lazy, own).indices) <= TOLERANCE * best


def test_a_link_is_not_threaded_through_a_gap_of_one_cell(on):
    """Through the slit, the straight line from base to base is clear."""
    slit = boxes_map(12, 6, [(6, 0, 6.2, 1), (6, 1.1, 6.2, 2.5), DOOR[1]], resolution=0.1)
    data = on(slit, 1 + 1.05j, 11 + 1.05j) | {"radio": {"exponent": 2.5, "wall_loss": 20}}
    links = [1 + 1.05j, *planned(data).placement.places.values(), 11 + 1.05j]
    assert chain_power(slit, links, 2.5, 20) < chain_power(slit, links, 2.5, 20, off=0) + 0.5


def test_of_equally_good_places_one_outside_the_doorway_is_taken(on):
    (place,) = planned(on(rooms(), 1 + 2.95j, 11.2 + 2.95j, [1 + 1j])).placement.places.values()
    assert 0.3 < abs(place - (6.1 + 2.95j)) < 1.5


def test_turning_the_map_turns_the_places(on):
    turned, turn = OccupancyMap(rooms().cells, 0.1, Pose(5e5 + 4e6j, 1.0)), np.exp(1j)
    a, b, *starts = (complex(5e5 + 4e6j + turn * p) for p in (1 + 1j, 11 + 1j, 1 + 3j, 2 + 3j))
    ours = [
        (p - (5e5 + 4e6j)) / turn
        for p in planned(on(turned, a, b, starts)).placement.places.values()
    ]
    assert ours == pytest.approx(list(planned(on(rooms())).placement.places.values()), abs=0.3)


def test_places_keep_apart_inside_the_fence_and_within_the_link_length(on):
    fence = [[0, 0], [12, 0], [12, 3.3], [0, 3.3]]
    safety = {"min_separation": 1.5, "geofence": fence, "max_link_length": 3}
    data = on(rooms(), starts=[1 + 3j, 2 + 2j, 4 + 2j, 4 + 5j], safety=safety)
    data["links"] = [["a", "r1"], ["r1", "r2"], ["r2", "r3"], ["r3", "b"], ["r2", "r4"]]
    made = planned(data)
    places = made.placement.places.values()
    assert min(abs(p - q) for p, q in combinations(places, 2)) >= 1.5
    assert max(p.imag for p in places) <= 3.1 and max(link.length for link in made.links) <= 3
    names = [branch.names for branch in made.placement.branches]
    assert names == [("a", "r1", "r2"), ("r2", "r3", "b"), ("r2", "r4")]


def test_a_robot_too_wide_for_the_door_stays_on_its_side(on):
    data = on(rooms(), b=11 + 5j, starts=[1 + 3j, 3 + 3j, 5 + 5j])
    data["relays"][1]["robot"] = {"radius": 0.5}
    places = planned(data).placement.places
    assert places["r2"].real < 5.6 < 6.2 < places["r3"].real


def test_after_a_death_the_living_are_placed_again_clear_of_the_body(on):
    made = planned(on(rooms(), b=11 + 5j, starts=[1 + 3j, 2 + 3j, 3 + 3j]))
    assert made.without(["r1"]).placement.places["r3"].real > 6.2
    blocked = made.updated(FleetState(("r1",), {"r1": 6.1 + 2.95j})).placement
    assert blocked.branches[0].names == ("a", "r2", "r3", "b")
    assert all(
        place.real < 6 and abs(place - (6.1 + 2.95j)) > 0.6 for place in blocked.places.values()
    )


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"starts": [6.1 + 1j]}, r"relays\[0\].position: r1 starts in a wall"),
        ({"starts": [20 + 1j]}, "r1 starts outside the map"),
        ({"starts": [1 + 3j], "radius": 4}, "r1 starts .* no room"),
        ({"radius": 0.5}, r"no relay can get near b, .* ends 5\.\d+ m from it"),
        ({"b": 30 + 1j}, "no relay can get near b, which stands outside the map"),
        ({"links": [["a", "r1"], ["r1", "r2"], ["r2", "a"]]}, "'r2' to 'a' closes a loop"),
        ({"safety": {"max_link_length": 2.5}}, "max_link_length: .* 4 relays would do"),
        ({"map": "gone.yaml"}, "map: gone.yaml: cannot be read"),
    ],
)
def test_what_cannot_be_placed_is_refused_by_name(on, change, words):
    with pytest.raises(InputError, match=words):
        planned(on(rooms(), **change))


def test_a_base_may_stand_on_a_shelf(on):
    made = planned(on(rooms((10, 0, 12, 1.5))))
    assert abs(made.placement.branches[0].route[-1] - (11 + 1j)) < 1


def test_plan_gives_margins_and_no_guarantee(on, cli, tmp_path):
    path = saved(on(rooms()), tmp_path)
    facts, text = json.loads(cli("plan", path, "--json")[1]), cli("plan", path)[1]
    points = np.array(
        [1 + 1j, *(complex(*p) for p in facts["resting_positions"].values()), 11 + 1j]
    )
    losses = 40 + 10 * np.log10(link_powers(rooms(), points[:-1], points[1:], 2.5, 7))
    assert [link["loss"] for link in facts["links"]] == pytest.approx(losses)
    assert facts["weakest_margin"] == pytest.approx(97 - losses.max())
    assert facts["gap"] is facts["settling_steps"] is None
    assert f"weakest margin of {97 - losses.max():.1f} dB" in text and "gap" not in text
    with pytest.raises(InputError, match="only on an empty plane"):
        _ = plan(load_scenario(path)).guarantees


@pytest.mark.parametrize("has_map", [True, False])
def test_as_many_relays_as_plan_asks_for_hold_and_one_fewer_does_not(on, cli, tmp_path, has_map):
    def fleet(count):
        data = on(rooms(), starts=[1 + 3j] * count) if has_map else chain([(1, 3)] * count)
        return data | {"radio": {"sensitivity": -34}}

    needed = planned(fleet(1)).relays_needed
    assert planned(fleet(needed)).weakest_margin >= 0 > planned(fleet(needed - 1)).weakest_margin
    assert f"{needed} relays would do" in cli("plan", saved(fleet(1), tmp_path))[1]


def test_no_number_is_given_for_a_base_behind_rock(on):
    data = on(rooms((10, 0, 12, 2))) | {"radio": {"wall_loss_per_metre": 90}}
    assert planned(data).relays_needed is None


def test_auto_links_follow_the_drive_and_not_the_straight_line(on):
    """From a, the way to b leads up to the door at the top, so r1 is ahead of r2."""
    occupancy = boxes_map(12, 6, [(6, 0, 6.2, 5)], resolution=0.1)
    data = on(occupancy, 5 + 0.5j, 7 + 0.5j, [4 + 5j, 5.5 + 2j, 1 + 0.5j], links="auto")
    assert planned(data).placement.branches[0].names == ("a", "r3", "r2", "r1", "b")


def test_auto_links_join_three_bases_and_give_the_far_one_more_relays(on):
    data = on(rooms(), 1 + 1j, 11.5 + 3j, [2 + 2j, 3 + 2j, 4 + 2j, 1 + 4j], links="auto")
    data["bases"].append({"name": "c", "position": [1, 5.5]})
    runs = {branch.names[-1]: branch.names for branch in planned(data).placement.branches}
    assert runs["b"][-2] == "r3" and len(runs["b"]) > len(runs["c"])


def test_map_and_radio_are_in_the_fingerprint(on):
    plain = on(rooms())
    prints = [load_scenario(d).fingerprint for d in (plain, plain | {"radio": {"tx_power": 9}})]
    assert len({*prints, load_scenario(on(rooms((9, 4, 9.1, 4.1)))).fingerprint}) == 3


def test_office_needs_its_relays_to_move():
    made = plan(load_scenario("office"))
    office, starts = made.scenario, made.scenario.starts
    assert (
        max(office.radio.margin(starts[n], starts["desk"], office.map) for n in office.relay_named)
        < 0
    )
    assert made.weakest_margin > 10 and made.link_drop is None
    assert [note.split(":")[0] for note in made.notes] == ["hidden terminals"]


def test_init_writes_a_scenario_that_holds_wherever_it_is_read(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    save_map(OccupancyMap(FLOOR.cells, 0.1, Pose(-9 - 6j)), tmp_path / "floor: #1.yaml")
    options = ("--map", "floor: #1.yaml", "--from", "-8,-5", "--to", "8,5", "--robot", "turtlebot4")
    assert cli("init", "sub/site.yaml", *options)[0] == 0
    monkeypatch.chdir("/")
    made = plan(load_scenario(tmp_path / "sub" / "site.yaml"))
    assert made.weakest_margin >= 12 and made.link_drop is None and made.notes == []
    assert {relay.robot.pose_source for relay in made.scenario.relays} == {"tf"}
    assert (made.scenario.radio.clutter, made.scenario.radio.unmapped_loss_per_metre) == (0.3, 1.75)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (["--from", "1,1"], "needs --from X,Y and --to X,Y"),
        (["--from", "1,5,2", "--to", "2,2"], "is not a point"),
        (["--from", "-9,1", "--to", "2,2"], "--from lies outside the map"),
        (["--from", "1,1", "--to", "40,2"], "--to lies outside the map"),
        (["--from", "1,1", "--to", "2,2", "--relays", 5], "have room for"),
    ],
)
def test_init_refuses_bad_points(cli, tmp_path, options, words):
    status, out, err = cli("init", "--map", save_map(rooms(), tmp_path / "map.yaml"), *options)
    assert (status, out) == (2, "") and words in err
