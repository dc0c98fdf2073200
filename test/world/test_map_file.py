"""The expected cells are those of Nav2's map_io.cpp, but for grey 205."""

import numpy as np
import pytest
import yaml
from PIL import Image

from relay_coord import InputError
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
        ({"free_thresh": -1}, "no cell is free"),
    ],
)
def test_a_bad_file_is_refused_by_name(tmp_path, keys, words):
    with pytest.raises(InputError, match=r"map\.yaml: ") as error:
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
