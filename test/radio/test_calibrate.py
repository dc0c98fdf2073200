"""Surveys are made from a formula written out here, on a floor with two full-width walls."""

import json

import numpy as np
import pytest
import yaml
from PIL import Image
from support import runs
from support.floor_plans import boxes_map, save_map
from support.scenarios import chain

from relay_coord import InputError, load_scenario
from relay_coord.analysis.recording import SIGNAL, Recorder, message_types
from relay_coord.analysis.survey_csv import read_csv
from relay_coord.protocol.messages import Position
from relay_coord.radio.calibration import LIMITS, calibrate
from relay_coord.radio.model import RadioModel
from relay_coord.radio.survey import SignalSurvey
from relay_coord.scenario.schema import SCHEMA
from relay_coord.world.occupancy import OccupancyMap

FLOOR = boxes_map(30, 10, [(10, 0, 10.2, 10), (20, 0, 21, 10)], resolution=0.1)
HEADER = "x1,y1,x2,y2,signal\n"
CSV = HEADER + "1.5,2,-3,4,-60.5\n5,6,7,8.25,-70\n"


def true_signal(a, b, per_metre=0.0):
    thin, thick = ((np.real(a) < x) != (np.real(b) < x) for x in (10.1, 20.5))
    distance = np.abs(a - b)
    depth = (0.2 * thin + thick) * distance / np.abs(np.real(a - b))
    walls = 5.0 * thin + 5.0 * thick + per_metre * depth
    return 15 - 43 - 28 * np.log10(np.maximum(distance, 1)) - walls


def survey_of(count, noise=0.0, rooms=(0, 1, 2), per_metre=0.0):
    rng, shape = np.random.default_rng(0), (2, count)
    x = 10 * rng.choice(rooms, shape) + rng.uniform(1.5, 9.5, shape)
    a, b = x + 1j * rng.uniform(1, 9, shape)
    return SignalSurvey(a, b, true_signal(a, b, per_metre) + rng.normal(0, noise, count))


def test_a_noisy_survey_gives_its_radio_as_json_and_as_a_block_that_loads(cli, tmp_path):
    survey, path = survey_of(1500, noise=3), tmp_path / "survey.csv"
    columns = [survey.a.real, survey.a.imag, survey.b.real, survey.b.imag, survey.signal]
    np.savetxt(path, np.transpose(columns), "%.3f", ",", header=HEADER.strip())
    options = (path, "--map", save_map(FLOOR, tmp_path / "floor.yaml"), "--out", tmp_path)
    result = json.loads(cli("calibrate", *options, "--json")[1])
    expected = {"tx_power": 15, "loss_at_1m": 43, "exponent": 2.8, "wall_loss": 5}
    assert result["radio"] == pytest.approx(expected | {"sensitivity": -82}, rel=0.05)
    assert result["rms_error"] == pytest.approx(3, rel=0.05)
    assert list(result["undetermined"]) == ["tx_power", "sensitivity"]
    assert Image.open(result["figures"][0]).format == "PNG"
    status, block, _ = cli("calibrate", *options, "--tx-power", 20)
    radio = load_scenario(chain([(5, 0)]) | yaml.safe_load(block)).radio
    assert (status, radio.tx_power) == (0, 20)
    assert radio.loss_at_1m == pytest.approx(result["radio"]["loss_at_1m"] + 5)


def test_the_fit_keeps_to_the_limits_of_a_scenario():
    keys = SCHEMA["properties"]["radio"]["properties"]
    assert {key: (keys[key]["minimum"], keys[key]["maximum"]) for key in LIMITS} == LIMITS


def test_the_loss_for_each_metre_of_wall_is_fitted_on_request():
    fit = calibrate(survey_of(200, per_metre=9), FLOOR, RadioModel(), per_metre=True)
    found = [fit.radio.wall_loss, fit.radio.wall_loss_per_metre, fit.rms_error]
    assert found == pytest.approx([5, 9, 0], abs=0.02)


