"""The keys for maps, radios, lead robots and lidars."""

import pytest
import yaml
from support.floor_plans import boxes_map
from support.scenarios import chain

from relay_coord import InputError, load_scenario
from relay_coord.radio.model import RadioModel
from relay_coord.scenario.loading import parse_scenario

PLAIN = chain([(3, 1), (6, 1)])


def test_radio_keys_win_over_their_preset():
    radio = load_scenario(PLAIN | {"radio": {"preset": "wifi_home", "exponent": 3}}).radio
    assert radio == RadioModel(15, 40, 3, 5, -82)


def test_a_given_map_stands_in_for_a_file_that_is_gone():
    occupancy, text = boxes_map(10, 2), yaml.safe_dump(PLAIN | {"map": "gone.yaml"})
    assert parse_scenario(text.encode(), "recording", occupancy).map is occupancy


def test_a_lead_robot_takes_nothing_from_the_fleet_and_stays_out_of_the_fingerprint():
    lead = {"robot": {"max_speed": 0.3}, "path": [[9, 9]], "mac": "02-00-00-00-00-0A"}
    data = PLAIN | {
        "robot": {"radius": 0.2},
        "bases": [PLAIN["bases"][0], PLAIN["bases"][1] | lead],
    }
    base = load_scenario(data).bases[1]
    assert (base.robot.radius, base.speed, base.path) == (0, 0.3, (9 + 9j,))
    assert base.mac == "02:00:00:00:00:0a"
    assert load_scenario(data).fingerprint == load_scenario(PLAIN).fingerprint


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"mac": "02:00:00"}, "is not a MAC address"),
        ({"mac": "02:00:00:00:00:01"}, "is the address of 'r1' already"),
        ({"robot": {"scan_topic": "odom"}}, "/r1/odom is both its pose_topic and its scan_topic"),
    ],
)
def test_bad_or_shared_addresses_and_topics_are_refused(keys, words):
    with pytest.raises(InputError, match=words):
        load_scenario(PLAIN | {"relays": [relay | keys for relay in PLAIN["relays"]]})
