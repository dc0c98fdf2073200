"""The expected cells are those of Nav2's map_io.cpp, but for grey 205."""

import numpy as np
import pytest
import yaml
from PIL import Image
from support.floor_plans import chain_on_map

from relay_coord import InputError, load_scenario
from relay_coord.world.map_file import load_map

GREYS = np.array([[0, 60, 100, 150, 205, 254]], np.uint8)
KEYS = {"resolution": 0.05, "origin": [0, 0, 0], "free_thresh": 0.196, "occupied_thresh": 0.65}


def written(folder, pixels=GREYS, name="map.png", **keys):
    Image.fromarray(pixels).save(folder / name)
    (folder / "map.yaml").write_text(yaml.safe_dump({"image": name, **KEYS, **keys}))
    return folder / "map.yaml"


@pytest.mark.parametrize("name", ["map.pgm", "map.png", "map.bmp"])
@pytest.mark.parametrize(
    ("keys", "cells"),
    [
        ({}, [100, 100, -1, -1, -1, 0]),
        ({"negate": True}, [0, -1, -1, -1, 100, 100]),
        ({"mode": "scale"}, [100, 100, 91, 48, 0, 0]),
        ({"mode": "Raw", "negate": 1}, [0, 60, 100, -1, -1, -1]),
    ],
)
def test_modes(tmp_path, name, keys, cells):
    occupancy, notes = load_map(written(tmp_path, name=name, **keys))
    assert (occupancy.cells.tolist(), notes) == ([cells], [])


def test_grey_205_is_unknown_whatever_the_threshold_with_a_note(tmp_path):
    occupancy, notes = load_map(written(tmp_path, free_thresh=0.25))
    assert occupancy.cells[0, 4] == -1 and "grey 205" in notes[0]


@pytest.mark.parametrize("mode", ["trinary", "scale"])
def test_a_pixel_that_is_not_opaque_is_unknown(tmp_path, mode):
    pixels = np.array([[[254, 254, 254, 255], [254, 254, 254, 254], [0, 0, 0, 0], [0, 0, 0, 255]]])
    occupancy, _ = load_map(written(tmp_path, pixels.astype(np.uint8), mode=mode))
    assert occupancy.cells.tolist() == [[0, -1, -1, 100]]


def test_sixteen_bits_read_like_eight(tmp_path):
    deep = load_map(written(tmp_path, GREYS.astype(np.uint16) * 257))
    assert deep == load_map(written(tmp_path))


def test_the_bottom_row_lies_at_the_origin_which_may_be_turned(tmp_path):
    pixels = np.array([[254, 254], [254, 0]], np.uint8)
    path = written(tmp_path, pixels, origin=[2, 3, np.pi / 2], resolution=1)
    path.write_text(path.read_text().replace("map.png", str(tmp_path / "map.png")))
    points = np.array([1.5 + 4.5j, 1.5 + 3.5j, 0.5 + 4.5j, 2.5 + 3.5j])
    assert load_map(path)[0].is_solid(points).tolist() == [True, False, False, True]


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"image": "gone.pgm"}, "gone.pgm does not exist"),
        ({"image": "map.yaml"}, "not PGM, PNG or BMP"),
        ({"image": ["a"]}, "`image` must be a single value"),
        ({"image": ""}, "`image` is missing"),
        ({"resolution": "0,05"}, "'0,05' is not a finite number"),
        ({"resolution": 0}, "resolution 0 is not from"),
        ({"origin": [0, 0]}, "three numbers"),
        ({"mode": "trinery"}, "did you mean 'trinary'"),
        ({"free_thresh": 0}, "no cell is free"),
        ({"free_thresh": -1}, "`free_thresh`: -1 is not from 0 to 1"),
        ({"free_thresh": 19.6, "occupied_thresh": 65}, "in percent, write 0.196"),
        ({"occupied_thresh": 65}, "`occupied_thresh`: 65 is not from 0 to 1"),
        ({"free_thresh": 0.65, "occupied_thresh": 0.196}, "would make walls free"),
        ({"free_thresh": 1, "occupied_thresh": 1}, "would make walls free"),
    ],
)
def test_a_bad_file_is_refused_by_name(tmp_path, keys, words):
    with pytest.raises(InputError, match=r"map\.yaml(:\d)?: ") as error:
        load_map(written(tmp_path, **keys))
    assert words in str(error.value)


