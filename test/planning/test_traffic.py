"""`traffic`: what `plan`, `init` and `simulate` say of a rate, and the places that follow."""

import itertools
import json

import numpy as np
import pytest
import yaml
from support.floor_plans import boxes_map, chain_on_map, save_map
from support.scenarios import chain, saved

from relay_coord import InputError, load_scenario, plan
from relay_coord.placement.throughput import margin_for_rate, throughput

TABLE = [[-82, 6], [-76, 12], [-70, 24], [-64, 60]]


def field(relays, span, rate=None, **radio):
    """Signal is -25 dBm at 1 m, and 60 Mbit/s reach 20 m."""
    starts = [(2 * k, 1) for k in range(1, relays + 1)]
    data = chain(starts, span, radio={"exponent": 3, **radio})
    return data | ({"traffic": {"rate": rate}} if rate is not None else {})


def planned(cli, data, folder):
    status, out, _ = cli("plan", saved(data, folder), "--json")
    assert status == 0
    return json.loads(out)


@pytest.mark.parametrize("rate", [0, -3, 60.1, 1e300])
def test_a_rate_that_no_fleet_carries_is_refused_with_the_radios_best(rate):
    with pytest.raises(InputError, match=r"traffic\.rate: .*best is 60 Mbit/s"):
        load_scenario(field(1, 10, rate, rates=TABLE))


@pytest.mark.parametrize(
    ("change", "said"),
    [
        ({"radio": {"width": 80}}, "802.11n has no channels of 80 MHz"),
        ({"radio": {"streams": 5}}, "at most 4"),
        ({"radio": {"rates": TABLE, "width": 40}}, "keep one of the two"),
        ({"radio": {"rates": [[6, -82]]}}, "The signal comes first"),
        ({"radio": None}, "needs a `radio`"),
        ({"bases": [{"name": "a", "position": [0, 0]}], "links": "auto"}, "only one"),
    ],
)
def test_keys_that_do_not_fit_are_explained(change, said):
    with pytest.raises(InputError, match=said):
        load_scenario(field(1, 10, 5) | change)


def test_only_traffic_brings_the_new_keys_into_the_fingerprint():
    def fingerprint(*rate, **radio):
        return load_scenario(field(1, 10, *rate, **radio)).fingerprint

    assert fingerprint() == fingerprint(channels=2)
    assert len({fingerprint(), fingerprint(5), fingerprint(6), fingerprint(5, channels=2)}) == 4


def test_without_traffic_the_places_stay_and_plan_still_gives_the_throughput(cli, tmp_path):
    facts = planned(cli, field(2, 57, rates=TABLE), tmp_path)
    assert facts["resting_positions"]["r1"] == pytest.approx([19, 0])
    assert [link["rate"] for link in facts["links"]] == [60, 60, 60]
    assert facts["throughput"] == pytest.approx(20)
    assert "relays_needed" not in facts


def test_fewer_relays_carry_more_and_the_others_stand_by(cli, tmp_path):
    assert plan(load_scenario(field(4, 38, rates=TABLE))).throughput < 25
    facts = planned(cli, field(4, 38, 25, rates=TABLE), tmp_path)
    assert (facts["rate_met"], facts["relays_needed"], len(facts["standing_by"])) == (True, 1, 3)
    assert facts["throughput"] == pytest.approx(30)
    assert facts["rate_margin"] == pytest.approx(39 - 30 * np.log10(19), abs=0.01)


def test_a_rate_that_does_not_cross_gets_its_cause_and_remedies_that_work(cli, tmp_path):
    data = field(1, 57, 18, rates=TABLE)
    said = cli("plan", saved(data, tmp_path))[1]
    assert "18 Mbit/s will not cross" in said and "2 hops take turns" in said
    assert "2 relays would do, or this fleet with `channels: 2`" in said
    assert plan(load_scenario(field(2, 57, 18, rates=TABLE))).throughput >= 18
    facts = planned(cli, field(1, 57, 18, rates=TABLE, channels=2), tmp_path)
    assert facts["throughput"] == 24 and facts["channels"] == {"a": [1], "r1": [1, 2], "b": [2]}
    assert plan(load_scenario(field(1, 57, 25, rates=TABLE))).relays_needed is None


def test_a_lead_is_judged_at_the_end_of_its_path_with_the_relays_on_its_trail(cli, tmp_path):
    def facts(relays):
        data = field(relays, 10, 13, rates=TABLE)
        data["bases"][1]["path"] = [[38, 0], [38, 38]]
        return planned(cli, data, tmp_path)

    alone = facts(1)
    assert (alone["throughput"], alone["rate_met"], alone["relays_needed"]) == (60, False, 3)
    assert facts(2)["throughput_at_the_end"] < 13 <= facts(3)["throughput_at_the_end"]


