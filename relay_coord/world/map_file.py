"""Read a map_server file and its image by the rules of Nav2's map_io.cpp (1.3.7 and later)."""

import math
import os
import warnings
from contextlib import suppress
from difflib import get_close_matches
from pathlib import Path, PureWindowsPath
from typing import Any

import numpy as np

from relay_coord.errors import InputError, quoted, suggest
from relay_coord.geometry import Pose
from relay_coord.world.occupancy import (
    FREE,
    MAX_CELLS,
    OCCUPIED,
    RESOLUTIONS,
    UNKNOWN,
    OccupancyMap,
    check_size,
)
from relay_coord.yaml_tree import COMMA_HINT, DocumentError, Node, decode, parse

MODES = ("trinary", "scale", "raw")
IMAGE_FORMATS = ("PPM", "PNG", "BMP", "JPEG", "TIFF", "GIF")
"""Pillow's names; PPM includes PGM."""

UNKNOWN_GREY = 205
"""What map savers write for an unknown cell, whatever thresholds they write beside it."""

JPEG_NOISE = 24
"""Greys this near the unknown one are nearer to it than to the 254 of a free cell."""

MAX_YAML_BYTES = 100_000
REQUIRED_KEYS = ("image", "resolution", "origin", "free_thresh", "occupied_thresh")
OPTIONAL_KEYS = ("mode", "negate")

_NOT_A_MAP = "not a map_server file; name the YAML file that lies beside the image"


def load_map(path: str | os.PathLike[str]) -> tuple[OccupancyMap, list[str]]:
    """Return the map and notes for the user. An InputError names the file and what is wrong."""
    path = Path(os.path.expanduser(path))
    notes: list[str] = []
    tree: Node | None = None
    try:
        tree = _read_tree(path)
        keys = _read_keys(tree, notes)
        cells = _cells(_find_image(path.parent, keys["image"], notes), keys, notes)
        x, y, yaw = keys["origin"]
        occupancy = OccupancyMap(cells[::-1], keys["resolution"], Pose(complex(x, y), yaw))
        if occupancy.solid.all():
            raise InputError("no cell is free; check `negate`, `mode` and `free_thresh`")
    except DocumentError as error:
        line = error.line or (tree and tree.line_of(error.path))
        raise InputError(f"{path}:{line}: {error}" if line else f"{path}: {error}") from None
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    return occupancy, [f"{path.name}: {note}" for note in notes]


def _read_tree(path: Path) -> Node | None:
    try:
        with open(path, "rb") as file:
            content = file.read(MAX_YAML_BYTES + 1)
    except (OSError, ValueError) as error:
        raise InputError(f"cannot be read: {getattr(error, 'strerror', error)}") from None
    is_image = content.startswith((b"P2", b"P5", b"P6", b"\x89PNG", b"BM", b"\xff\xd8", b"GIF8"))
    if is_image or len(content) > MAX_YAML_BYTES:
        raise InputError(_NOT_A_MAP)
    return parse(decode(content))


def _read_keys(tree: Node | None, notes: list[str]) -> dict[str, Any]:
    if not (tree and isinstance(tree.value, dict)):
        raise InputError(_NOT_A_MAP)
    written = {key: node.value for key, node in tree.value.items()}
    _check_names(written, notes)
    keys: dict[str, Any] = {"mode": "trinary", "negate": "0", **written}
    for key in ("image", "mode", "negate"):
        if not isinstance(keys[key], str):
            raise DocumentError(f"`{key}` must be a single value", (key,))
    if not isinstance(keys["origin"], list) or len(keys["origin"]) != 3:
        message = f"`origin` needs three numbers; write [x, y, yaw], and {COMMA_HINT}"
        raise DocumentError(message, ("origin",))
    keys["origin"] = [_number("origin", node.value) for node in keys["origin"]]
    if abs(yaw := keys["origin"][2]) > 2 * math.pi:
        notes.append(f"the origin's yaw of {yaw:g} is read in radians; is it in degrees?")
    for key in ("resolution", "free_thresh", "occupied_thresh"):
        keys[key] = _number(key, keys[key])
    low, high = RESOLUTIONS
    if not low <= keys["resolution"] <= high:
        message = f"resolution {keys['resolution']:g} is not from {low:g} to {high:g} m a cell"
        raise DocumentError(message, ("resolution",))
    keys["mode"] = mode = keys["mode"].lower()
    if mode not in MODES:
        raise DocumentError(f"mode {quoted(mode)} is unknown; {suggest(mode, MODES)}", ("mode",))
    if mode != "raw":
        _check_thresholds(keys)
    negate = keys["negate"].lower()
    words = {"true": 1, "yes": 1, "on": 1, "false": 0, "no": 0, "off": 0}
    keys["negate"] = bool(words[negate] if negate in words else _number("negate", negate))
    return keys


