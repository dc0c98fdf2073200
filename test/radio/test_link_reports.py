"""Both ends of a link report its loss. A radio that alone sees a loss is set aside."""

from itertools import pairwise

import numpy as np
import pytest
from support.scenarios import chain

from relay_coord import load_scenario, plan
from relay_coord.protocol.messages import Beacon
from relay_coord.radio.link_margins import LinkMargins
from relay_coord.radio.link_reports import excess_loss, misreading_radios
from relay_coord.radio.model import RadioModel
from relay_coord.supervisor.supervisor import Supervisor
from relay_coord.world.occupancy import OccupancyMap


def chain_reports(relays, excess):
    names = ["a", *(f"r{k + 1}" for k in range(relays)), "b"]
    links = [*pairwise(names), *pairwise(names[::-1])]
    return {name: {b: excess(a, b) for a, b in links if a == name} for name in names[1:-1]}


@pytest.mark.parametrize("error", [36, 20, -25])
@pytest.mark.parametrize(("relays", "faulty"), [(2, "r1"), (3, "r2"), (4, "r1"), (4, "r3")])
def test_a_radio_that_misreads_is_named_and_its_peers_are_believed(relays, faulty, error):
    reports = chain_reports(relays, lambda own, peer: 3 + error * (own == faulty))
    assert misreading_radios(reports) == {faulty: error}
    assert set(excess_loss(reports).values()) == {3}


@pytest.mark.parametrize(
    "excess",
    [
        pytest.param(lambda own, peer: 30 * ("r2" in (own, peer)), id="a broken antenna"),
        pytest.param(lambda own, peer: 30 * ({own, peer} == {"a", "r1"}), id="a wall at a base"),
        pytest.param(lambda own, peer: 30 * (peer == "r2"), id="a weak transmitter"),
        pytest.param(lambda own, peer: 8 * (own == "r2"), id="another make of radio"),
        pytest.param(lambda own, peer: 30, id="a wrong model"),
    ],
)
def test_a_real_loss_is_believed(excess):
    reports = chain_reports(3, excess)
    assert misreading_radios(reports) == {}
    found = excess_loss(reports)
    assert found[frozenset(("a", "r1"))] == excess("r1", "a")
    assert found[frozenset(("r1", "r2"))] == (excess("r1", "r2") + excess("r2", "r1")) / 2


def test_a_lone_relay_has_no_peer_to_contradict_it():
    assert misreading_radios(chain_reports(1, lambda own, peer: 36)) == {}


def test_the_planner_names_the_radio_and_moves_nobody_for_it():
    scenario = load_scenario(chain([(8 * k, 0) for k in (1, 2, 3, 4)], 40, radio={"exponent": 2}))
    planner, reports = Supervisor(plan(scenario)), chain_reports(4, lambda a, b: 36 * (a == "r2"))
    for now in range(30):
        for name, heard in reports.items():
            at = scenario.starts[name]
            planner.hear(
                now, name, Beacon(scenario.fingerprint, 1, 0, 0, 0, True, at, excess_loss=heard)
            )
        planner.review(now)
    assert planner.plan_summary().resting_positions == pytest.approx(
        {name: scenario.starts[name] for name in reports}
    )
    assert "r2 reads 36 dB lower" in planner.warnings(now)[0]


def test_a_few_readings_from_behind_a_ragged_wall_are_no_excess_loss():
    radio = RadioModel()
    margins, signal = LinkMargins(radio, None), radio.signal(0j, 10 + 0j)
    for loss in (0, 14, 0, 0, 0, 21, 0, 0):
        margins.hear(0.0, 0j, "r2", 10 + 0j, signal - loss)
    margins.review(0.0)
    assert margins.excess_loss == {"r2": 0.0}


@pytest.mark.parametrize(("step", "excess"), [(0.0, 7.0), (0.2, 0.0)])
def test_a_wall_just_beside_a_link_explains_a_reading_only_on_the_move(step, excess):
    radio, cells = RadioModel(), np.zeros((20, 120))
    cells[10, 60] = 100
    margins = LinkMargins(radio, OccupancyMap(cells, 0.1))
    for count in range(9):
        here, theirs = 0.5 + step * count + 0.95j, 11 + 0.95j
        margins.hear(0.0, here, "r2", theirs, radio.signal(here, theirs) - radio.wall_loss)
    margins.review(0.0)
    assert margins.excess_loss["r2"] == pytest.approx(excess)
