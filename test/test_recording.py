"""Recordings, and `report` on them and on other recorders' bags. None of it needs ROS."""

import json
import resource
import subprocess
import sys
from pathlib import Path

import pytest
from support.runs import in_real_time, serialised, simulated
from support.scenarios import chain, saved

from relay_coord import load_scenario, plan
from relay_coord.analysis import recording
from relay_coord.analysis.recording import HEADER, Recorder, message_types
from relay_coord.errors import InputError
from relay_coord.protocol.messages import Position

rosbag2 = pytest.importorskip("rosbags.rosbag2")

DATA = chain([(1, 3), (4, -2), (5, 4)], policy="eap3")
SCENARIO = load_scenario(DATA)
TRUTH, POSES = simulated(SCENARIO, 60)
HEARD = in_real_time(SCENARIO, POSES)
VERSION_1 = Path(__file__).parent / "data" / "recording_v1"


def record(folder, heard=HEARD, scenario=SCENARIO, steps=None, policy=None):
    recorder = Recorder(folder, scenario, steps, 1)
    for count, (topic, _, received, data) in enumerate(serialised(scenario, heard, policy)):
        recorder.write(topic, received, data)
        if count % 30 == 0:
            recorder.flush()
    recorder.close()
    return folder


def foreign_bag(folder, storage, frame="map"):
    """The topics as another recorder stores them: with others between, and no scenario."""
    plugin, connections = rosbag2.StoragePlugin[storage], {}
    with rosbag2.Writer(folder, version=9, storage_plugin=plugin) as writer:
        for topic, kind, received, data in serialised(SCENARIO, HEARD, frame=frame):
            for name in (topic, "/elsewhere" + topic):
                if name not in connections:
                    connections[name] = writer.add_connection(name, kind, typestore=message_types())
                writer.write(connections[name], received, data)
    return folder


@pytest.fixture
def report(cli):
    def run(*words):
        status, out, err = cli("report", *words, "--json")
        assert status == 0, err
        return json.loads(out)

    return run


def test_report_gives_the_runs_tally_and_each_relays_share(report, tmp_path):
    facts = report(record(tmp_path / "bag"))
    assert (facts["steps"], facts["policy"], facts["notes"]) == (60, "eap3", [])
    assert facts["total_cost"] == pytest.approx(TRUTH.total_cost)
    relay_plans = [own["link_cost"] + own["move_cost"] for own in facts["relays"].values()]
    assert relay_plans == pytest.approx(TRUTH.relay_link_cost + TRUTH.relay_move_cost)
    assert facts["relays"]["r2"]["path_length"] >= abs(5 - (4 - 2j)) - 0.01
    assert facts["links"][1] == {
        "between": ["r1", "r2"],
        "first": pytest.approx(34**0.5),
        "longest": pytest.approx(34**0.5),
        "last": pytest.approx(2.5, abs=0.01),
    }


def test_report_stops_at_the_step_where_the_run_did(report, tmp_path):
    assert report(record(tmp_path / "bag", steps=7))["steps"] == 7


def test_a_settled_run_has_the_gap_that_the_plan_promised(report, tmp_path):
    promised = plan(SCENARIO).guarantees
    facts = report(record(tmp_path / "bag"))
    assert facts["optimal_cost"] == pytest.approx(promised.optimal_cost)
    assert facts["gap"] == pytest.approx(promised.gap, rel=1e-4)
    assert facts["gap"] > 0.01


def test_a_few_optimal_steps_from_elsewhere_have_no_gap(report, tmp_path):
    heard = in_real_time(SCENARIO, simulated(SCENARIO, 5, "optimal")[1])[6:]
    facts = report(record(tmp_path / "bag", heard, policy="optimal"))
    assert facts["steps"] == 3
    assert facts["completed_cost"] == pytest.approx(facts["optimal_cost"], rel=1e-9)
    assert facts["optimal_cost"] < 0.9 * plan(SCENARIO).guarantees.optimal_cost


def test_a_death_leaves_a_healed_link_and_no_gap(report, cli, tmp_path):
    poses = simulated(SCENARIO, 100, kill={"r2": 10}, revive={"r2": 70})[1]
    bag = record(tmp_path / "bag", in_real_time(SCENARIO, poses))
    facts = report(bag, "--out", tmp_path / "out")
    assert (facts["gap"], facts["not_comparable"]) == (None, "r2 fell silent")
    assert facts["links"][-1]["between"] == ["r1", "r3"]
    assert "not comparable with the optimum: r2 fell silent" in cli("report", bag)[1]
    pictures = {path.name: path.read_bytes()[:4] for path in (tmp_path / "out").iterdir()}
    assert pictures == dict.fromkeys(["paths.png", "links.png", "relays.png"], b"\x89PNG")


def test_a_base_that_moves_and_comes_back_leaves_no_gap(report, tmp_path):
    trip = [(101.05, "b", Position(12 + 0j, 1.0)), (102.05, "b", Position(10 + 0j, 2.0))]
    heard = sorted(HEARD + trip, key=lambda message: message[0])
    facts = report(record(tmp_path / "bag", heard))
    assert (facts["gap"], facts["not_comparable"]) == (None, "b moved")


