"""Runs a user's law, so that whatever it does, its relay goes on talking and can stop."""

import ctypes
import threading
import time
import traceback
from collections.abc import Callable, Iterable
from copy import deepcopy
from dataclasses import replace
from functools import partial
from numbers import Complex
from pathlib import Path
from typing import Any, TypeVar

from relay_coord.agent.laws.law import Heard, Law, Rounds, Values, View
from relay_coord.errors import quoted
from relay_coord.geometry import Point, is_sane
from relay_coord.protocol.gains import MAX_ROUNDS, Gains
from relay_coord.protocol.wire import MAX_VALUES

T = TypeVar("T")

HANG = 5.0
"""Seconds after which a call is given up."""

LONGEST_START = 60.0
"""The same for making the law, which may import a large library on a small computer."""

LONGEST_WAIT = 0.1
"""Seconds for which a real robot may drive on its last command while its law thinks."""


class _Misbehaved(Exception):
    """Its text completes "policy <name> ..."."""


class _Call(threading.Thread):
    def __init__(self, function: Callable[[], Any], limit: float) -> None:
        super().__init__(daemon=True)
        self._function = function
        self.began, self.limit = time.monotonic(), limit
        self.result: Any = None
        self.failure = ""

    def run(self) -> None:
        try:
            self.result = self._function()
        except _Misbehaved as error:
            self.failure = str(error)
        except BaseException as error:  # sys.exit() included
            place = traceback.extract_tb(error.__traceback__)[-1]
            what = traceback.format_exception_only(error)[-1].strip()
            self.failure = f"raised {what} ({Path(place.filename).name}, line {place.lineno})"

    def interrupt(self) -> None:
        """End a loop in Python, which would go on taking the relay's processor."""
        thread, error = ctypes.c_ulong(self.ident or 0), ctypes.py_object(SystemExit)
        ctypes.pythonapi.PyThreadState_SetAsyncExc(thread, error)


class GuardedLaw(Law[Gains]):
    """Nothing leaves it but finite points, and no call takes longer than `wait` seconds.

    A law that is late is left out until it returns. One that fails is left out for good.
    """

    def __init__(
        self,
        build: Callable[[Gains, str, tuple[str, ...]], Law[Any]],
        gains: Gains,
        name: str,
        peers: tuple[str, ...],
        wait: float,
    ) -> None:
        super().__init__(gains, name, peers)
        self._wait, self._failure = wait, ""
        self._late: _Call | None = None
        self._law: Law[Any]

        def start() -> None:
            self._law = build(deepcopy(gains), name, peers)

        self._run(start, None, LONGEST_START)

    def fault(self) -> str:
        if call := self._late:
            if not call.is_alive():
                self._late, self._failure = None, call.failure
            elif time.monotonic() - call.began >= call.limit:
                call.interrupt()
                self._late, self._failure = None, f"hangs: no answer in {call.limit:g} s"
        return f"takes over {self._wait:g} s to answer" if self._late else self._failure

    def opening(self) -> Values | None:
        if self.fault() or type(self._law).opening is Law.opening:
            return None
        return self._run(lambda: None if (v := self._law.opening()) is None else _points(v), None)

    def expects(self, sender: str, values: Values) -> bool:
        return self._run(lambda: bool(self._law.expects(sender, values)), True)

    def step(self, view: View) -> Rounds:
        view = replace(view, positions=dict(view.positions))
        rounds: list[Rounds] = []

        def advance(heard: Heard | None) -> Values | Point:
            try:
                if heard is None:
                    rounds.append(self._law.step(view))
                return _points(next(rounds[0]) if heard is None else rounds[0].send(heard))
            except StopIteration as finished:
                return _point(finished.value, "returned")

        heard = None
        for done in range(MAX_ROUNDS + 1):
            answer = self._run(partial(advance, heard), 0j)
            if not isinstance(answer, tuple):
                return answer
            if done < MAX_ROUNDS:
                heard = dict((yield answer))
        self._failure = f"hangs: no move after {MAX_ROUNDS} rounds"
        return 0j

    def _run(self, function: Callable[[], T], otherwise: Any, limit: float | None = None) -> T:
        if self.fault():
            return otherwise
        call = self._late = _Call(function, limit or HANG)
        call.start()
        call.join(self._wait)
        return otherwise if self.fault() else call.result


def _points(values: Iterable[object]) -> Values:
    if not isinstance(values, tuple | list) or len(values) > MAX_VALUES:
        raise _Misbehaved(f"sent {quoted(values)}, not a tuple of up to {MAX_VALUES} points")
    return tuple(_point(value, "sent") for value in values)


def _point(value: object, verb: str) -> Point:
    if not isinstance(value, Complex):
        raise _Misbehaved(f"{verb} {quoted(value)}, not a point such as complex(x, y)")
    if not is_sane(complex(value)):
        raise _Misbehaved(f"{verb} {complex(value):.3g}, which is not finite or is absurdly far")
    return complex(value)
