import pytest

from relay_coord import InputError, load_scenario, plan
from relay_coord.protocol import wire
from relay_coord.protocol.messages import Beacon
from relay_coord.protocol.roster import Charge, Roster
from relay_coord.scenario.graph import rostered, serving

COST = {"kappa_c": 1, "kappa_m": 10, "alpha": 0.95}


def test_a_preset_alone_does_not_put_a_file_with_cost_on_batteries(hall):
    data = hall | {"relays": hall["relays"][:2], "robot": {"preset": "turtlebot4"}}
    released = load_scenario(data | {"cost": COST})
    assert released.relays[0].robot.battery.capacity == 26 and not released.on_batteries
    assert released.fingerprint == load_scenario(data | {"cost": COST, "robot": {}}).fingerprint
    assert load_scenario(data).on_batteries


def test_on_batteries_the_places_lie_nearer_to_home(hall):
    data = hall | {"relays": hall["relays"][:2], "radio": {"tx_power": 10}}
    plain = plan(load_scenario(data | {"cost": COST, "robot": {"radius": 0.15}}))
    weighed = plan(load_scenario(data))
    assert weighed.resting_positions["r2"][0] < plain.resting_positions["r2"][0] - 3
    assert weighed.weakest_margin >= 12


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"robot": {"battery": {"capacity": 5}}}, "robot.battery: give its `idle_power`"),
        ({"robot": {"preset": "turtlebot4", "battery": {"full_voltage": 9}}}, "empty_voltage"),
        ({"links": [["a", "s1"]]}, "s1 is a spare"),
        ({"relays": [{"name": "s", "position": [2, 2], "spare": True}]}, "all are spares"),
        ({"relays": [{"name": "r", "position": [2, 2], "home": [40, 2]}]}, "outside the map"),
        ({"robot": {}, "relays": [{"name": "r", "position": [2, 2], "charge": 1}]}, "no battery"),
        ({"radio": None}, "needs a `map` and a `radio`"),
    ],
)
def test_mistakes_are_named(hall, change, words):
    with pytest.raises(InputError, match=words):
        load_scenario({key: value for key, value in (hall | change).items() if value is not None})


def test_a_roster_moves_the_links_but_not_the_fingerprint(hall):
    scenario = load_scenario(hall)
    later = rostered(scenario, Roster(3, (None, "s1")))
    assert serving(later).neighbours["s1"].keys() == {"a", "b"}
    assert later.off_duty == {"r1", "r2"} and later.fingerprint == scenario.fingerprint


def test_a_beacon_carries_the_charge_and_the_roster():
    roster, names = Roster(3, (None, "s"), ("r",), True, False, 2), ["r", "s"]
    beacon = Beacon(1, 2, 3, 0, 2, True, charge=Charge(0.5, 1.2, True), roster=roster)
    assert wire.decode_beacon(wire.encode_beacon(beacon, names), names) == beacon
