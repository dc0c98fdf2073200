"""The files that are generated for Gazebo, and what is started for each simulator."""

import shutil
import struct
import subprocess
from dataclasses import replace
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest
import yaml
from shapely.geometry import Point, Polygon, box
from shapely.ops import unary_union
from support import stand_ins
from support.scenarios import chain, saved
from support.tools import require, require_module

from relay_coord import load_scenario
from relay_coord.bringup.nodes import SETTINGS, fleet_nodes
from relay_coord.bringup.preparation import prepare
from relay_coord.dependencies import gazebo_command
from relay_coord.errors import RunError
from relay_coord.geometry import Pose
from relay_coord.scenario.simulators import world_transform
from relay_coord.sim.gazebo.world import bridge_text, world_text, write_gazebo_files
from relay_coord.world.occupancy import OccupancyMap

DEFAULTS = {setting.name: setting.default for setting in SETTINGS}


@pytest.fixture(scope="module")
def load_sdf(tmp_path_factory):
    """Run libsdformat, Gazebo's own parser, on a text."""
    has_tools = shutil.which("pkg-config") and shutil.which("c++")
    known = subprocess.getoutput("pkg-config --list-all").split() if has_tools else []
    library = next((word for word in known if word.startswith("sdformat")), None)
    require(library, "libsdformat-dev, pkg-config and a C++ compiler")
    folder = tmp_path_factory.mktemp("sdformat")
    flags = subprocess.check_output(["pkg-config", "--cflags", "--libs", library], text=True)
    source = Path(__file__).parent / "support" / "load_sdf.cc"
    subprocess.run(["c++", "-std=c++17", source, "-o", folder / "load", *flags.split()], check=True)

    def load(text):
        (folder / "world.sdf").write_text(text)
        command = [folder / "load", folder / "world.sdf"]
        return subprocess.run(command, capture_output=True, text=True, env={"HOME": str(folder)})

    return load


@pytest.fixture
def awkward(tmp_path):
    """UTM coordinates, names that Gazebo worlds often use, and robots of three kinds."""
    data = chain([(500_003.125, 4_000_002), (500_005, 4_000_000), (500_007, 3_999_998)])
    data["bases"] = [
        {"name": "sun", "position": [500_000, 4_000_000]},
        {"name": "world", "position": [500_010, 4_000_000]},
    ]
    data["relays"][0] |= {"name": "ground_plane", "heading": 1.5}
    data["relays"][1] |= {"name": "no", "robot": {"preset": "turtlebot4", "pose_source": "tf"}}
    data["relays"][2] |= {"robot": {"max_speed": 0.5, "cmd_vel_topic": "/elsewhere"}}
    return load_scenario(saved(data, tmp_path))


def models(scenario):
    world = ElementTree.fromstring(world_text(scenario))
    return {model.get("name").rpartition("-")[2]: model for model in world.iter("model")}


def drive_of(model):
    plugin = model.find("plugin[@filename='gz-sim-diff-drive-system']")
    return {setting.tag: setting.text for setting in plugin}


@pytest.mark.parametrize("name", ["paper", "room", "three_bases", "awkward"])
def test_libsdformat_loads_the_world_without_a_warning(load_sdf, awkward, name):
    scenario = awkward if name == "awkward" else load_scenario(name)
    loaded = load_sdf(world_text(scenario))
    assert (loaded.returncode, loaded.stderr) == (0, "")
    assert len(loaded.stdout.split()) == len(scenario.starts) + 1


@pytest.mark.parametrize(
    ("right", "wrong"), [("<child>left_wheel", "<child>lost_wheel"), ("mass>", "weight>")]
)
def test_libsdformat_objects_to_a_spoilt_world(load_sdf, awkward, right, wrong):
    assert load_sdf(world_text(awkward).replace(right, wrong)).stderr


def test_a_far_map_is_brought_to_gazebos_zero(awkward):
    poses = {name: model.findtext("pose") for name, model in models(awkward).items()}
    assert poses["ground_plane"] == "-1.875 2 0 0 0 1.5"
    assert poses["world"].startswith("5 0 ")


def test_robots_keep_their_limits_and_get_those_that_they_lack(awkward):
    point, turtlebot, slow = (drive_of(models(awkward)[name]) for name in awkward.relay_named)
    speeds = [
        (d["min_linear_velocity"], d["max_linear_velocity"]) for d in (point, turtlebot, slow)
    ]
    assert speeds == [("-1", "1"), ("0", "0.306"), ("-0.5", "0.5")]
    assert turtlebot["min_linear_acceleration"] == "-0.9"


