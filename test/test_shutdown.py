"""A program starts quickly, and ends with its own output and status even if DDS hangs."""

import subprocess
import sys

import pytest

HANGING = """
import ctypes, sys
from relay_coord import InputError
from relay_coord import shutdown

def work():
    shutdown.EXIT_STACK.callback(ctypes.PyDLL(None).pause)  # for ever, and with Python's lock held
    print("the result")
    {}

shutdown.TIMEOUT = 1
shutdown.run_and_shut_down(work)
sys.exit("it did not hang")
"""


@pytest.mark.skipif(sys.platform != "linux", reason="needs Linux's timers")
@pytest.mark.parametrize(
    ("last_line", "status", "errors"),
    [("return 0", 0, ""), ("raise InputError('a slip')", 2, "error: a slip\n")],
)
def test_a_hang_while_closing_loses_neither_output_nor_status(last_line, status, errors):
    command = [sys.executable, "-c", HANGING.format(last_line)]
    done = subprocess.run(command, capture_output=True, text=True, timeout=60)
    assert (done.returncode, done.stdout, done.stderr) == (status, "the result\n", errors)


COLLECTING = """
import gc, weakref
from relay_coord.cli.main import main

class Cycle:
    def __init__(self):
        self.itself = self

main(["plan", "no_such.yaml"])
assert gc.isenabled() and gc.get_freeze_count() > len(gc.get_objects())
garbage = weakref.ref(Cycle())
main(["plan", "no_such.yaml"])
gc.collect()
assert garbage() is None
"""


def test_imports_are_exempt_from_collection_and_later_garbage_is_not():
    subprocess.run([sys.executable, "-c", COLLECTING], check=True, timeout=60)
