"""Read a survey from CSV, as spreadsheets in any language save it."""

import codecs
import csv
import io
import math
import re
import unicodedata
from collections.abc import Iterator
from itertools import islice
from pathlib import Path

import numpy as np

from relay_coord.errors import InputError, quoted
from relay_coord.geometry import FARTHEST
from relay_coord.radio.survey import SignalSurvey, usable_survey

UNITS = {"x1": "m", "y1": "m", "x2": "m", "y2": "m", "signal": "dbm"}
"""The columns that are read, each with the only unit that it may name."""
DELIMITERS = ",;\t|"
TITLE_ROWS = 50
"""The header is looked for among so many rows."""

_NO_READING = ("", "-", "na", "n/a", "#n/a", "nan", "null", "none")
_NUMBER = re.compile(r"[+-]?(?:\d+(?P<mark>[.,])?\d*|(?P<first>[.,])\d+)(?:e[+-]?\d+)?")
_MAY_BE_THOUSANDS = re.compile(r"[+-]?[1-9]\d{0,2},\d{3}")
_HEADING = re.compile(r"(?P<name>[xy][12]|signal|rssi)(?:[(\[](?P<unit>.*)[)\]]|(?P<bare>m|dbm))?")

Row = tuple[int, list[str]]
"""Its line in the file, and its cells."""


def read_csv(path: Path) -> SignalSurvey:
    try:
        text = _decoded(path.read_bytes())
        delimiter, header, rows = _table(text)
        values = _numbers(list(_cells(header, rows)), delimiter)
        x1, y1, x2, y2, signal = np.array(values).reshape(-1, len(UNITS)).T
        return usable_survey(x1 + 1j * y1, x2 + 1j * y2, signal, [])
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror or error}") from None
    except (InputError, csv.Error) as error:
        raise InputError(f"{path}: {error}") from None


def _decoded(content: bytes) -> str:
    """Only ASCII matters here, so text in an unknown code page may come out wrong."""
    if content.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0", b"\x1f\x8b")):
        raise InputError("this is a workbook or an archive; save the sheet as CSV")
    encoding = "utf-8-sig"
    if content.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        encoding = "utf-32"
    elif content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        encoding = "utf-16"
    elif 0 in content[:2]:
        encoding = "utf-16-le" if content[0] else "utf-16-be"
    text = unicodedata.normalize("NFKC", content.decode(encoding, errors="replace"))
    return text.translate({0x2212: "-", 0x2013: "-", 0xFEFF: None, 0x200B: None, 0x1A: None})


def _table(text: str) -> tuple[str, list[str], Iterator[Row]]:
    """Return the delimiter that reveals a header, the header's names, and the rows below it."""
    nearest: set[str] = set()
    for delimiter in DELIMITERS:
        reader = csv.reader(io.StringIO(text, None), delimiter=delimiter, skipinitialspace=True)
        for cells in islice(reader, TITLE_ROWS):
            names = [_column_name(cell) for cell in cells]
            if UNITS.keys() <= set(names):
                return delimiter, names, ((reader.line_num, row) for row in reader)
            nearest = max(nearest, UNITS.keys() & set(names), key=len)
    missing = ", ".join(name for name in UNITS if name not in nearest)
    raise InputError(f"no column is named {missing}; the header needs {','.join(UNITS)}")


def _column_name(cell: str) -> str:
    match = _HEADING.fullmatch(re.sub(r"[\s_#-]", "", cell.lower()))
    if not match:
        return cell.strip()
    name = match["name"].replace("rssi", "signal")
    if (match["unit"] or match["bare"] or UNITS[name]) != UNITS[name]:
        raise InputError(f"column {quoted(cell)}: give positions in m and the signal in dBm")
    return name


def _cells(header: list[str], rows: Iterator[Row]) -> Iterator[tuple[int, str, str]]:
    """Yield line, column and text of each cell that is read, row by row."""
    if twice := [name for name in UNITS if header.count(name) > 1]:
        raise InputError(f"two columns hold {twice[0]}; rename one")
    places = [header.index(name) for name in UNITS]
    for line, cells in rows:
        if not "".join(cells).strip() or cells[0].lstrip().startswith("# "):
            continue
        if "".join(cells[len(header) :]).strip():
            raise InputError(
                f"line {line} has more cells than the header; "
                "with decimal commas, separate the columns by semicolons"
            )
        wanted = [cells[place].strip().lower() if place < len(cells) else "" for place in places]
        if any(wanted) and [_column_name(cell) for cell in wanted] != list(UNITS):  # joined files
            yield from ((line, name, cell) for name, cell in zip(UNITS, wanted, strict=True))


def _numbers(cells: list[tuple[int, str, str]], delimiter: str) -> list[float]:
    """A file has one decimal mark, and no separator of thousands."""
    numbers, marked = [], dict[str, str]()
    for line, name, cell in cells:
        where = f"line {line}, {name}: {quoted(cell)}"
        if name == "signal" and cell in _NO_READING:
            numbers.append(math.nan)
            continue
        match = _NUMBER.fullmatch(cell.removesuffix(UNITS[name]).strip())
        if not match:
            raise InputError(f"{where} is not a number; write it like -67.5 or -67,5")
        numbers.append(float(match[0].replace(",", ".")))
        if name != "signal" and abs(numbers[-1]) > FARTHEST:
            raise InputError(f"{where} is further than {FARTHEST:g} m from the origin")
        if mark := match["mark"] or match["first"]:
            marked.setdefault(mark, where)
    if len(marked) > 1:
        raise InputError(f"{marked[',']} has a comma, and {marked['.']} a point; use one of them")
    with_commas = [cell for _, _, cell in cells if "," in cell]
    if with_commas and delimiter != ";" and all(map(_MAY_BE_THOUSANDS.fullmatch, with_commas)):
        raise InputError(f"{marked[',']} may be thousands or a fraction; write it with a point")
    return numbers
