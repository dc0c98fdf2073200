"""Read a map_server file and its image by the rules of Nav2's map_io.cpp (1.3.7 and later)."""

import math
import os
import warnings
from pathlib import Path
from typing import Any

import numpy as np
import yaml

from relay_coord.errors import InputError, quoted, suggest
from relay_coord.geometry import Pose
from relay_coord.world.occupancy import (
    FREE,
    MAX_CELLS,
    OCCUPIED,
    UNKNOWN,
    OccupancyMap,
    check_size,
)

MODES = ("trinary", "scale", "raw")
IMAGE_FORMATS = ("PPM", "PNG", "BMP", "JPEG", "TIFF", "GIF")
"""Pillow's names; PPM includes PGM."""

UNKNOWN_GREY = 205
"""What map savers write for an unknown cell, whatever thresholds they write beside it."""

MAX_YAML_BYTES = 100_000


def load_map(path: str | os.PathLike[str]) -> tuple[OccupancyMap, list[str]]:
    """Return the map and notes for the user. An InputError names the file and what is wrong."""
    path = Path(os.path.expanduser(path))
    try:
        keys = _read_keys(path)
        cells, notes = _cells(path.parent / os.path.expanduser(keys["image"]), keys)
        x, y, yaw = keys["origin"]
        occupancy = OccupancyMap(cells[::-1], keys["resolution"], Pose(complex(x, y), yaw))
        if occupancy.solid.all():
            raise InputError("no cell is free; check `negate`, `mode` and `free_thresh`")
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    return occupancy, [f"{path.name}: {note}" for note in notes]


def _read_keys(path: Path) -> dict[str, Any]:
    try:
        with open(path, "rb") as file:
            content = file.read(MAX_YAML_BYTES + 1)
    except (OSError, ValueError) as error:
        raise InputError(f"cannot be read: {getattr(error, 'strerror', error)}") from None
    try:
        # Every value stays text, so that 5e-2 is a number, as it is to Nav2.
        keys = yaml.load(content, yaml.BaseLoader) if len(content) <= MAX_YAML_BYTES else None
    except (yaml.YAMLError, RecursionError):
        keys = None
    if not isinstance(keys, dict):
        raise InputError("not a map_server file; name the YAML file that lies beside the image")
    for key in ("image", "resolution", "origin", "free_thresh", "occupied_thresh"):
        if not keys.get(key):
            raise InputError(f"`{key}` is missing; a map_server file needs it")
    for key in ("image", "mode", "negate"):
        if not isinstance(keys.get(key, ""), str):
            raise InputError(f"`{key}` must be a single value")
    if not isinstance(keys["origin"], list) or len(keys["origin"]) != 3:
        raise InputError("`origin` needs three numbers; write [x, y, yaw]")
    keys["origin"] = [_number("origin", value) for value in keys["origin"]]
    for key in ("resolution", "free_thresh", "occupied_thresh"):
        keys[key] = _number(key, keys[key])
    keys["mode"] = keys.get("mode", "trinary").lower()
    if keys["mode"] not in MODES:
        raise InputError(f"mode {quoted(keys['mode'])} is unknown; {suggest(keys['mode'], MODES)}")
    negate = keys.get("negate", "0").lower()
    words = {"true": 1, "yes": 1, "on": 1, "false": 0, "no": 0, "off": 0}
    keys["negate"] = bool(words[negate] if negate in words else _number("negate", negate))
    return keys


def _number(key: str, value: Any) -> float:
    try:
        if math.isfinite(float(value)):
            return float(value)
    except (TypeError, ValueError):
        pass
    shown = quoted(value) if isinstance(value, str) else "a list or mapping"
    raise InputError(f"`{key}`: {shown} is not a finite number")


def _cells(image: Path, keys: dict[str, Any]) -> tuple[np.ndarray, list[str]]:
    """Return the cells, top row first. Each of the 256 greys is classified once."""
    greys, alpha = _read_image(image)
    values, notes = _classified(keys), []
    if keys["mode"] == "trinary" and values[UNKNOWN_GREY] == FREE:
        values[UNKNOWN_GREY] = UNKNOWN
        if count := np.count_nonzero(greys == UNKNOWN_GREY):
            notes.append(
                f"{count:,} cells of grey {UNKNOWN_GREY} are taken as unknown, as map savers mean "
                f"them; free_thresh {keys['free_thresh']:g} would make them free"
            )
    cells = values[greys]
    if keys["mode"] != "raw" and alpha is not None:
        cells[alpha < 255] = UNKNOWN
    return cells, notes


def _classified(keys: dict[str, Any]) -> np.ndarray:
    greys = np.arange(256)
    if keys["mode"] == "raw":
        return np.where(greys <= OCCUPIED, greys, UNKNOWN).astype(np.int8)
    free, occupied = keys["free_thresh"], keys["occupied_thresh"]
    darkness = (greys if keys["negate"] else 255 - greys) / 255
    between: Any = UNKNOWN
    if keys["mode"] == "scale":
        between = np.rint(100 * np.clip((darkness - free) / max(occupied - free, 1e-9), 0, 1))
    cells = np.where(darkness <= free, FREE, np.where(darkness >= occupied, OCCUPIED, between))
    return cells.astype(np.int8)


def _read_image(path: Path) -> tuple[np.ndarray, np.ndarray | None]:
    """Return each pixel's grey, and its opacity if the image has any."""
    from PIL import Image

    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", Image.DecompressionBombWarning)
            image = Image.open(path, formats=IMAGE_FORMATS)
        with image:
            check_size(image.height, image.width)
            if image.mode.startswith("I"):
                return (np.clip(np.asarray(image), 0, 65535) // 257).astype(np.uint8), None
            if not (image.mode.endswith("A") or "transparency" in image.info):
                return np.asarray(image.convert("L")), None
            pixels = np.asarray(image.convert("RGBA").convert("LA"))
            return pixels[..., 0], pixels[..., 1]
    except InputError:
        raise
    except FileNotFoundError:
        raise InputError(f"its image {path} does not exist; correct `image`") from None
    except Image.DecompressionBombError:
        raise InputError(f"its image {path} is over the limit of {MAX_CELLS:,} cells") from None
    except (OSError, ValueError, SyntaxError, EOFError) as error:
        reason = getattr(error, "strerror", None) or "it is damaged, or not PGM, PNG or BMP"
        raise InputError(f"its image {path} cannot be read: {reason}") from None
