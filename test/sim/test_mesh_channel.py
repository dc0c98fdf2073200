"""With a radio, messages cross only links that are up, hop by hop."""

import json

import numpy as np
import pytest
from support.floor_plans import boxes_map, save_map
from support.scenarios import chain, evenly_spaced, saved

from relay_coord import load_scenario, plan, simulate
from relay_coord.protocol.messages import Beacon
from relay_coord.radio.packet_loss import mean_packet_loss, packet_loss
from relay_coord.sim.extra_loss import LinkLoss, RegionLoss
from relay_coord.sim.fleet import SimulatedFleet
from relay_coord.sim.mesh import Mesh
from relay_coord.sim.network import ChannelFaults, Network

FIVE_METRES = {"tx_power": 15, "loss_at_1m": 40, "exponent": 2, "sensitivity": -39}
"""A margin of 14 − 20·log10(d) dB, which ends at 5.01 m."""


def short_radio(xs=(3, 6, 9), span=12, **more):
    data = chain([(x, 0) for x in xs], span, radio=FIVE_METRES, robot={"max_speed": 0.5})
    return data | more


def mesh_of(data, *extra_loss):
    return Mesh(load_scenario(data), 0, extra_loss)


def fleet_of(data, **keywords):
    return SimulatedFleet(plan(load_scenario(data)), Network(ChannelFaults(), 0), **keywords)


def play(fleet, steps):
    for _ in range(steps):
        fleet.step()


def loss_between(data, a, b, steps=3000):
    scenario, mesh = load_scenario(data), mesh_of(data)
    lost = 0
    for _ in range(steps):
        mesh.update(scenario.starts)
        lost += not mesh.delivers(a, b)
    return lost / steps


def test_relays_and_bases_forward_and_the_dead_do_not():
    data = short_radio((-4, 4, 8))
    mesh, starts = mesh_of(data), load_scenario(data).starts
    assert mesh.route("r1", "b") == ["r1", "a", "r2", "r3", "b"]
    mesh.update(starts, dead={"r2"})
    assert mesh.route("r1", "b") == mesh.route("a", "r2") == []
    assert mesh.route("r3", "b") == ["r3", "b"]


def test_two_good_hops_are_preferred_to_a_poor_one_but_not_to_a_good_one():
    assert mesh_of(short_radio([2.4], span=4.9)).route("a", "b") == ["a", "r1", "b"]
    assert mesh_of(short_radio([1.2], span=2.4)).route("a", "b") == ["a", "b"]


def test_loss_grows_as_the_margin_shrinks_and_is_total_without_one():
    losses = [loss_between(short_radio([x], 50), "a", "r1") for x in (2, 4, 4.5, 5, 5.05)]
    assert losses[0] == 0 < losses[1] < 0.02 < losses[2] < losses[3] < 0.15
    assert losses[4] == 1
    assert losses[3] == pytest.approx(mean_packet_loss(0.02, fading=2), abs=0.015)


def test_fading_is_what_defeats_the_retries():
    assert packet_loss(0.0, attempts=1) == pytest.approx(0.1)
    steady, unsteady = (short_radio([5], 50, radio=FIVE_METRES | {"fading": f}) for f in (0, 6))
    assert loss_between(steady, "a", "r1", 500) == 0
    assert loss_between(unsteady, "a", "r1", 500) > 0.2


def test_a_wall_takes_its_loss_from_the_margin(tmp_path):
    walled = save_map(boxes_map(8, 4, [(3, 0, 3.2, 2.5)]), tmp_path / "map.yaml")
    data = chain([(4, 1)], map=str(walled), radio=FIVE_METRES | {"wall_loss": 7})
    data["bases"] = [{"name": "a", "position": [1, 1]}, {"name": "b", "position": [7, 1]}]
    mesh = mesh_of(data)
    assert mesh.margin("r1", "b") == pytest.approx(14 - 20 * np.log10(3))
    assert mesh.margin("r1", "a") == pytest.approx(7 - 20 * np.log10(3))
    assert not mesh.has_route("a", "b")


def test_extra_loss_is_in_the_margins_and_the_readings():
    mesh = mesh_of(short_radio(), LinkLoss("r1", "a", 2), RegionLoss(7.5 + 0.4j, 0.5, 12))
    clear = 14 - 20 * np.log10(3)
    links = [("a", "r1"), ("r1", "r2"), ("r2", "r3"), ("r3", "b")]
    margins = [mesh.margin(*link) for link in links]
    assert margins == pytest.approx([clear - 2, clear, clear - 12, clear])
    assert mesh.readings("r2", noise=0) == pytest.approx({"r1": clear - 39})
    readings = [mesh.readings("r1", noise=4)["a"] for _ in range(2000)]
    assert (np.mean(readings), np.std(readings)) == pytest.approx((clear - 41, 4), abs=0.3)


