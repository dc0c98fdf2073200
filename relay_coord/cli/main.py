"""Choose the command, and turn its errors into exit statuses."""

import argparse
import os
import sys
from collections.abc import Sequence
from importlib import import_module
from typing import NoReturn

from relay_coord.errors import InputError, RunError, quoted, suggest
from relay_coord.shutdown import run_and_shut_down
from relay_coord.startup import fast_imports

COMMANDS = {
    "map": "draw a map with axes, and what a radio on it covers",
    "init": "write a commented starter scenario",
    "plan": "design a policy, and say what it guarantees",
    "simulate": "make one run, without ROS",
    "compare": "set every policy side by side",
    "paper": "reproduce the paper's table and figures",
    "run": "start the ROS 2 nodes, one process each",
    "view": "watch a running fleet, without RViz",
    "report": "turn a recording into figures and plots",
    "calibrate": "fit the radio keys to measured signal",
    "testbed": "run your programs across the planned chain, on this computer",
    "doctor": "say what is wrong with each robot, and what to do",
    "stop": "halt every fleet, or one",
    "home": "bring the fleet home, or take one relay out of service",
    "resume": "let a fleet drive again, after `stop` or `home`",
}
"""Each is a module here, with EXAMPLE, configure(parser) and run(arguments) -> exit status."""

_ROS_MODULES = ("rclpy", "rcl_interfaces", "builtin_interfaces")


class _Parser(argparse.ArgumentParser):
    def __init__(self, prog: str, description: str, example: str) -> None:
        super().__init__(
            prog,
            description=description,
            epilog=f"example:\n  {example}",
            formatter_class=argparse.RawDescriptionHelpFormatter,
            allow_abbrev=False,
        )

    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message}; see `{self.prog} --help`")

    def parse(self, words: Sequence[str]) -> argparse.Namespace:
        arguments, unknown = self.parse_known_args(words)
        if unknown and unknown[0].startswith("-"):
            option = unknown[0].partition("=")[0]
            known = [name for name in self._option_string_actions if name.startswith("--")]
            raise InputError(f"unknown option {quoted(option)}; {suggest(option, known)}")
        if unknown:
            self.error(f"unexpected {quoted(unknown[0])}")
        return arguments


def main(words: Sequence[str] | None = None) -> int:
    return run_and_shut_down(lambda: _run(sys.argv[1:] if words is None else words))


def _run(words: Sequence[str]) -> int:
    try:
        status = _dispatch(words)
        sys.stdout.flush()
    except ModuleNotFoundError as error:
        package = str(error.name).partition(".")[0]
        if package not in _ROS_MODULES and not package.endswith("_msgs"):
            raise
        raise RunError(
            f"this command needs ROS 2 ({package} is missing); source your ROS 2 "
            "installation, or without one run `pip install '.[ros]'` in the checkout"
        ) from None
    except KeyboardInterrupt:
        return 130
    except BrokenPipeError:  # as in `| head`
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0
    return status


def _dispatch(words: Sequence[str]) -> int:
    if not words or words[0].startswith("-"):
        listing = "\n".join(f"  {name:<10}{summary}" for name, summary in COMMANDS.items())
        about = "Mobile robots that relay a radio link at least energy."
        parser = _Parser(
            "relay-coord", f"{about}\n\ncommands:\n{listing}", "relay-coord plan paper"
        )
        parser.add_argument("command", metavar="COMMAND", help="each has its own --help")
        parser.parse(words)
    name = words[0]
    if name not in COMMANDS:
        raise InputError(f"unknown command {quoted(name)}; {suggest(name, COMMANDS)}")
    # Only the chosen command is imported, and with it only the libraries that it needs.
    with fast_imports():
        command = import_module(f"relay_coord.cli.{name}")
    summary = COMMANDS[name]
    parser = _Parser(f"relay-coord {name}", f"{summary[0].upper()}{summary[1:]}.", command.EXAMPLE)
    command.configure(parser)
    return command.run(parser.parse(words[1:]))
