"""Read any rosbag2, also one whose writer was killed."""

import re
import struct
import tempfile
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import Any

from relay_coord.analysis.recording import message_types
from relay_coord.errors import InputError

_MAGIC = b"\x89MCAP0\r\n"
_RECORD = struct.Struct("<BQ")
"""Every MCAP record starts with its opcode and its length."""
_FOOTER, _DATA_END = 0x02, 0x0F
_ENDING = _RECORD.pack(_DATA_END, 4) + bytes(4) + _RECORD.pack(_FOOTER, 20) + bytes(20) + _MAGIC
_STORAGE = (".mcap", ".db3")


class Bag:
    """A rosbag2 folder, or one of its files. Use it in a `with` block. It is never changed."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.is_whole = True
        """False once it is known to be cut short or damaged."""
        self._readers: list[Any] = []
        self._cleanup = ExitStack()

    def __enter__(self) -> "Bag":
        if not self.path.exists():
            raise InputError(f"{self.path}: no such recording; name the folder of a rosbag2")
        self._types = message_types()
        try:
            self._open(self.path)
        except Exception as error:  # rosbags lets its parsers' own errors through
            self.is_whole = False
            for file in self._files():
                with suppress(Exception):
                    self._open(self._mended(file) if file.suffix == ".mcap" else file)
            if not self._readers:
                self._cleanup.close()
                reason = str(error).splitlines()[0][:200] if self._files() and str(error) else ""
                raise InputError(
                    f"{self.path} is not a rosbag2 that can be read "
                    f"({reason or 'it holds no .mcap or .db3 file'}); name a recording's folder"
                ) from None
        return self

    def __exit__(self, *_: object) -> None:
        self._cleanup.close()

    def count(self, kinds: Mapping[str, str]) -> int:
        return sum(c.msgcount for reader in self._readers for c in _connections(reader, kinds))

    def messages(self, kinds: Mapping[str, str]) -> Iterator[tuple[str, int, Any]]:
        """Yield topic, receipt in nanoseconds and message, for these topics with these types."""
        for reader in self._readers:
            if connections := _connections(reader, kinds):
                try:
                    for connection, received, data in reader.messages(connections):
                        message = self._types.deserialize_cdr(data, connection.msgtype)
                        yield connection.topic, received, message
                except Exception:  # as above; what came before the damage stands
                    self.is_whole = False

    def _open(self, path: Path) -> None:
        from rosbags.rosbag2 import Reader

        self._readers.append(self._cleanup.enter_context(Reader(path)))

    def _files(self) -> list[Path]:
        files = self.path.glob("*") if self.path.is_dir() else [self.path]
        stored = [file for file in files if file.suffix in _STORAGE and file.is_file()]
        return sorted(stored, key=lambda f: re.sub(r"\d+", lambda m: m[0].zfill(9), f.name))

    def _mended(self, file: Path) -> Path:
        """Return a copy of an MCAP file's whole records, ended as one that has no index."""
        copy = Path(self._cleanup.enter_context(tempfile.TemporaryDirectory()), file.name)
        size = file.stat().st_size
        with file.open("rb") as source, copy.open("wb") as target:
            target.write(source.read(len(_MAGIC)))
            while len(head := source.read(_RECORD.size)) == _RECORD.size:
                opcode, length = _RECORD.unpack(head)
                if opcode in (0, _DATA_END, _FOOTER) or source.tell() + length > size:
                    break
                target.write(head + source.read(length))
            target.write(_ENDING)
        return copy


def _connections(reader: Any, kinds: Mapping[str, str]) -> list[Any]:
    return [c for c in reader.connections if kinds.get(c.topic) == c.msgtype]