def _check_names(written: dict[str, Any], notes: list[str]) -> None:
    """Other programs add keys of their own, so only a near miss is worth a word."""
    others = {key.lower(): key for key in written if key not in REQUIRED_KEYS + OPTIONAL_KEYS}
    for key in REQUIRED_KEYS + OPTIONAL_KEYS:
        if written.get(key):
            continue
        typos = [others[each] for each in get_close_matches(key, others, n=1, cutoff=0.8)]
        if typos and key in OPTIONAL_KEYS:
            notes.append(f"{quoted(typos[0])} is ignored; did you mean '{key}'?")
        elif typos:
            raise DocumentError(f"`{key}` is missing; is {quoted(typos[0])} meant?", (typos[0],))
        elif key in REQUIRED_KEYS:
            raise InputError(f"`{key}` is missing; a map_server file needs it")


def _check_thresholds(keys: dict[str, Any]) -> None:
    for key in ("free_thresh", "occupied_thresh"):
        if not 0 <= keys[key] <= 1:
            is_percent = 1 < keys[key] <= 100
            remedy = f"; if it is in percent, write {keys[key] / 100:g}" if is_percent else ""
            raise DocumentError(f"`{key}`: {keys[key]:g} is not from 0 to 1{remedy}", (key,))
    if keys["free_thresh"] > keys["occupied_thresh"] or keys["free_thresh"] == 1:
        raise DocumentError(
            f"`free_thresh`: {keys['free_thresh']:g} would make walls free; it must be below "
            "`occupied_thresh`, as 0.196 is below 0.65",
            ("free_thresh",),
        )


def _number(key: str, value: Any) -> float:
    with suppress(TypeError, ValueError):
        if math.isfinite(float(value)):
            return float(value)
    shown = quoted(value) if isinstance(value, str) else "a list or mapping"
    remedy = f"; {COMMA_HINT}" if "," in shown else ""
    raise DocumentError(f"`{key}`: {shown} is not a finite number{remedy}", (key,))


def _find_image(folder: Path, written: str, notes: list[str]) -> Path:
    """Map savers write the path that the image had on the machine that saved it."""
    image = folder / os.path.expanduser(written)
    if os.path.exists(image):
        return image
    name = PureWindowsPath(written).name  # which splits at either kind of slash
    for place in (image.parent, folder):
        with suppress(OSError, ValueError):
            # Reading the file has made the dashes and spaces in the name plain ones.
            for found in sorted(place.iterdir()):
                if decode(os.fsencode(found.name)) == name:
                    if place != image.parent or name != image.name:
                        notes.append(f"{written!r} does not exist; using {found.name!r} beside it")
                    return found
    raise DocumentError(f"its image {image} does not exist; correct `image`", ("image",))


def _cells(image: Path, keys: dict[str, Any], notes: list[str]) -> np.ndarray:
    """Return the cells, top row first. Each of the 256 greys is classified once."""
    greys, alpha, is_jpeg = _read_image(image)
    values = _classified(keys)
    if keys["mode"] == "trinary" and is_jpeg:
        _undo_jpeg_noise(greys, values, keys["negate"], notes)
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
    return cells


def _undo_jpeg_noise(greys: np.ndarray, values: np.ndarray, negate: bool, notes: list[str]) -> None:
    """The unknown grey lies on the usual `free_thresh`, so the least noise carries it across."""
    unknown = 255 - UNKNOWN_GREY if negate else UNKNOWN_GREY
    is_freed = (np.abs(np.arange(256) - unknown) <= JPEG_NOISE) & (values == FREE)
    values[is_freed] = UNKNOWN
    if count := np.count_nonzero(is_freed[greys]):
        notes.append(
            f"JPEG blurs a map's greys, so {count:,} cells near grey {unknown} are taken as "
            "unknown; use the PGM or PNG that it was made from"
        )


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


def _read_image(path: Path) -> tuple[np.ndarray, np.ndarray | None, bool]:
    """Return each pixel's grey, its opacity if the image has any, and whether it is a JPEG."""
    from PIL import Image

    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", Image.DecompressionBombWarning)
            image = Image.open(path, formats=IMAGE_FORMATS)
        with image:
            check_size(image.height, image.width)
            is_jpeg = image.format in ("JPEG", "MPO") or image.info.get("compression") == "jpeg"
            if image.mode.startswith("I"):
                return (np.clip(np.asarray(image), 0, 65535) // 257).astype(np.uint8), None, False
            if not (image.mode.endswith("A") or "transparency" in image.info):
                return np.asarray(image.convert("L")), None, is_jpeg
            pixels = np.asarray(image.convert("RGBA").convert("LA"))
            return pixels[..., 0], pixels[..., 1], is_jpeg
    except InputError:
        raise
    except Image.DecompressionBombError:
        raise InputError(f"its image {path} is over the limit of {MAX_CELLS:,} cells") from None
    except (OSError, ValueError, SyntaxError, EOFError) as error:
        reason = getattr(error, "strerror", None) or "it is damaged, or not PGM, PNG or BMP"
        raise InputError(f"its image {path} cannot be read: {reason}") from None