def test_the_bridge_carries_the_clock_once_and_each_robots_two_topics(awkward):
    entries = yaml.safe_load(bridge_text(awkward))
    expected = [("/clock", "gz.msgs.Clock", "GZ_TO_ROS")]
    for name in awkward.relay_named:
        model = models(awkward)[name]
        pose = model.findtext("plugin[@name='gz::sim::systems::OdometryPublisher']/odom_topic")
        assert pose != drive_of(model)["odom_topic"]
        expected += [(drive_of(model)["topic"], "gz.msgs.Twist", "ROS_TO_GZ")]
        expected += [(pose, "gz.msgs.Odometry", "GZ_TO_ROS")]
    assert [(e["gz_topic_name"], e["gz_type_name"], e["direction"]) for e in entries] == expected


@pytest.mark.parametrize("name", ["ground_plane", "no"])
def test_the_generated_robot_drives_as_its_plugin_assumes(awkward, name):
    require_module("mujoco")
    from support.sdf_in_mujoco import driven

    model = models(awkward)[name]
    forward, _, tilt = driven(model, speed=0.3, turn=0.0, seconds=3)
    _, turned, _ = driven(model, speed=0.0, turn=0.8, seconds=3)
    assert forward == pytest.approx(0.9, abs=0.06)
    assert turned == pytest.approx(2.4, abs=0.15)
    assert tilt < 0.05


def test_every_ros_node_is_on_simulated_time_with_gazebo_and_none_without(awkward):
    for sim in ("gazebo", "turtlesim", "builtin", "none"):
        nodes = fleet_nodes(awkward, DEFAULTS | {"sim": sim})
        clocks = {node.parameters.get("use_sim_time", False) for node in nodes if node.package}
        assert clocks == {sim == "gazebo"}


@pytest.fixture
def gazebo_installed(monkeypatch, tmp_path):
    for program in ("gz", "ign"):
        stand_ins.install(tmp_path / program, "gz")
    stand_ins.install_node(tmp_path, "ros_gz_bridge", "parameter_bridge", "parameter_bridge")
    require_module("ament_index_python")
    for variable in ("PATH", "AMENT_PREFIX_PATH"):
        monkeypatch.setenv(variable, str(tmp_path))
    for variable in ("GZ_IP", "IGN_IP"):
        monkeypatch.delenv(variable, raising=False)
    monkeypatch.setenv("ROS_AUTOMATIC_DISCOVERY_RANGE", "SUBNET")  # nothing is started


def test_each_run_has_its_own_partition_and_stays_on_this_host_unless_asked(
    awkward, gazebo_installed, tmp_path
):
    local, spread = (
        prepare(awkward, DEFAULTS | {"sim": "gazebo", "network": asked}, tmp_path).environment
        for asked in (False, True)
    )
    assert (local["ROS_AUTOMATIC_DISCOVERY_RANGE"], local["GZ_IP"]) == ("LOCALHOST", "127.0.0.1")
    assert not spread.keys() & {"ROS_AUTOMATIC_DISCOVERY_RANGE", "GZ_IP"}
    assert local["GZ_PARTITION"] == local["IGN_PARTITION"] != spread["GZ_PARTITION"]


@pytest.mark.parametrize(
    ("distro", "library", "namespace"),
    [("humble", "ignition-gazebo-", "ignition::gazebo::"), ("jazzy", "gz-sim-", "gz::sim::")],
)
def test_plugins_have_the_names_that_the_installed_gazebo_knows(
    awkward, gazebo_installed, monkeypatch, tmp_path, distro, library, namespace
):
    monkeypatch.setenv("ROS_DISTRO", distro)
    prepare(awkward, DEFAULTS | {"sim": "gazebo"}, tmp_path)
    plugins = [p.attrib for p in ElementTree.parse(tmp_path / "world.sdf").iter("plugin")]
    assert all(p["filename"].startswith(library) for p in plugins)
    assert all(p["name"].startswith(namespace) for p in plugins)
    drive = {"filename": f"{library}diff-drive-system", "name": f"{namespace}systems::DiffDrive"}
    assert drive in plugins


def test_the_bridge_moves_a_fleets_topics_and_leaves_the_clock(awkward):
    names = [entry["ros_topic_name"] for entry in yaml.safe_load(bridge_text(awkward, "/site"))]
    assert names[:3] == ["/clock", "/site/ground_plane/cmd_vel", "/site/ground_plane/odom"]


