"""The bytes of a scenario or a map's YAML file become a tree of text that remembers its lines.

YAML's own typing would turn the name `no` into False and `010` into eight, so every scalar
stays text here, and the reader says later what it should be.
"""

import codecs
import re
import sys
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import yaml

from relay_coord.errors import quoted

MAX_BYTES = 16 * 2**20
MAX_DEPTH = 16
MAX_KEYS = 100
MAX_ENTRIES = 250_000
"""In one list."""
MAX_VALUES = 2_000_000
"""Counted with every alias written out."""
MAX_CHARACTERS = 1000
"""Of one key or value. An alias could otherwise have a long one read a million times."""
MAX_DIRECTIVES = 16
"""The parser compares each `%TAG` line with every other."""

COMMA_HINT = "if a number has a decimal comma, write a point"
_TOO_DEEP = f"nested deeper than the limit of {MAX_DEPTH}; check the brackets"

# Web pages and word processors paste in spaces, quotes and minus signs of their own. Some of
# them end a line in YAML, but not in an editor.
_LOOKALIKES = {
    " ": "[\x80-\xa0\u2000-\u200a\u2028\u2029\u202f\u3000]",
    "": "[\u200b-\u200f\u2060\ufeff]",
    "-": "[\u2010-\u2013\u2212]",
    '"': "[“”„]",
    "'": "[‘’]",
}

Path = tuple[str | int, ...]


class DocumentError(Exception):
    """Something wrong at a key or a line. The loader adds the file's name."""

    def __init__(self, message: str, path: Path = (), line: int | None = None) -> None:
        super().__init__(message)
        self.path = path
        self.line = line


@dataclass(slots=True)
class Node:
    value: "str | list[Node] | dict[str, Node]"
    line: int

    def line_of(self, path: Path) -> int:
        """Return the line of the deepest part of `path` that is in the file."""
        if path and isinstance(self.value, dict) and path[0] in self.value:
            return self.value[str(path[0])].line_of(path[1:])
        if path and isinstance(self.value, list) and isinstance(path[0], int):
            return self.value[path[0]].line_of(path[1:])
        return self.line


def decode(content: bytes) -> str:
    """Read text as editors save it."""
    if len(content) > MAX_BYTES:
        raise DocumentError(
            f"larger than the limit of {MAX_BYTES // 2**20} MiB; is it the right file?"
        )
    try:
        text = content.decode(_encoding(content))
    except UnicodeDecodeError:
        # Only comments can hold more than ASCII, so which code page it is does not matter.
        text = content.decode("cp1252", errors="replace")
    text = text.rstrip("\x1a").replace("\r\n", "\n").replace("\r", "\n")
    if not text.isascii():
        for plain, lookalikes in _LOOKALIKES.items():
            text = re.sub(lookalikes, plain, text)
    return text


def _encoding(content: bytes) -> str:
    if content.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return "utf-32"
    if content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    if b"\0" in content[:2]:
        return "utf-16-be" if content[0] == 0 else "utf-16-le"
    return "utf-8"


def parse(text: str) -> Node | None:
    """Return None for a file that holds nothing."""
    if control := re.search("[\0-\x08\x0b-\x1f\x7f\ufffe\uffff]", text):
        raise DocumentError(
            f"the character {quoted(control[0])} is not text; save the file as plain text",
            line=text.count("\n", 0, control.start()) + 1,
        )
    if text.count("\n%") > MAX_DIRECTIVES:
        raise DocumentError(
            f"more lines start with % than the limit of {MAX_DIRECTIVES}; remove them"
        )
    try:
        events = yaml.parse(text, Loader=getattr(yaml, "CBaseLoader", yaml.BaseLoader))
        return _TreeBuilder(events).document()
    except yaml.MarkedYAMLError as error:
        mark = error.problem_mark or error.context_mark
        line = min(mark.line if mark else 0, text.rstrip().count("\n")) + 1
        if "nesting depth" in str(error.problem):  # newer parsers look ahead and see it first
            raise DocumentError(_TOO_DEEP, line=line) from None
        remedy = "check the indentation, brackets and colons"
        written = text.split("\n", line)[line - 1]
        if "\t" in written:
            remedy = "indent with spaces, not tabs"
        elif written.startswith("```"):
            remedy = "remove the ``` lines that were copied with it"
        elif error.context_mark and error.context_mark.line + 1 < line:
            remedy += f" from line {error.context_mark.line + 1} on"
        raise DocumentError(f"not valid YAML ({error.problem}); {remedy}", line=line) from None
    except (yaml.YAMLError, ValueError, OverflowError):
        raise DocumentError("holds a character or escape that is not text; remove it") from None