def test_plan_warns_of_hidden_terminals():
    def notes(span):
        return " ".join(plan(load_scenario(field(2, span))).notes)

    assert "hidden terminals: a cannot hear r2" in notes(150)
    assert "hidden" not in notes(60)


@pytest.mark.parametrize(("span", "rate"), [(30, 5), (45, 9), (60, 7), (70, 11), (40, 16)])
def test_no_places_on_the_line_leave_the_rate_more_margin(cli, tmp_path, span, rate):
    """Against every one or two carrying relays, 25 cm apart; all are in earshot."""
    signals, rates = np.array(TABLE).T
    fades, grid, best = np.arange(0, 25, 0.05), np.arange(0.25, span, 0.25), 0
    for count in (1, 2):
        hops = np.diff([(0, *xs, span) for xs in itertools.combinations(grid, count)])
        heard = -25 - 30 * np.log10(np.maximum(hops, 1))
        while best < len(fades):
            alone = np.append(1e-9, rates)[np.searchsorted(signals, heard - fades[best], "right")]
            if (1 / alone).sum(axis=1).min() > 1 / rate:
                break
            best += 1
    facts = planned(cli, field(2, span, rate, rates=TABLE), tmp_path)
    assert facts["rate_margin"] == pytest.approx(fades[best - 1], abs=0.5)


def test_on_a_map_the_fewest_relays_carry_the_rate_and_one_fewer_do_not(tmp_path):
    walls = [(x, 1.2, x + 0.2, 6) for x in (6, 12, 18)]
    path = save_map(boxes_map(24, 6, walls, 0.1), tmp_path / "hall.yaml")

    def fleet(count):
        starts = [complex(1 + k, 2) for k in range(count)]
        data = chain_on_map(path, 1 + 5j, 23 + 5j, starts, traffic={"rate": 12})
        data["radio"] |= {"tx_power": -3, "rates": TABLE}
        return plan(load_scenario(data))

    needed = fleet(1).relays_needed
    assert needed > 1
    assert fleet(needed - 1).throughput < 12 <= min(fleet(needed + k).throughput for k in (0, 2))


def test_the_margin_for_a_rate_is_enough_and_the_dead_carry_nothing():
    scenario = load_scenario(field(2, 57, 7, rates=TABLE))
    assert [margin_for_rate(scenario, relays) for relays in (0, 2, 3, 8)] == [6, 12, 18, None]
    assert throughput(scenario, {"r1": 19 + 0j, "r2": 38 + 0j}) == pytest.approx(20)
    assert throughput(scenario, {"r2": 38 + 0j}) == pytest.approx(10)
    assert throughput(scenario, {"b": 500 + 0j}) == 0


@pytest.mark.parametrize("options", [["--distance", 150], ["--distance", 90, "--third", "40,60"]])
def test_init_picks_a_fleet_that_carries_the_rate(cli, options):
    data = yaml.safe_load(cli("init", "--rate", 6, *options)[1])
    assert data["traffic"] == {"rate": 6}
    assert plan(load_scenario(data)).throughput >= 6


def test_init_names_the_channels_that_a_rate_needs(cli):
    status, _, said = cli("init", "--rate", 35, "--distance", 60)
    assert status == 2 and "add --channels 2" in said
    assert cli("init", "--rate", 35, "--distance", 60, "--channels", 2)[0] == 0
    assert "best is" in cli("init", "--rate", -1)[2]


def test_a_run_tallies_the_steps_in_which_the_rate_crosses(cli, tmp_path):
    path, csv = saved(field(1, 38, 25, rates=TABLE), tmp_path), tmp_path / "run.csv"
    summary = json.loads(cli("simulate", path, "--steps", 150, "--json", "--csv", csv)[1])
    rows = np.genfromtxt(csv, delimiter=",", names=True, usecols=("x", "y"))[:-1]
    places = rows["x"] + 1j * rows["y"]
    is_met = np.maximum(abs(places), abs(places - 38)) <= 10 ** (39 / 30)
    assert 0 < summary["rate_met_fraction"] == pytest.approx(is_met.mean()) != 1
    assert summary["throughput"] == pytest.approx(30)
    said = cli(
        "simulate",
        path,
        "--steps",
        150,
        "--extra-loss",
        "a,r1:3",
        "--plot",
        csv.with_suffix(".png"),
    )[1]
    assert "throughput at the end" in said and "steps with the rate met" in said
