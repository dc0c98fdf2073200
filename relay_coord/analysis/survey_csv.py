"""Read a survey from CSV, as spreadsheets in any language save it."""

import codecs
import csv
import math
import re
import unicodedata
from collections.abc import Iterator
from itertools import chain
from pathlib import Path

import numpy as np

from relay_coord.errors import InputError, quoted, some_of
from relay_coord.geometry import FARTHEST
from relay_coord.radio.survey import SignalSurvey, usable_survey

UNITS = {"x1": "m", "y1": "m", "x2": "m", "y2": "m", "signal": "dbm"}
"""The columns that are read, each with the only unit that it may name."""
DELIMITERS = ",;\t|"
TITLE_ROWS = 50
"""The header is looked for among so many rows."""
CELL_LINES = 50
"""The most lines that a quoted cell may span."""

_EMPTY = ("", "-", "--", "?", "na", "n/a", "#n/a", "nan", "null", "none")
_SPELLINGS = {"m": "m|meters?|metres?", "dbm": "dbm"}
_NUMBER = re.compile(r"[+-]?(?:\d+(?P<mark>[.,])?\d*|(?P<first>[.,])\d+)(?:e[+-]?\d+)?")
_MAY_BE_THOUSANDS = re.compile(r"[+-]?[1-9]\d{0,2},\d{3}")
_UNIT = r"[(\[]?(?P<unit>[cdkm]?m|(?:centi|milli|kilo)?met(?:er|re)s?|ft|feet|px|dbm?|%)[)\]]?"
_HEADING = re.compile(
    rf"(?P<name>[xy][12]|signal|rssi)(?:(?:in|/|,)?{_UNIT}|[(\[](?P<other>.*)[)\]])?"
)

Row = tuple[int, list[str]]
"""Its line in the file, and its cells."""


def read_csv(path: Path) -> SignalSurvey:
    try:
        table = _Table(_decoded(path.read_bytes()))
        rows = list(table.readings())
        x1, y1, x2, y2, signal = np.reshape(_numbers(rows, table.delimiter), (-1, len(UNITS))).T
        a, b = x1 + 1j * y1, x2 + 1j * y2
        is_placed = np.isfinite(a) & np.isfinite(b)
        notes = []
        if lines := [str(rows[index][0]) for index in np.flatnonzero(~is_placed)]:
            where = f"line{'s' * (len(lines) > 1)} {some_of(lines)}"
            notes.append(f"left out {where}, where a position is missing")
        return usable_survey(a[is_placed], b[is_placed], signal[is_placed], notes)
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


