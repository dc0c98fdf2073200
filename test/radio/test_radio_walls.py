"""What on a map is a wall to the radio."""

from types import SimpleNamespace

import numpy as np
import pytest
from support.floor_plans import boxes_map, chain_on_map, save_map
from support.grid_baseline import wall_cells
from support.reach import margin_between

from relay_coord import load_scenario
from relay_coord.geometry import Pose
from relay_coord.placement.link_budget import link_budgets, margin_notes
from relay_coord.radio.model import RadioModel
from relay_coord.world.occupancy import OccupancyMap

RADIO, TIDY = RadioModel(), RadioModel(clutter=0.3)
A, B = 0.5 + 1.025j, 7.5 + 1.025j


def room(*patches):
    """8 by 2 m at 5 cm. A patch is rows, columns and a value; the line A to B is in row 20."""
    cells = np.zeros((40, 160))
    for rows, columns, value in patches:
        cells[rows, columns] = value
    return OccupancyMap(cells, 0.05)


def test_lone_unknown_specks_cost_no_signal_but_still_stop_a_robot():
    specks = room((20, slice(20, 150, 10), -1))
    assert RADIO.margin(A, B, specks) == RADIO.margin(A, B) == pytest.approx(35.9, abs=0.05)
    assert RADIO.loss_in_walls_at_least(np.array([A]), np.array([B]), specks) == [0]
    assert specks.is_solid(1.025 + 1.025j)


@pytest.mark.parametrize(
    "patches",
    [
        pytest.param([(20, 80, 100)], id="an occupied cell"),
        pytest.param([(slice(15, 25), slice(80, 90), -1)], id="a large unknown island"),
        pytest.param([(slice(15, 25), 80, 100), (20, 80, -1)], id="an unknown cell in a wall"),
        pytest.param([(slice(0, 25), 80, -1)], id="unknown cells that reach the edge"),
    ],
)
def test_anything_else_that_is_solid_is_a_wall(patches):
    assert RADIO.loss_in_walls(A, B, room(*patches)) == 7


def test_specks_are_those_that_a_flood_fill_finds():
    cells = np.random.default_rng(0).choice([0, 100, -1], (40, 50), p=[0.7, 0.02, 0.28])
    occupancy = OccupancyMap(cells, 0.1)
    rows, columns = np.indices(cells.shape)
    middles = 0.1 * (columns + 0.5 + 1j * (rows + 0.5))
    expected = wall_cells(occupancy)
    assert 50 < np.count_nonzero(occupancy.solid & ~expected) < 400
    assert ((RADIO.loss_in_walls(middles, middles + 0.01, occupancy) > 0) == expected).all()


@pytest.mark.parametrize(("value", "warnings"), [(-1, 1), (100, 0)])
def test_a_link_across_unmapped_space_is_named(tmp_path, value, warnings):
    path = save_map(room((slice(None), slice(40, 120), value)), tmp_path / "map.yaml")
    scenario = load_scenario(chain_on_map(path, A, B, [1.2 + 1j]))
    budgets = link_budgets(scenario, scenario.links, scenario.starts)
    notes = list(margin_notes(budgets))
    assert len(notes) == warnings
    assert all("from r1 to b crosses 4.0 m" in note for note in notes)


@pytest.mark.parametrize(
    ("patches", "plain", "tidy"),
    [
        pytest.param([(slice(19, 21), slice(20, 150, 12), 100)], 11, 0, id="table legs"),
        pytest.param([(slice(18, 23), slice(80, 85), 100)], 1, 0, id="a post of 0.25 m"),
        pytest.param([(slice(17, 23), slice(80, 86), 100)], 1, 1, id="a pillar of 0.3 m"),
        pytest.param([(slice(8, 33, 3), 80, 100)], 1, 1, id="a wall seen as dots"),
        pytest.param([(slice(None), [80, 84], 100)], 2, 1, id="both faces of one wall"),
        pytest.param([(slice(None), [80, 90], 100)], 2, 2, id="two walls 0.45 m apart"),
        pytest.param(
            [(21, slice(30, 140), 100), (20, slice(30, 140, 20), 100)], 6, 1, id="a ragged wall"
        ),
        pytest.param(
            [(21, slice(None), 100), (slice(0, 21), [30, 80, 130], 100)], 3, 3, id="a row of rooms"
        ),
    ],
)
def test_clutter_drops_small_obstacles_and_counts_a_wall_once(patches, plain, tidy):
    occupancy = room(*patches)
    assert RADIO.loss_in_walls(A, B, occupancy) == 7 * plain
    assert TIDY.loss_in_walls(A, B, occupancy) == TIDY.loss_in_walls(B, A, occupancy) == 7 * tidy
    assert TIDY.loss_in_walls(np.array([A, B]), B, occupancy).tolist() == [7 * tidy, 0]