def test_a_recording_without_a_step_reports_the_start(report, tmp_path):
    facts = report(record(tmp_path / "bag", []), "--out", tmp_path)
    assert (facts["steps"], facts["not_comparable"]) == (0, "no step was recorded")


def test_a_recording_cut_anywhere_gives_what_it_has_and_is_left_alone(report, tmp_path):
    bag = record(tmp_path / "bag")
    (bag / "metadata.yaml").unlink()
    whole, steps = (bag / "bag.mcap").read_bytes(), []
    for size in (*range(len(whole) // 6, len(whole), 2503), len(whole) - 1):
        (bag / "bag.mcap").write_bytes(whole[:size])
        facts = report(bag)
        assert "cut short" in facts["notes"][0]
        assert [file.stat().st_size for file in bag.iterdir()] == [size]
        steps.append(facts["steps"])
    assert steps == sorted(steps)
    assert (steps[-1], len(set(steps)) > 4) == (60, True)


def test_what_was_flushed_can_be_read_before_the_end(report, tmp_path):
    recorder = Recorder(tmp_path / "bag", SCENARIO, None, 1)
    for topic, _, received, data in serialised(SCENARIO, HEARD):
        recorder.write(topic, received, data)
    recorder.flush()
    assert report(tmp_path / "bag")["steps"] == 60
    recorder.close()


def test_a_disk_that_fills_ends_the_recording_and_keeps_its_start(report, tmp_path):
    recorder = Recorder(tmp_path / "bag", SCENARIO, None, 1)
    messages = list(serialised(SCENARIO, HEARD))
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (20_000, limits[1]))
    try:
        for topic, _, received, data in messages:
            recorder.write(topic, received, data)
            recorder.flush()
        recorder.close()
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert "ends early" in recorder.failure
    assert 0 < report(tmp_path / "bag")["steps"] < 60


def test_the_mcap_library_reads_a_recording(tmp_path):
    reader = pytest.importorskip("mcap.reader")
    with (record(tmp_path / "bag") / "bag.mcap").open("rb") as file:
        messages = list(reader.make_reader(file, validate_crcs=True).iter_messages())
    assert len(messages) == len(HEARD) + 2
    schema, channel, message = messages[0]
    assert (channel.topic, channel.message_encoding, schema.encoding) == (HEADER, "cdr", "ros2msg")
    header = json.loads(message.data[8:].rstrip(b"\0"))
    assert (header["version"], header["scenario"]) == (1, SCENARIO.text)


@pytest.mark.parametrize("storage", ["MCAP", "SQLITE3"])
def test_another_recorders_bag_needs_only_its_scenario(report, cli, tmp_path, storage):
    bag, scenario = foreign_bag(tmp_path / "bag", storage), saved(DATA, tmp_path)
    status, _, err = cli("report", bag)
    assert (status, "--scenario" in err) == (2, True)
    assert report(bag, "--scenario", scenario) == report(record(tmp_path / "own"))
    assert report(bag, "--scenario", scenario, "--namespace", "/elsewhere")["steps"] == 60
    assert cli("report", bag, "--scenario", scenario, "--namespace", "/nowhere")[0] == 2
    (bag / "metadata.yaml").unlink()
    assert report(bag, "--scenario", scenario)["total_cost"] == pytest.approx(TRUTH.total_cost)


def split_bag(folder, storage="MCAP", per_message=False):
    """Three compressed splits, as `ros2 bag record` leaves them, without metadata.yaml."""
    messages = list(serialised(SCENARIO, HEARD))
    folder.mkdir()
    for number, first in zip((1, 2, 10), range(0, len(messages), 62), strict=True):
        part = folder.with_name(f"part_{number}")
        writer = rosbag2.Writer(part, version=9, storage_plugin=rosbag2.StoragePlugin[storage])
        writer.set_compression(
            rosbag2.CompressionMode["MESSAGE" if per_message else "FILE"],
            rosbag2.CompressionFormat.ZSTD,
        )
        with writer:
            kinds = {topic: kind for topic, kind, *_ in messages}
            ids = {t: writer.add_connection(t, kinds[t], typestore=message_types()) for t in kinds}
            for topic, _, received, data in messages[first : first + 62]:
                writer.write(ids[topic], received, data)
        [file] = part.glob("part_*")
        file.rename(folder / file.name)
    return folder


@pytest.mark.parametrize(("storage", "per_message"), [("MCAP", False), ("SQLITE3", True)])
def test_compressed_splits_are_read_in_order(report, tmp_path, storage, per_message):
    bag = split_bag(tmp_path / "bag", storage, per_message)
    facts = report(bag, "--scenario", saved(DATA, tmp_path))
    assert (facts["steps"], facts["total_cost"]) == (60, pytest.approx(TRUTH.total_cost))


def test_each_split_that_is_skipped_is_named(report, tmp_path):
    bag, listed = split_bag(tmp_path / "bag"), [f"part_{n}.mcap.zstd" for n in (1, 2, 10, 11)]
    metadata = {"rosbag2_bagfile_information": {"relative_file_paths": listed}}
    (bag / "metadata.yaml").write_text(json.dumps(metadata))
    (bag / "part_10.mcap.zstd").write_bytes(b"not zstd")
    (bag / "copy.mcap").touch()
    facts = report(bag, "--scenario", saved(DATA, tmp_path))
    skipped = {note.partition(" was skipped: ")[0] for note in facts["notes"]}
    assert (facts["steps"], skipped) == (40, {"copy.mcap", *listed[2:]})


def test_fields_and_topics_that_a_later_release_adds_are_ignored(report, tmp_path):
    store, kind = message_types(), recording.TEXT
    header = {"version": 1, "source": "a", "scenario": SCENARIO.text, "steps": None, "new": [1]}
    texts = {HEADER: json.dumps(header), "/relay_coord/new": "?"}
    messages = [(t, kind, 1, store.serialize_cdr(store.types[kind](texts[t]), kind)) for t in texts]
    with rosbag2.Writer(tmp_path / "bag", version=9) as writer:
        ids = {}
        for topic, kind, received, data in (*messages, *serialised(SCENARIO, HEARD)):
            if topic not in ids:
                ids[topic] = writer.add_connection(topic, kind, typestore=store)
            writer.write(ids[topic], received, data)
    assert report(tmp_path / "bag") == report(record(tmp_path / "own"))


def test_report_says_when_a_recording_began_after_the_drive(report, cli, tmp_path):
    bag = record(tmp_path / "bag", HEARD[15:])
    assert "may have driven before" in report(bag)["incomplete"]
    assert "may not cover the whole drive" in cli("report", bag)[1]


def test_other_costs_are_used_and_remarked_on(report, tmp_path):
    dearer = saved(DATA | {"cost": DATA["cost"] | {"kappa_c": 2.0}}, tmp_path)
    facts = report(record(tmp_path / "bag"), "--scenario", dearer)
    assert facts["link_cost"] == pytest.approx(2 * TRUTH.link_cost)
    assert "another scenario" in facts["notes"][0]


def test_a_scenario_with_other_names_or_another_frame_is_refused(cli, tmp_path):
    bag = foreign_bag(tmp_path / "bag", "MCAP", frame="odom")
    for scenario in ("paper", saved(DATA, tmp_path)):
        status, _, err = cli("report", bag, "--scenario", scenario)
        assert (status, "holds no pose of a relay" in err) == (2, True)


@pytest.mark.parametrize(
    "files",
    [None, {}, {"a.mcap": b""}, {"a.mcap": b"x" * 99}, {"a.db3": b"x"}, {"metadata.yaml": b"["}],
    ids=str,
)
def test_what_is_no_bag_is_refused(cli, tmp_path, files):
    for name, content in (files or {}).items():
        (tmp_path / name).write_bytes(content)
    status, out, err = cli("report", tmp_path / "absent" if files is None else tmp_path)
    assert (status, out, err.count("\n"), str(tmp_path) in err) == (2, "", 1, True)


def test_a_newer_format_is_refused(cli, tmp_path, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(recording, "FORMAT_VERSION", 2)
        bag = record(tmp_path / "bag")
    status, _, err = cli("report", bag)
    assert (status, "format version 2" in err) == (2, True)


def test_a_recording_is_never_overwritten(cli, tmp_path):
    bag = record(tmp_path / "bag")
    before = (bag / "bag.mcap").read_bytes()
    status, _, err = cli("run", "paper", "--steps", 1, "--record", bag)
    assert (status, "never overwritten" in err, "starting" in err) == (2, True, False)
    with pytest.raises(InputError, match="never overwritten"):
        Recorder(bag, SCENARIO, None, 1)
    assert (bag / "bag.mcap").read_bytes() == before


def test_a_plot_inside_the_recording_is_refused_before_either_is_made(cli, tmp_path):
    bag = tmp_path / "bag"
    assert cli("run", "paper", "--steps", 1, "--record", bag, "--plot", bag / "a.png")[0] == 2
    assert not bag.exists()


def test_without_rosbags_the_remedy_is_named_before_anything_starts(cli, tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "rosbags", None)
    for words in (["run", "paper", "--steps", 1, "--record", tmp_path / "a"], ["report", tmp_path]):
        status, _, err = cli(*words)
        assert (status, ".[record]" in err, "starting" in err) == (1, True, False)


def test_format_version_1_opens_for_ever_and_without_ros():
    """The fixture is never to be made anew. The figures are those that its run printed."""
    program = (
        "import sys; sys.modules['rclpy'] = None; "
        "from relay_coord.cli.main import main; sys.exit(main())"
    )
    command = [sys.executable, "-c", program, "report", VERSION_1, "--json"]
    facts = json.loads(subprocess.run(command, capture_output=True, check=True).stdout)
    assert (facts["policy"], facts["steps"], facts["notes"]) == ("eap2", 10, [])
    assert facts["total_cost"] == pytest.approx(477.3686210590604)