class _Table:
    """The rows below the header. No line that holds a reading is passed over in silence."""

    def __init__(self, text: str) -> None:
        self._lines = re.split(r"\r\n|\r|\n", text)
        self.delimiter, header, self._first = self._find_header()
        if twice := [name for name in UNITS if header.count(name) > 1]:
            raise InputError(f"two columns hold {twice[0]}; rename one")
        self._width, self._places = len(header), [header.index(name) for name in UNITS]

    def _find_header(self) -> tuple[str, list[str], int]:
        """Return the delimiter that reveals a header, its names, and the line after it."""
        nearest: set[str] = set()
        for delimiter in DELIMITERS:
            for index in range(min(TITLE_ROWS, len(self._lines))):
                cells, count = _split(self._lines[index : index + CELL_LINES], delimiter)
                names = [_column_name(cell) for cell in cells]
                if UNITS.keys() <= set(names):
                    return delimiter, names, index + (count or 1)
                nearest = max(nearest, UNITS.keys() & set(names), key=len)
        missing = ", ".join(name for name in UNITS if name not in nearest)
        raise InputError(f"no column is named {missing}; the header needs {','.join(UNITS)}")

    def readings(self) -> Iterator[Row]:
        """Yield the cells that are read, in the order of UNITS."""
        for line, cells in self._rows():
            wanted = self._wanted(cells)
            if not "".join(cells).strip() or self._is_comment(cells):
                continue
            if "".join(cells[self._width :]).strip():
                raise InputError(
                    f"line {line} has more cells than the header; quote text that holds a "
                    f"{self.delimiter!r}, and with decimal commas separate columns by semicolons"
                )
            if not any(wanted) or [_column_name(cell) for cell in wanted] == list(UNITS):
                continue  # joined files repeat the header
            if not _is_row_of_units(line, wanted):
                yield line, wanted

    def _rows(self) -> Iterator[Row]:
        index = self._first
        while index < len(self._lines):
            cells, count = _split(self._lines[index : index + CELL_LINES], self.delimiter)
            if count != 1 and self._has_stray_quote(index, count, cells):
                cells, count = self._alone(index), 1
                if not self._is_reading(cells):
                    raise InputError(f'line {index + 1} opens a quote (") and does not close it')
            yield index + 1, cells
            index += count

    def _has_stray_quote(self, first: int, count: int, joined: list[str]) -> bool:
        """Tell a quote that would swallow other readings from a note of several lines."""
        lines = [self._alone(index) for index in range(first, first + count)]
        if not count or sum(map(self._is_reading, lines)) > 1:
            return True
        kept = self._wanted(joined)
        return any(self._is_reading(each) and self._wanted(each) != kept for each in lines[:-1])

    def _alone(self, index: int) -> list[str]:
        """Return a line's cells, without the quote that it leaves open."""
        line = self._lines[index]
        cells, count = _split([line], self.delimiter)
        return cells if count else _split(["".join(line.rsplit('"', 1))], self.delimiter)[0]

    def _wanted(self, cells: list[str]) -> list[str]:
        return [cells[at].strip().lower() if at < len(cells) else "" for at in self._places]

    def _is_reading(self, cells: list[str]) -> bool:
        return all(map(_number_in, self._wanted(cells), UNITS))

    def _is_comment(self, cells: list[str]) -> bool:
        """A note or a row's number in the first column may start with # too, as does #REF!."""
        first = cells[0].strip().lower()
        if not first.startswith("#") or first in _EMPTY or re.fullmatch(r"#[\w/]+[!?]|##+", first):
            return False
        return 0 in self._places or not any(map(_number_in, self._wanted(cells), UNITS))


def _split(lines: list[str], delimiter: str) -> tuple[list[str], int]:
    """Return the first row's cells, and the lines that it spans: 0 if a quote is never closed."""
    reader = csv.reader(chain(lines, [""]), delimiter=delimiter, skipinitialspace=True)
    cells = next(reader)
    return cells, reader.line_num if reader.line_num <= len(lines) else 0


def _column_name(cell: str) -> str:
    match = _HEADING.fullmatch(re.sub(r"[\s_#-]", "", cell.lower()))
    if not match:
        return cell.strip()
    name = match["name"].replace("rssi", "signal")
    if not _is_unit_of(name, match["unit"] or match["other"] or UNITS[name]):
        raise InputError(f"column {quoted(cell)}: give positions in m and the signal in dBm")
    return name


def _is_unit_of(name: str, unit: str) -> bool:
    return bool(re.fullmatch(_SPELLINGS[UNITS[name]], unit))


def _is_row_of_units(line: int, cells: list[str]) -> bool:
    units = {
        name: re.fullmatch(_UNIT, cell) for name, cell in zip(UNITS, cells, strict=True) if cell
    }
    if not all(units.values()):
        return False
    for name, match in units.items():
        if match and not _is_unit_of(name, match["unit"]):
            where = f"line {line}, {name}: {quoted(match[0])}"
            raise InputError(f"{where}: give positions in m and the signal in dBm")
    return True


def _number_in(cell: str, name: str) -> re.Match[str] | None:
    return _NUMBER.fullmatch(cell.removesuffix(UNITS[name]).strip())


def _numbers(rows: list[Row], delimiter: str) -> list[float]:
    """A file has one decimal mark, and no separator of thousands. An empty cell is NaN."""
    cells = [(line, *each) for line, row in rows for each in zip(UNITS, row, strict=True)]
    numbers, marked = [], dict[str, str]()
    for line, name, cell in cells:
        where = f"line {line}, {name}: {quoted(cell)}"
        if cell in _EMPTY:
            numbers.append(math.nan)
            continue
        match = _number_in(cell, name)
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