@pytest.mark.parametrize("degrees", [5, 20, 40, 70])
def test_a_line_that_grazes_a_slanting_wall_counts_it_once(degrees):
    along = np.exp(1j * np.radians(degrees))
    rows, columns = np.indices((120, 120))
    turned = (0.1 * (columns + 0.5 + 1j * (rows + 0.5)) - (6 + 6j)) / along
    occupancy = OccupancyMap(100 * ((abs(turned.imag) < 0.1) & (abs(turned.real) < 4)), 0.1)
    a, b = (6 + 6j + along * (end + 1j * np.linspace(-0.3, 0.3, 121)) for end in (-5, 5))
    plain, tidy = (radio.crossing(a, b, occupancy).walls for radio in (RADIO, TIDY))
    assert np.count_nonzero(plain >= 3) > 20 and ((tidy > 0) == (plain > 0)).all()
    # A line that clips only the outermost corners meets them a room's width apart.
    assert np.count_nonzero(tidy > 1) <= 4


def test_unmapped_space_loses_by_the_metre_and_mapped_walls_do_not():
    occupancy = room((slice(None), slice(20, 30), 100), (slice(None), slice(40, 120), -1))
    radio = RadioModel(unmapped_loss_per_metre=2)
    assert radio.loss_in_walls(A, B, occupancy) == pytest.approx(2 * 7 + 2 * 4)
    assert radio.loss_in_walls(B, B + 3.5, occupancy) == pytest.approx(7 + 2 * 3)


def rubble(seed):
    """Blocks of every size, some unknown, on a map of 9 by 7 m that is turned."""
    rng, cells = np.random.default_rng(seed), np.zeros((70, 90))
    for row, column, height, width in rng.integers([0, 0, 1, 1], [70, 90, 9, 9], (60, 4)):
        cells[row : row + height**2 // 6 + 1, column : column + width] = rng.choice([100, 100, -1])
    return OccupancyMap(cells, 0.1, Pose(3 - 2j, 0.7 * seed))


@pytest.mark.parametrize("clutter", [0, 0.3, 0.4])
def test_margins_are_those_of_the_independent_judge(clutter):
    occupancy, rng = rubble(1), np.random.default_rng(0)
    radio = RadioModel(clutter=clutter, wall_loss_per_metre=1, unmapped_loss_per_metre=2)
    site = SimpleNamespace(radio=radio, map=occupancy)
    ends = rng.uniform(0, 90, (2, 400)) + 1j * rng.uniform(0, 70, (2, 400))
    ends[1, :100] = ends[1, :100].real + 1j * ends[0, :100].imag
    a, b = occupancy.to_world(ends)
    judged = [margin_between(site, p, q) for p, q in zip(a, b, strict=True)]
    agrees = np.abs(radio.margin(a, b, occupancy) - judged) < 1
    # The judge samples, so it steps over the tip of a corner. A line along a row meets none.
    assert agrees[:100].all() and agrees.mean() > 0.93


@pytest.mark.parametrize("seed", [0, 1])
@pytest.mark.parametrize(
    "keys",
    [
        {},
        {"wall_loss": 0, "wall_loss_per_metre": 1},
        {"clutter": 0.3},
        {"wall_loss": 0, "clutter": 0.4, "unmapped_loss_per_metre": 1},
    ],
)
def test_the_quick_loss_is_a_close_lower_bound_and_single_lines_agree(seed, keys):
    occupancy, radio, rng = rubble(seed), RadioModel(**keys), np.random.default_rng(seed)
    # Ends on corners and edges of cells give the lines that rounding could take either way.
    ends = rng.uniform(-1, 91, (2, 9000)) + 1j * rng.uniform(-1, 71, (2, 9000))
    ends[:, 3000:] = np.round(2 * ends[:, 3000:]) / 2
    ends[1, 6000:] = ends[0, 6000:] + rng.integers(30, size=3000) * rng.choice(
        [1, 1j, 1 - 1j], 3000
    )
    a, b = occupancy.to_world(ends)
    quick, exact = (
        radio.loss_in_walls_at_least(a, b, occupancy),
        radio.loss_in_walls(a, b, occupancy),
    )
    assert (quick <= exact + 1e-9).all()
    assert quick[:3000].sum() > (0.7 if radio.wall_loss else 0.25) * exact[:3000].sum()
    singly = [
        radio.loss_in_walls(complex(q), complex(p), occupancy)
        for p, q in zip(a[:200], b, strict=False)
    ]
    assert singly == pytest.approx(exact[:200])


def test_the_new_keys_change_a_fingerprint_only_where_they_are_set(tmp_path):
    released = "RadioModel(tx_power=15.0, loss_at_1m=40.0, exponent=2.5, wall_loss=7.0, "
    assert repr(RADIO) == released + "sensitivity=-82.0, wall_loss_per_metre=0.0, fading=2.0)"
    data = chain_on_map(save_map(boxes_map(8, 2), tmp_path / "map.yaml"), A, B, [1.2 + 1j])
    radios = [{}, {"clutter": 0}, {"clutter": 0.3}, {"unmapped_loss_per_metre": 0.3}]
    prints = [load_scenario(data | {"radio": radio}).fingerprint for radio in radios]
    assert prints[0] == prints[1] and len(set(prints)) == 3
