"""How every program starts: with Python's garbage collector kept out of its imports."""

import gc
import sys
from collections.abc import Iterator
from contextlib import contextmanager


@contextmanager
def fast_imports() -> Iterator[None]:
    """Exempt what the block imports from every collection, now, later and at exit.

    Modules are never garbage, yet searching them took a third of a node's time to start and end.
    """
    was_enabled, loaded = gc.isenabled(), len(sys.modules)
    gc.disable()
    try:
        yield
    finally:
        if len(sys.modules) > loaded:  # or a caller that comes often would keep all its garbage
            gc.freeze()
        if was_enabled:
            gc.enable()
