"""`relay-coord view`, into files and on a virtual screen."""

import os
import shutil
import signal
import subprocess

import numpy as np
import pytest
from nav_msgs.msg import OccupancyGrid
from PIL import Image, ImageColor, ImageGrab
from support.floor_plans import boxes_map, save_map
from support.probe import LATCHED
from support.scenarios import chain, saved
from support.tools import require, require_module
from support.waiting import until

from relay_coord.geometry import Pose
from relay_coord.viz.map_image import WALL
from relay_coord.viz.plots.window import TITLE
from relay_coord.viz.scene import PLACE
from relay_coord.world.occupancy import OccupancyMap

DATA = chain([(1, 3), (5, 4)], cost={"kappa_c": 1.0, "kappa_m": 200.0, "alpha": 0.95})
NO_DISPLAY = {"DISPLAY": "", "WAYLAND_DISPLAY": "", "MPLBACKEND": ""}


def shows(image, colour):
    distance = np.abs(np.asarray(image.convert("RGB"), int) - ImageColor.getrgb(colour))
    return (distance.max(axis=2) < 16).sum() > 10


@pytest.fixture
def screen():
    """Start a virtual screen, and return the environment that names it."""
    require_module("_tkinter")
    require(shutil.which("Xvfb") and shutil.which("xdotool"), "Xvfb and xdotool")
    command = ["Xvfb", "-displayfd", "1", "-screen", "0", "1000x800x24", "-nolisten", "tcp"]
    with subprocess.Popen([*command, "-noreset"], stdout=subprocess.PIPE, text=True) as server:
        yield {"DISPLAY": f":{server.stdout.readline().strip()}", "MPLBACKEND": "tkagg"}
        server.terminate()


def on(screen, *command):
    done = subprocess.run(command, env=os.environ | screen, capture_output=True, text=True)
    return done.stdout.strip()


def test_view_draws_a_picture_at_once_and_an_animation_when_the_fleet_ends(
    probe, start, tmp_path, monkeypatch
):
    monkeypatch.chdir(tmp_path)
    path, positions = saved(DATA, tmp_path), probe.positions(["r1"])
    fleet, film = start("run", path), start("view", "--out", "a.gif", "--timeout", 100)
    probe.until(lambda: "watching" in film.stderr and positions.get("r1", 3j).imag < 2.5)
    snapshot = start("view", path, "--timeout", 100, env=NO_DISPLAY)
    assert (snapshot.wait(), "no display" in snapshot.stderr, film.status) == (0, True, None)
    with Image.open("fleet.png") as picture:
        assert shows(picture, PLACE)
    fleet.send(signal.SIGINT)
    assert film.wait() == 0
    with Image.open("a.gif") as animation:
        assert animation.n_frames > 1
        animation.seek(animation.n_frames - 1)
        assert shows(animation, PLACE)


def test_without_a_fleet_view_says_so_and_writes_nothing(start, tmp_path):
    view = start("view", "--out", tmp_path / "a.png", "--timeout", 0.5)
    assert (view.wait(), "no fleet was found" in view.stderr) == (1, True)
    assert not (tmp_path / "a.png").exists()


def test_the_window_shows_the_fleet_and_closes_cleanly_in_every_way(start, screen, tmp_path):
    fleet = start("run", saved(DATA, tmp_path), "--only", "planner,monitor")

    def shows_the_fleet():
        return shows(ImageGrab.grab(xdisplay=screen["DISPLAY"]), PLACE)

    def press_q(_):
        window = on(screen, "xdotool", "search", "--name", TITLE)
        on(screen, "xdotool", "mousemove", "--window", window, "400", "200", "windowfocus", window)
        on(screen, "xdotool", "key", "q")

    for options, close in (
        ([], press_q),
        ([], lambda view: view.send(signal.SIGINT)),
        ([], lambda view: view.send(signal.SIGTERM)),
        (["--until-end"], lambda _: fleet.send(signal.SIGINT)),
    ):
        until(lambda: not shows_the_fleet())
        view = start("view", *options, env=screen)
        until(shows_the_fleet, describe=lambda view=view: view.stderr)
        close(view)
        assert view.wait(60) == 0


def test_the_map_is_latched_in_the_fleets_namespace_and_view_draws_it(probe, start, tmp_path):
    cells = boxes_map(12, 6, [(0, 5, 12, 6)], resolution=0.1).cells
    save_map(OccupancyMap(cells, 0.1, Pose(-1 - 1j, 0.05)), tmp_path / "floor.yaml")
    path, picture = saved(chain([(1, 3)], map="floor.yaml"), tmp_path), tmp_path / "a.png"
    start("run", path, "--only", "monitor", "--namespace", "/site")
    assert start("view", "--out", picture, "--namespace", "/site", "--timeout", 100).wait() == 0
    with Image.open(picture) as image:
        assert (np.asarray(image)[..., :3] == WALL[:3]).all(axis=2).mean() > 0.03
    grids = probe.collect(OccupancyGrid, "/site/relay_coord/map", LATCHED)
    probe.until(lambda: grids)
    info = grids[0].info
    assert (grids[0].header.frame_id, info.width, info.origin.position.x) == ("map", 120, -1)
    assert info.origin.orientation.z == pytest.approx(np.sin(0.025))
    assert list(grids[0].data) == cells.ravel().tolist()
