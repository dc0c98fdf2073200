"""Options and output that several commands share."""

import argparse
import json
import sys
from collections.abc import Iterable
from functools import partial
from importlib import import_module
from pathlib import Path
from typing import Any

from tqdm import tqdm

from relay_coord.errors import InputError
from relay_coord.scenario.loading import shipped_names
from relay_coord.scenario.settings import Setting


def add_scenario(parser: argparse.ArgumentParser, **more: Any) -> None:
    shipped = ", ".join(shipped_names())
    parser.add_argument(
        "scenario", metavar="SCENARIO", help=f"a scenario file, or one of {shipped}", **more
    )


def add_settings(parser: argparse.ArgumentParser, *settings: Setting, **more: Any) -> None:
    for setting in settings:
        kind: dict[str, Any] = {"type": partial(_read, setting, [])}
        if setting.is_flag:
            kind = {
                "action": "store_true"
                if setting.default is False
                else argparse.BooleanOptionalAction
            }
        option = "--" + setting.name.replace("_", "-")
        parser.add_argument(
            option, default=setting.default, help=setting.description, **kind, **more
        )


def _read(setting: Setting, seen: list[str], text: str) -> Any:
    seen.append(text)
    if len(set(seen)) > 1:
        raise argparse.ArgumentTypeError("given twice; keep one")
    try:
        return setting.read(text)
    except InputError as error:  # argparse would replace the message of a ValueError
        raise argparse.ArgumentTypeError(str(error).removeprefix(f"{setting.name}: ")) from None


def add_json(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--json", action="store_true", help="print one JSON object instead")


def add_out(parser: argparse.ArgumentParser, command: str) -> None:
    parser.add_argument(
        "--out",
        type=Path,
        default=Path("out", command),
        metavar="FOLDER",
        help="draw the figures here (default: %(default)s)",
    )


def print_json(result: dict[str, Any]) -> None:
    print(json.dumps(result, indent=2, allow_nan=False))


def note(*lines: str) -> None:
    for line in lines:
        print(line, file=sys.stderr)


def progress(items: Iterable[Any] | None = None, **more: Any) -> tqdm:
    """Return a bar that appears on standard error once the work has taken a while."""
    return tqdm(items, delay=1.0, leave=False, disable=None, **more)


def require_ros() -> None:
    import_module("relay_coord.ros.runtime")