def test_clutter_is_left_out_of_the_fit_and_unmapped_space_is_fitted(cli, tmp_path):
    cells = FLOOR.cells.copy()
    cells[:, 201:209], cells[5::10, 15:90:10] = -1, 100
    floor = save_map(OccupancyMap(cells, 0.1), tmp_path / "floor.yaml")
    survey, path = survey_of(300), tmp_path / "survey.csv"
    a, b = survey.a, survey.b
    hidden = 0.8 * ((a.real < 20.5) != (b.real < 20.5)) * np.abs(a - b) / np.abs((a - b).real)
    columns = [a.real, a.imag, b.real, b.imag, survey.signal - 4 * hidden]
    np.savetxt(path, np.transpose(columns), "%.3f", ",", header=HEADER.strip())
    options = ("--map", floor, "--clutter", 0.3, "--unmapped", "--out", tmp_path)
    radio = load_scenario(
        chain([(5, 0)]) | yaml.safe_load(cli("calibrate", path, *options)[1])
    ).radio
    found = (radio.exponent, radio.wall_loss, radio.unmapped_loss_per_metre, radio.clutter)
    assert found == pytest.approx((2.8, 5, 4, 0.3), abs=0.05)


@pytest.mark.parametrize(("floor", "reason"), [(FLOOR, "crosses a wall"), (None, "no map")])
def test_without_walls_crossed_their_loss_is_assumed(floor, reason):
    fit = calibrate(survey_of(50, rooms=[0]), floor, RadioModel(wall_loss=11))
    assert reason in fit.undetermined["wall_loss"]
    assert (fit.radio.loss_at_1m, fit.radio.exponent, fit.radio.wall_loss) == (43, 2.8, 11)


def test_at_one_distance_the_exponent_is_assumed():
    ends = 5 + 5j + 3 * np.exp(1j * np.arange(20))
    fit = calibrate(
        SignalSurvey(ends, np.full(20, 5 + 5j), np.full(20, -50.0)), FLOOR, RadioModel()
    )
    assert "one distance" in fit.undetermined["exponent"]
    assert fit.radio.exponent == 2.5 and fit.rms_error < 0.01


def test_walls_that_grow_with_distance_are_not_told_apart_from_it():
    a, b = np.full(10, 5 + 5j), np.tile([8 + 5j, 15 + 5j], 5)
    fit = calibrate(SignalSurvey(a, b, true_signal(a, b)), FLOOR, RadioModel(wall_loss=5))
    assert "wall_loss" in fit.undetermined and fit.radio.exponent == 2.8


def test_a_doubtful_fit_stays_a_valid_radio_and_says_why():
    survey = survey_of(8, noise=12)
    assert "known only to" in " ".join(calibrate(survey, FLOOR, RadioModel()).notes)
    survey = survey_of(200)
    off_map = SignalSurvey(survey.a + 100, survey.b + 100, survey.signal)
    assert "off the map" in " ".join(calibrate(off_map, FLOOR, RadioModel()).notes)
    gaining = survey.signal + 6 * FLOOR.walls(survey.a, survey.b)[0]
    fit = calibrate(SignalSurvey(survey.a, survey.b, gaining), FLOOR, RadioModel())
    assert fit.radio.wall_loss == 0 and "held at its limit" in " ".join(fit.notes)
    with pytest.raises(InputError, match="needs 5 usable readings, and there are 4"):
        calibrate(survey_of(4), FLOOR, RadioModel())


