"""Read any rosbag2, also one that is compressed, or whose writer was killed."""

import re
import shutil
import struct
import tempfile
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, suppress
from importlib import import_module
from pathlib import Path
from typing import Any

import yaml

from relay_coord.analysis.recording import message_types
from relay_coord.errors import InputError

_MAGIC = b"\x89MCAP0\r\n"
_RECORD = struct.Struct("<BQ")
"""Every MCAP record starts with its opcode and its length."""
_FOOTER, _DATA_END = 0x02, 0x0F
_ENDING = _RECORD.pack(_DATA_END, 4) + bytes(4) + _RECORD.pack(_FOOTER, 20) + bytes(20) + _MAGIC
_STORAGE = (".mcap", ".db3")
_COMPRESSED = ".zstd"
_ZSTD_MAGIC = b"\x28\xb5\x2f\xfd"
"""No CDR message starts like this, so it marks one that rosbag2 has compressed."""


class Bag:
    """A rosbag2 folder, or one of its files. Use it in a `with` block. It is never changed."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.is_whole = True
        """False once it is known to be cut short or damaged."""
        self.skipped: dict[str, str] = {}
        """The name of each file that could not be read, or not to its end, and why."""
        self._readers: dict[Path, Any] = {}
        self._cleanup = ExitStack()

    def __enter__(self) -> "Bag":
        if not self.path.exists():
            raise InputError(f"{self.path}: no such recording; name the folder of a rosbag2")
        self._types = message_types()
        files = self._splits()
        for file in files:
            try:
                self._readers[file] = self._open(file)
            except Exception as error:  # rosbags lets its parsers' own errors through
                self.skipped[file.name] = _first_line(error)
        if not self._readers:
            self._cleanup.close()
            reason = self.skipped[files[0].name] if files else "it holds no .mcap or .db3 file"
            raise InputError(
                f"{self.path} is not a rosbag2 that can be read ({reason}); "
                "name a recording's folder"
            )
        return self

    def __exit__(self, *_: object) -> None:
        self._cleanup.close()

    def count(self, kinds: Mapping[str, str]) -> int:
        readers = self._readers.values()
        return sum(c.msgcount for reader in readers for c in _connections(reader, kinds))

    def messages(self, kinds: Mapping[str, str]) -> Iterator[tuple[str, int, Any]]:
        """Yield topic, receipt in nanoseconds and message, for these topics with these types."""
        for file, reader in self._readers.items():
            if connections := _connections(reader, kinds):
                try:
                    for connection, received, data in reader.messages(connections):
                        cdr = _zstd().decompress(data) if data[:4] == _ZSTD_MAGIC else data
                        message = self._types.deserialize_cdr(cdr, connection.msgtype)
                        yield connection.topic, received, message
                except Exception as error:  # as above; what came before the damage stands
                    self.is_whole = False
                    self.skipped[f"the rest of {file.name}"] = _first_line(error)

    def _open(self, file: Path) -> Any:
        from rosbags.rosbag2 import Reader

        if file.suffix == _COMPRESSED:
            file = self._decompressed(file)
        try:
            return self._cleanup.enter_context(Reader(file))
        except Exception:
            self.is_whole = False
            if file.suffix != ".mcap":
                raise
            return self._cleanup.enter_context(Reader(self._repaired(file)))

    def _splits(self) -> list[Path]:
        """Return the files to read, in order, and note those that are left out."""
        if not self.path.is_dir():
            return [self.path]
        found = {file for file in self.path.glob("*") if set(file.suffixes) & set(_STORAGE)}
        # A split that was still being compressed is there twice.
        found -= {file.with_name(file.name + _COMPRESSED) for file in found}
        splits = {_uncompressed(file).name: file for file in found}
        listed = self._listed()
        self.is_whole = listed is not None
        wanted = {_uncompressed(Path(name)).name: name for name in listed or splits}
        for split in sorted(wanted.keys() - splits.keys()):
            self.skipped[wanted[split]] = "metadata.yaml lists it, but it is missing"
        for split in sorted(splits.keys() - wanted.keys()):
            self.skipped[splits.pop(split).name] = "metadata.yaml does not list it"
        return [splits[split] for split in sorted(splits, key=_in_counting_order)]

    def _listed(self) -> list[str] | None:
        """Return the files that metadata.yaml names. A recorder that is killed writes none."""
        try:
            metadata = yaml.safe_load((self.path / "metadata.yaml").read_bytes())
            paths = metadata["rosbag2_bagfile_information"]["relative_file_paths"]
            return [Path(path).name for path in paths]
        except (OSError, yaml.YAMLError, TypeError, KeyError, RecursionError):
            return None

    def _scratch(self, name: str) -> Path:
        return Path(self._cleanup.enter_context(tempfile.TemporaryDirectory()), name)

    def _decompressed(self, file: Path) -> Path:
        copy = self._scratch(file.stem)
        with _zstd().open(file, "rb") as source, copy.open("wb") as target:
            try:
                shutil.copyfileobj(source, target)
            except EOFError:
                self.skipped[f"the rest of {file.name}"] = "it was cut short"
        return copy

    def _repaired(self, file: Path) -> Path:
        """Return a copy of an MCAP file's whole records, ended as one that has no index."""
        copy = self._scratch(file.name)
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


def _uncompressed(file: Path) -> Path:
    return file.with_suffix("") if file.suffix == _COMPRESSED else file


def _first_line(error: Exception) -> str:
    return str(error).partition("\n")[0][:200] or type(error).__name__


def _zstd() -> Any:
    """Return the module that rosbags itself depends on, which varies with its version."""
    for name in ("compression.zstd", "backports.zstd"):
        with suppress(ImportError):
            return import_module(name)
    return import_module("zstandard")


def _in_counting_order(name: str) -> str:
    return re.sub(r"\d+", lambda digits: digits[0].zfill(9), name)