def test_walls_are_one_mesh_round_exactly_the_solid_cells_of_a_turned_map(
    awkward, load_sdf, tmp_path
):
    corner, yaw = complex(499_995, 3_999_990), 0.6
    cells = np.random.default_rng(0).choice([0, 100, -1], (20, 30), p=[0.6, 0.3, 0.1])
    scenario = replace(awkward, map=OccupancyMap(cells, 0.5, Pose(corner, yaw)))
    write_gazebo_files(scenario, tmp_path, "", is_fortress=False)
    loaded = load_sdf(world_text(scenario))
    assert (loaded.returncode, loaded.stderr) == (0, "")

    walls = models(scenario)["walls"]
    x, y, *_, turn = map(float, walls.findtext("pose").split())
    zero = world_transform("gazebo", scenario).origin
    assert (complex(x, y) + zero, turn) == (pytest.approx(corner, abs=1e-6), yaw)
    (collision,) = walls.iter("collision")
    stl = (tmp_path / collision.findtext("geometry/mesh/uri")).read_bytes()
    facets = np.array(list(struct.iter_unpack("<12fxx", stl[84:]))).reshape(-1, 4, 3)
    assert struct.unpack_from("<I", stl, 80) == (len(facets),)
    normals, corners = facets[:, 0], facets[:, 1:]
    twice_areas = (np.cross(*np.diff(corners, axis=1).swapaxes(0, 1)) * normals).sum(axis=1)
    assert (twice_areas > 0).all()

    rows, columns = np.nonzero(np.pad(cells != 0, 1, constant_values=True))
    solid = unary_union([box(*each) for each in 0.5 * np.c_[columns - 1, rows - 1, columns, rows]])
    is_top = normals[:, 2] == 1
    assert unary_union([Polygon(each) for each in corners[is_top, :, :2]]).equals(solid)
    assert twice_areas[~is_top].sum() / 2 == pytest.approx(solid.length * 1.0)
    middles, outward = corners[~is_top].mean(axis=1)[:, :2], 0.01 * normals[~is_top, :2]
    assert all(solid.intersects(Point(each)) for each in middles - outward)
    assert not any(solid.intersects(Point(each)) for each in middles + outward)


def test_only_a_robot_with_a_scan_topic_has_a_lidar_and_only_then_does_gazebo_render(
    awkward, load_sdf, tmp_path
):
    data = chain([(2, 0), (4, 0), (6, 0)], robot={"preset": "turtlebot4"})
    data["relays"][0]["robot"] = {"scan_topic": "/front"}
    data["relays"][1]["robot"] = {"scan_topic": "scan", "scan_timeout": 0.1}
    scenario = load_scenario(saved(data, tmp_path))
    loaded = load_sdf(world_text(scenario))
    assert (loaded.returncode, loaded.stderr) == (0, "")
    lidars = [
        [sensor.findtext(key) for key in ("topic", "update_rate", "lidar/range/max")]
        for sensor in ElementTree.fromstring(world_text(scenario)).iter("sensor")
    ]
    assert lidars == [["/r1/scan", "5", "12"], ["/r2/scan", "25", "12"]]
    entries = yaml.safe_load(bridge_text(scenario, "/site"))
    scans = [e["ros_topic_name"] for e in entries if e["gz_type_name"] == "gz.msgs.LaserScan"]
    assert scans == ["/site/r1/scan", "/site/r2/scan"]
    for world, renders in ((scenario, True), (awkward, False)):
        assert ("gz-sim-sensors-system" in world_text(world)) == renders


@pytest.mark.parametrize(("distro", "words"), [("humble", "ign gazebo"), ("jazzy", "gz sim")])
def test_the_gazebo_of_the_distribution_is_started(monkeypatch, tmp_path, distro, words):
    monkeypatch.setenv("PATH", str(tmp_path))
    monkeypatch.setenv("ROS_DISTRO", distro)
    with pytest.raises(RunError, match=f"apt install ros-{distro}-ros-gz"):
        gazebo_command()
    for program in ("gz", "ign"):
        stand_ins.install(tmp_path / program, "gz")
    assert " ".join(gazebo_command()) == f"{tmp_path}/{words}"


def test_without_the_bridge_its_package_is_named(cli, monkeypatch, tmp_path):
    stand_ins.install(tmp_path / "gz", "gz")
    for variable in ("PATH", "AMENT_PREFIX_PATH"):
        monkeypatch.setenv(variable, str(tmp_path))
    monkeypatch.setenv("ROS_DISTRO", "jazzy")
    status, _, errors = cli("run", "room", "--sim", "gazebo")
    assert status == 1
    assert "bridge is not installed; run `sudo apt install ros-jazzy-ros-gz`" in errors
