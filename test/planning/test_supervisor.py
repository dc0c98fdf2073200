"""The planner's answers to deaths, a lead robot on the plane, and measured signal."""

from itertools import pairwise

import numpy as np
import pytest
from support.floor_plans import boxes_map, chain_on_map, save_map
from support.reach import fleet_of, run
from support.scenarios import chain
from support.schedule_trials import JudgedFleet

from relay_coord import load_scenario, plan
from relay_coord.protocol.messages import Beacon, Position
from relay_coord.sim.extra_loss import LinkLoss, RegionLoss
from relay_coord.supervisor.supervisor import Supervisor
from relay_coord.world.trail import TrailRecorder

NAMES = ["a", "r1", "r2", "r3", "r4", "b"]
LINE = chain(
    [(8 * k, 0) for k in (1, 2, 3, 4)],
    40,
    radio={"exponent": 2, "fading": 4},
    robot={"max_speed": 0.5},
    step_period=0.5,
    dead_after=3,
)
PAIR = load_scenario(chain([(3, 0), (6, 0)]))


def hear(planner, now, name, **more):
    planner.hear(now, name, Beacon(PAIR.fingerprint, 1, 0, 0, 0, True, PAIR.starts[name], **more))
    return planner.review(now)


def planner_of_the_pair(now):
    planner = Supervisor(plan(PAIR))
    for name in PAIR.relay_named:
        hear(planner, now, name)
    return planner


def test_a_silent_relay_lives_while_a_neighbour_hears_it_and_dies_where_that_one_says():
    planner = planner_of_the_pair(0.0)
    for now in np.arange(1, 20, 0.5):
        hear(planner, now, "r1", hears=("r2",))
    assert planner.plan.dead == ()
    sent = hear(planner, now, "r1", dead={"r2": Position(7 + 1j, 19.0)})
    assert [each.relay for each in sent] == ["r1"]
    assert planner.plan.state.obstacles == {"r2": 7 + 1j}


def test_a_clock_that_is_set_back_delays_no_death():
    planner = planner_of_the_pair(1000.0)
    for now in np.arange(0, 4, 0.5):
        hear(planner, now, "r1")
    assert planner.plan.dead == ("r2",)


def test_a_planner_that_restarts_after_a_death_never_sends_the_first_plan():
    planner = Supervisor(plan(PAIR))
    sent = [(now, each) for now in np.arange(0, 12, 0.5) for each in hear(planner, now, "r1")]
    assert [set(each.gains.weights) for _, each in sent] == [{"a", "b"}]


def driven(fleet, seconds):
    track = []
    run(fleet, seconds, each=lambda: track.append(list(fleet.positions.values())))
    return abs(np.diff(track, axis=0)).sum()


RESTS_SHORT = pytest.mark.xfail(
    strict=True,
    reason="after 90 s the chain is still narrowing the loss down, 3.6 dB above the best power",
)


@pytest.mark.parametrize(
    "where",
    [{"a", "r1"}, {"r2", "r3"}, 3.0, 11.0, 14.5, pytest.param(16.0, marks=RESTS_SHORT), 26.0, 37.0],
)
def test_hidden_loss_is_corrected_and_the_chain_then_rests(where):
    loss = LinkLoss(*sorted(where), 12) if isinstance(where, set) else RegionLoss(where, 0.2, 12)
    fleet = fleet_of(LINE, extra_loss=[loss])
    run(fleet, 90)
    xs = [fleet.positions[name].real for name in NAMES]
    if isinstance(where, set):
        is_lossy = [set(ends) == where for ends in pairwise(NAMES)]
    else:
        is_lossy = [a < where + 0.2 and b > where - 0.2 for a, b in pairwise(xs)]
    power = np.diff(xs) ** 2 @ 10 ** (1.2 * np.array(is_lossy))
    assert 10 * np.log10(power / best_power(where)) < 1.5
    run(fleet, 40)
    assert driven(fleet, 200) < 1e-6


def best_power(where):
    if isinstance(where, set):
        return 40**2 / (4 + 10**-1.2)
    xs = np.linspace(0, 40, 401)
    is_lossy = (xs[:, None] < where + 0.2) & (xs > where - 0.2)
    costs = np.where(xs >= xs[:, None], (xs - xs[:, None]) ** 2 * 10 ** (1.2 * is_lossy), np.inf)
    totals = costs[0]
    for _ in range(4):
        totals = (totals[:, None] + costs).min(axis=0)
    return totals[-1]


def test_the_model_holds_again_when_readings_stop():
    fleet = fleet_of(LINE, extra_loss=[LinkLoss("r1", "r2", 12)])
    run(fleet, 40)
    assert abs(fleet.positions["r2"] - 16) > 3
    fleet.sensors.signal_noise = None
    run(fleet, 60)
    assert fleet.planner.plan.placement is None
    assert fleet.positions["r2"] == pytest.approx(16, abs=0.05)


def test_a_loss_on_every_link_alike_moves_nobody():
    assert driven(fleet_of(LINE, extra_loss=[RegionLoss(20, 50, 9)]), 300) < 1e-6


def test_on_a_map_a_lossy_link_is_shortened(tmp_path):
    path = save_map(boxes_map(22, 4, resolution=0.1), tmp_path / "map.yaml")
    data = chain_on_map(path, 1 + 2j, 21 + 2j, [6 + 2j, 11 + 2j, 16 + 2j])
    fleet = fleet_of(data, extra_loss=[LinkLoss("r1", "r2", 12)])
    run(fleet, 40)
    apart = abs(fleet.positions["r1"] - fleet.positions["r2"])
    assert apart == pytest.approx(20 / (1 + 3 * 10**0.8), abs=0.4)


def test_without_a_map_the_relays_spread_along_the_trail():
    data = chain([(2, 1), (4, 1)], radio={"exponent": 2}, robot={"max_speed": 0.8})
    lead = {"position": [6, 1], "robot": {"radius": 0.3}, "path": [[14, 1], [14, 13]]}
    data["bases"] = [{"name": "a", "position": [1, 1]}, {"name": "b", **lead}]
    fleet = JudgedFleet(data)
    fleet.run(50)
    at = fleet.positions
    assert [at["r1"], at["r2"]] == pytest.approx([9.33 + 1j, 14 + 4.67j], abs=0.4)


def test_a_base_that_is_moved_by_hand_is_not_said_to_outrun_the_chain():
    fleet = fleet_of(LINE)
    run(fleet, 2)
    fleet.bases["b"] = 400 + 0j
    run(fleet, 2)
    assert not fleet.planner.lead_limits(fleet.now) and not fleet.planner.warnings(fleet.now)


def test_a_trail_is_short_and_has_its_loops_cut_out():
    recorder, corners = TrailRecorder(0j), [0, 8, 8 + 3j, 4 + 3j, 4 - 3j]
    for a, b in pairwise(corners):
        for point in np.linspace(a, b, 100):
            recorder.add(complex(point))
    trail = np.array(recorder.trail)
    assert len(trail) < 7 and trail.real.max() < 4.3 and abs(trail[-1] - (4 - 3j)) < 0.15