class _TreeBuilder:
    """Checks each limit as the events arrive, so nothing past a limit is ever read."""

    def __init__(self, events: Iterator[yaml.Event]) -> None:
        self._events = events
        self._anchors: dict[str, tuple[Node, int]] = {}
        self._values = 0

    def document(self) -> Node | None:
        root = None
        starts = (event for event in self._events if isinstance(event, yaml.DocumentStartEvent))
        for count, _ in enumerate(starts):
            node = self._node(next(self._events), ())
            # A stray --- before or after the content makes an empty document.
            if count > 2 or (root and node.value != ""):
                raise DocumentError("a second YAML document; keep one a file", line=node.line)
            root = root if node.value == "" else node
        return root

    def _node(self, event: Any, path: Path) -> Node:
        line, before = event.start_mark.line + 1, self._values
        if len(path) > MAX_DEPTH:
            raise DocumentError(_TOO_DEEP, path[:1], line)
        if isinstance(event, yaml.AliasEvent):
            return self._alias(event.anchor or "", path, line)
        self._count(1, path, line)
        if isinstance(event, yaml.ScalarEvent):
            node = Node(_short(event.value, path, line), line)
        elif isinstance(event, yaml.SequenceStartEvent):
            items = enumerate(self._until_end(MAX_ENTRIES, "entries", path, line))
            node = Node([self._node(item, (*path, index)) for index, item in items], line)
        else:
            node = Node(self._entries(path, line), line)
        if event.anchor:
            self._anchors[event.anchor] = (node, self._values - before)
        return node

    def _alias(self, anchor: str, path: Path, line: int) -> Node:
        if anchor not in self._anchors:
            raise DocumentError(f"*{anchor[:60]} needs a complete &{anchor[:60]} above", path, line)
        original, size = self._anchors[anchor]
        self._count(size, path, line)
        return Node(original.value, line)

    def _count(self, values: int, path: Path, line: int) -> None:
        self._values += values
        if self._values > MAX_VALUES:
            raise DocumentError(f"expands past the limit of {MAX_VALUES:,} values", path[:1], line)

    def _until_end(self, most: int, kind: str, path: Path, line: int) -> Iterator[Any]:
        for _ in range(most + 1):
            if isinstance(event := next(self._events), yaml.CollectionEndEvent):
                return
            yield event
        raise DocumentError(f"has more {kind} than the limit of {most:,}", path, line)

    def _entries(self, path: Path, first_line: int) -> dict[str, Node]:
        entries: dict[str, Node] = {}
        for event in self._until_end(MAX_KEYS, "keys", path, first_line):
            line = event.start_mark.line + 1
            if not isinstance(event, yaml.ScalarEvent):
                raise DocumentError(
                    "a key must be a word; check the colons and brackets", path, line
                )
            key = sys.intern(_short(event.value, path, line))
            if key in entries:
                remedy = COMMA_HINT if key[:1].isdigit() else "keep one"
                message = f"the key {quoted(key)} is repeated from line {entries[key].line}"
                raise DocumentError(f"{message}; {remedy}", path, line)
            entries[key] = self._node(next(self._events), (*path, key))
            entries[key].line = line
        return _merged(entries.pop("<<"), path) | entries if "<<" in entries else entries


def _short(text: str, path: Path, line: int) -> str:
    if len(text) > MAX_CHARACTERS:
        message = f"{quoted(text[:60])} is longer than the limit of {MAX_CHARACTERS:,} characters"
        raise DocumentError(f"{message}; check the quotes and colons", path, line)
    return text


def _merged(sources: Node, path: Path) -> dict[str, Node]:
    """Return the keys that YAML's `<<` brings in; the first source wins."""
    entries: dict[str, Node] = {}
    for source in reversed(sources.value) if isinstance(sources.value, list) else [sources]:
        if not isinstance(source.value, dict):
            raise DocumentError("<< takes keys and values, as in `<<: *robot`", path, source.line)
        entries |= source.value
    return entries