@pytest.mark.parametrize(
    "content",
    [
        CSV.encode("utf-8-sig"),
        CSV.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
        CSV.encode("utf-16-be"),
        ("sep=;\n" + CSV.replace(",", ";").replace(".", ",") + ";;;;\n").encode(),
        CSV.replace("\n", "\r").replace("-", "−").encode(),
        CSV.replace("1.5", '"1,5"').replace("-60.5", '"-60,5"').replace("8.25", '"8,25"').encode(),
        CSV.replace("-70", "-70 dBm\n1,1,2,2,\n1,1,2,2,0\n" + HEADER).encode(),
        "Büro, 2. OG\n\nRSSI (dBm), Y2,X2,Größe,X1 [m],y_1\n-60.5,4,-3,ä,1.5,2\n\n"
        '-70,8.25,7,"a,\nb",5,6'.encode("cp1252"),
        CSV.replace(HEADER, "x1 (meters),y1 [metres],x2_meter,y2 in m,signal/dBm\n").encode(),
        CSV.replace("\n", "\nm,[m],(m),meters,dBm\n", 1).encode(),
        ('"Hall, 2nd floor\n' + CSV + "# 9,9,9,9,-99\n#the end").encode(),
        b"note,x1,y1,x2,y2,signal\n# 3 door,1.5,2,-3,4,-60.5\n# a, b\n#4,5,6,7,8.25,-70",
        b'x1,y1,x2,y2,signal,note\n1.5,2,-3,4,-60.5,"big room\n5,6,7,8.25,-70,hall\n',
        b'x1,y1,x2,y2,signal,note\n1.5,2,-3,4,-60.5,"big room\n5,6,7,8.25,-70,"hall"\n',
        b'note,x1,y1,x2,y2,signal\n"big room,1.5,2,-3,4,-60.5\n"two\nlines",5,6,7,8.25,-70',
    ],
    ids=range(15),
)
def test_csv_is_read_as_spreadsheets_save_it(content, tmp_path):
    (tmp_path / "s.csv").write_bytes(content)
    survey = read_csv(tmp_path / "s.csv")
    assert (survey.a.tolist(), survey.b.tolist()) == ([1.5 + 2j, 5 + 6j], [-3 + 4j, 7 + 8.25j])
    assert survey.signal.tolist() == [-60.5, -70]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "no column is named x1, y1"),
        (CSV.replace("y2", "z"), "no column is named y2;"),
        (CSV.replace("signal", "signal,rssi"), "two columns hold signal"),
        (CSV.replace("x1", "x1 (ft)"), "positions in m"),
        (CSV.replace("8.25", "eight"), "line 3, y2: 'eight' is not a number"),
        (CSV.replace("\n", "\ncm,cm,cm,cm,dBm\n", 1), "line 2, x1: 'cm': give positions in m"),
        (CSV.replace("x1", "x1_mm"), "positions in m"),
        (CSV.replace("8.25", '"eight') + "1,1,2,2,-50", "line 3 opens a quote"),
        (CSV.replace("1.5", "#REF!"), "line 2, x1: .#ref!. is not a number"),
        (CSV.replace("8.25", "1e999"), "line 3, y2: '1e999' is further"),
        (CSV.replace(".", ","), "line 2 has more cells"),
        (CSV.replace("8.25", '"8,25"'), "line 3.* has a comma, and line 2"),
        (HEADER + '"1,234",0,0,0,-50', "may be thousands"),
        (CSV.replace("-", ""), "give it in dBm"),
        ("PK\x03\x04", "save the sheet as CSV"),
    ],
    ids=range(15),
)
def test_a_doubtful_csv_is_refused_by_line_and_cause(text, message, tmp_path):
    (tmp_path / "s.csv").write_text(text)
    with pytest.raises(InputError, match=message):
        read_csv(tmp_path / "s.csv")


def test_a_row_without_a_position_is_left_out_by_its_line(tmp_path):
    (tmp_path / "s.csv").write_text(CSV + "1,,3,4,-50\n1,2,3,4,-40\n")
    survey = read_csv(tmp_path / "s.csv")
    assert survey.signal.tolist() == [-60.5, -70, -40]
    assert survey.notes == ["left out line 4, where a position is missing"]