def test_the_tally_reports_the_true_margin():
    outcome = simulate(plan(load_scenario(short_radio())), 3, extra_loss={("r2", "r3"): 6})
    assert outcome.link_up_fraction == 0
    assert outcome.weakest_margin == pytest.approx(8 - 20 * np.log10(3), abs=0.1)


def test_a_relay_reads_its_links_twice_a_second_and_scans_ten_times(monkeypatch):
    fleet = fleet_of(short_radio(robot={"max_speed": 0.5, "radius": 0.2, "scan_topic": "scan"}))
    signals, scans = [], []
    monkeypatch.setattr(fleet.relays["r1"], "hear_signal", lambda *told: signals.append(told[:2]))
    monkeypatch.setattr(fleet.relays["r1"], "sense_scan", lambda _, scan: scans.append(scan))
    play(fleet, 10)
    assert signals == [(0, "r2"), (0, "a"), (0.5, "r2"), (0.5, "a")]
    assert [min(scan.ranges) for scan in scans] == pytest.approx([2.8] * 10, abs=0.01)


def test_a_chain_with_two_decibels_to_spare_spreads_and_takes_nobody_for_dead():
    fleet = fleet_of(short_radio((3.4, 8.2)))
    for _ in range(300):
        fleet.step()
        assert not any(relay.agent.neighbour_table.dead for relay in fleet.relays.values())
    places = evenly_spaced(["r1", "r2"], 12)
    assert {name: fleet.positions[name] for name in places} == pytest.approx(places, abs=0.05)


def test_a_relay_out_of_reach_hears_nothing_until_there_is_a_route():
    fleet = fleet_of(short_radio(), extra_loss=[RegionLoss(9 + 0j, 0.5, 50)])
    fleet.step()
    agent = fleet.relays["r3"].agent
    assert not agent.law_selector.law and not agent.law_selector.beacons
    assert fleet.relays["r2"].agent.law_selector.beacons.keys() == {"r1"}
    assert fleet.transport.bytes_sent["r3"] == 0 < fleet.transport.bytes_sent["r2"]
    fleet.mesh.extra_loss.clear()
    play(fleet, 2)
    assert agent.law_selector.follows_plan and "r2" in agent.law_selector.beacons


def test_a_relay_that_restarts_gets_the_latched_beacons_of_the_living_only(monkeypatch):
    fleet = fleet_of(short_radio((2, 4, 6), span=8))
    play(fleet, 7)
    fleet.kill("r3")
    fleet.start("r2")
    heard = []
    monkeypatch.setattr(fleet.relays["r2"].agent, "hear", lambda *told: heard.append(told))
    monkeypatch.setattr(fleet.transport, "publish", lambda *_: None)
    play(fleet, 2)
    assert [sender for _, sender, message in heard if isinstance(message, Beacon)] == ["r1"]


def test_the_same_seed_fades_the_same_way():
    made = plan(load_scenario(short_radio((4.9, 7.1), radio=FIVE_METRES | {"fading": 6})))
    first, again, other = (simulate(made, 30, seed=seed).summary() for seed in (1, 1, 2))
    assert first == again != other


def test_extra_loss_can_be_given_to_the_command(cli, tmp_path):
    command = ["simulate", saved(short_radio((2, 6, 9)), tmp_path), "--steps", 20, "--json"]
    free, by_link, by_region = (
        json.loads(cli(*command, *option)[1])["final_positions"]["r1"]
        for option in ([], ["--extra-loss", "a,r1:30"], ["--extra-loss=-1,0,1.5:30"])
    )
    assert free[0] > 2.5 and by_link == by_region != free


@pytest.mark.parametrize(
    ("entry", "says"),
    [
        ("r1,r2", "as in relay1,relay2:12"),
        ("r1,r9:3", "no relay or base is named"),
        ("r1:3", "neither two names nor"),
        ("r1,r2:-3", "out of range"),
        ("1,2,wide:3", "not a finite number"),
    ],
)
def test_a_mistake_in_extra_loss_is_named(entry, says, cli, tmp_path):
    status, _, error = cli("simulate", saved(short_radio(), tmp_path), "--extra-loss", entry)
    assert status == 2 and says in error


def test_extra_loss_needs_a_radio(cli):
    assert "with a `radio`" in cli("simulate", "paper", "--extra-loss", "relay1,relay2:3")[2]
