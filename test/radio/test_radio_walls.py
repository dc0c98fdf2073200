"""What on a map is a wall to the radio."""

import numpy as np
import pytest
from support.floor_plans import chain_on_map, save_map
from support.grid_baseline import wall_cells

from relay_coord import load_scenario
from relay_coord.placement.link_budget import link_budgets, margin_notes
from relay_coord.radio.model import RadioModel
from relay_coord.world.occupancy import OccupancyMap

RADIO = RadioModel()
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