@pytest.mark.parametrize(
    ("scale", "signal", "cause"),
    [
        (100, lambda dbm: dbm, "in cm, mm or pixels"),
        (1000, lambda dbm: dbm, "in cm, mm or pixels"),
        (1e-5, lambda dbm: dbm, "in degrees or km"),
        (1, np.sort, "hardly falls with distance"),
        (1, lambda dbm: -120 - dbm, "hardly falls with distance"),
        (1, lambda dbm: dbm - 60, "the first metre would lose 10. dB"),
    ],
)
def test_a_fit_that_no_radio_could_give_is_refused_with_its_likely_cause(scale, signal, cause):
    survey = survey_of(100, noise=3, rooms=[0])
    wrong = SignalSurvey(scale * survey.a, scale * survey.b, signal(survey.signal))
    with pytest.raises(InputError, match=f"no radio gives these readings: .*{cause}"):
        calibrate(wrong, None, RadioModel())


def test_a_small_survey_under_high_antennas_is_fitted_with_a_note():
    distances = np.linspace(1, 3, 200)
    signal = -25 - 20 * np.log10(np.hypot(distances, 3))
    fit = calibrate(SignalSurvey(distances + 0j, 0j * distances, signal), None, RadioModel())
    assert "exponent is held at its limit of 1" in fit.notes[0]


def test_a_long_link_over_flat_ground_is_a_possible_fit():
    distances = np.linspace(100, 1500, 50)
    two_rays = 15 - 40 * np.log10(distances) + 20 * np.log10(1.5 * 1.5)
    fit = calibrate(SignalSurvey(distances + 0j, 0j * distances, two_rays), None, RadioModel())
    assert (fit.radio.exponent, fit.radio.loss_at_1m) == (4, -7.04)


def record(folder, has_readings):
    """r1 drives from one base to the other at 1 m/s, and sends no pose from 10 s to 16 s."""
    pytest.importorskip("rosbags")
    data = chain([(2, 5)], map=str(save_map(FLOOR, folder.with_name("floor.yaml"))))
    data["bases"][0]["position"], data["bases"][1]["position"] = [1, 5], [9, 2]
    scenario, types = load_scenario(data), message_types()
    times = [t for t in np.arange(0, 27, 0.5) if not 10 < t < 16]
    heard = [(100 + t, "r1", Position(complex(2 + t, 5), t)) for t in times]
    plane = load_scenario(chain([(2, 5)]))
    messages = [(ns, topic, cdr) for topic, _, ns, cdr in runs.serialised(plane, heard)][1:]
    outside_walls = [second + 0.4 for second in range(26) if second != 18]
    for t in outside_walls if has_readings else ():
        signal = types.types[SIGNAL](float(true_signal(complex(2 + t, 5), 1 + 5j)))
        cdr = bytes(types.serialize_cdr(signal, SIGNAL))
        messages.append((round((100 + t) * 1e9), "/r1/signal/a", cdr))
    recorder = Recorder(folder, scenario, None, 10**9)
    for received, topic, cdr in sorted(messages):
        recorder.write(topic, received, cdr)
    recorder.close()
    return folder


def test_a_recordings_readings_are_matched_with_its_poses_on_its_own_map(cli, tmp_path):
    bag = record(tmp_path / "run", has_readings=True)
    (tmp_path / "floor.yaml").unlink()
    result = json.loads(cli("calibrate", bag, "--json", "--out", tmp_path)[1])
    found = [result["radio"][key] for key in ("loss_at_1m", "exponent", "wall_loss")]
    assert found == pytest.approx([43, 2.8, 5], abs=0.1)
    assert result["notes"][0] == "left out 4 of 25 readings, made while one end had no pose"


def test_a_recording_without_readings_names_the_topics(cli, tmp_path):
    status, _, err = cli("calibrate", record(tmp_path / "run", has_readings=False))
    assert status == 2 and "no signal readings" in err and "/r1/signal/a" in err