@pytest.mark.parametrize(
    ("header", "words"),
    [(b"9000 9000", "limit is 64,000,000"), (b"90000 90000", "limit"), (b"90 90", "damaged")],
)
def test_a_huge_image_is_refused_from_its_header_and_a_short_one_as_damaged(
    tmp_path, header, words
):
    path = written(tmp_path, name="map.pgm")
    (tmp_path / "map.pgm").write_bytes(b"P5\n" + header + b"\n255\n\0\0")
    with pytest.raises(InputError, match=words):
        load_map(path)


def test_the_image_in_place_of_its_yaml_file_is_explained(tmp_path):
    with pytest.raises(InputError, match="name the YAML file"):
        load_map(written(tmp_path).with_suffix(".png"))


TYPED = """\
image: map.png
resolution: 0.05
origin: [-1, 0, 0]
occupied_thresh: 0.65
free_thresh: 0.196
"""


@pytest.mark.parametrize(
    "content",
    [
        TYPED.replace("0.05", "0.05\t# m").encode(),
        TYPED.replace("\n", "\r\n").encode("utf-16"),
        ("# Büro\n" + TYPED).encode("cp1252"),
        TYPED.replace("-1", "\u22121").replace(": ", ":\u00a0").encode(),
        (TYPED + "saved_by: another program\n---\n").encode(),
    ],
    ids=range(5),
)
def test_a_map_is_read_as_editors_save_it(tmp_path, content):
    path = written(tmp_path, origin=[-1, 0, 0])
    expected = load_map(path)
    path.write_bytes(content)
    assert load_map(path) == expected


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("0.05", "0,05", r"yaml:2: `resolution`.*write a point"),
        ("origin:", "\torigin:", "yaml:3: not valid YAML.*not tabs"),
        ("0.196", "0.196\nresolution: 0.1", "yaml:6: the key 'resolution' is repeated from line 2"),
        ("free_thresh", "free_tresh", "yaml:5: `free_thresh` is missing; is 'free_tresh' meant"),
    ],
)
def test_a_mistake_is_given_with_its_line(tmp_path, old, new, message):
    written(tmp_path).write_text(TYPED.replace(old, new))
    with pytest.raises(InputError, match=message):
        load_map(tmp_path / "map.yaml")


@pytest.mark.parametrize(
    ("keys", "words"),
    [({"Negate": 1}, "did you mean 'negate'"), ({"origin": [0, 0, 90]}, "degrees")],
)
def test_a_likely_slip_gets_a_note(tmp_path, keys, words):
    assert words in load_map(written(tmp_path, **keys))[1][0]


@pytest.mark.parametrize("folder", ["/home/robot/maps/", "C:\\Users\\robot\\", "maps/"])
def test_an_image_with_another_machines_path_is_found_beside_the_file(tmp_path, folder):
    expected = load_map(written(tmp_path))[0]
    occupancy, notes = load_map(written(tmp_path, image=folder + "map.png"))
    assert occupancy == expected and "using 'map.png' beside it" in notes[0]


def test_an_images_name_may_hold_a_typographic_dash(tmp_path):
    path = written(tmp_path, name="floor \u2013 1.png")
    path.write_text(TYPED.replace("map.png", "floor \u2013 1.png"), encoding="utf-8")
    occupancy, notes = load_map(path)
    assert (occupancy.cells.shape, notes) == (GREYS.shape, [])


def test_a_jpeg_keeps_its_unknown_cells_and_its_floor(tmp_path):
    rows, columns = np.indices((90, 90))
    rings = np.hypot(rows - 45, columns - 45)
    pixels = np.select([rings < 30, rings < 32], [254, 0], 205).astype(np.uint8)
    true = load_map(written(tmp_path, pixels))[0].cells
    occupancy, notes = load_map(written(tmp_path, pixels, "map.jpg"))
    assert np.mean(np.asarray(Image.open(tmp_path / "map.jpg"))[pixels == 205] > 205) > 0.1
    assert np.mean(occupancy.cells == true) > 0.995 and "JPEG" in notes[0]


@pytest.mark.parametrize(
    ("yaw", "robot", "is_warned"),
    [
        (0.1, {"driver": "nav2"}, True),
        (0.1, {"pose_source": "tf"}, True),
        (0.1, {}, False),
        (0.001, {"driver": "nav2"}, False),
        (2 * np.pi, {"driver": "nav2"}, False),
    ],
)
def test_a_turned_origin_is_warned_of_where_nav2_would_ignore_it(tmp_path, yaw, robot, is_warned):
    path = written(tmp_path, np.full((100, 100), 254, np.uint8), origin=[0, 0, yaw])
    notes = load_scenario(chain_on_map(path, 1 + 1j, 4 + 4j, [2 + 2j]) | {"robot": robot}).notes
    assert len(notes) == is_warned
    assert all("r1 will see the walls up to 0.71 m" in note for note in notes)
