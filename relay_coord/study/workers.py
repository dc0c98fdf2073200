"""Do a list of jobs on several cores. Whatever ends the parent ends the workers."""

import multiprocessing
import os
import signal
import traceback
from collections.abc import Callable, Generator, Sequence
from contextlib import suppress
from multiprocessing.connection import Connection, wait
from typing import Any, TypeVar, cast

from relay_coord.errors import InputError, RunError

Job = TypeVar("Job")
Result = TypeVar("Result")
Report = Callable[[int], object]
"""Is told how many more units of work are done."""


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def in_parallel(
    work: Callable[[Job, Report], Result], jobs: Sequence[Job], workers: int, report: Report
) -> Generator[tuple[Job, Result], None, None]:
    """Yield each job with its result as it ends. Close the generator to stop the others.

    The workers are forked, so only results are pickled: a class made in a notebook can be used.
    """
    can_fork = "fork" in multiprocessing.get_all_start_methods()
    if min(workers, len(jobs)) < 2 or not can_fork or multiprocessing.current_process().daemon:
        yield from ((job, work(job, report)) for job in jobs)
        return
    context, waiting = multiprocessing.get_context("fork"), list(range(len(jobs)))[::-1]
    processes, busy = [], dict[Any, int]()
    try:
        for _ in range(min(workers, len(jobs))):
            ours, theirs = context.Pipe()
            busy[ours] = waiting.pop()
            ours.send(busy[ours])
            process = context.Process(target=_serve, args=(work, jobs, theirs, list(busy)))
            process.start()
            processes.append(process)
            theirs.close()
        while busy:
            for pipe in cast(list[Connection], wait(list(busy))):
                kind, value = _receive(pipe, jobs[busy[pipe]])
                if kind == "progress":
                    report(value)
                    continue
                job = jobs[busy.pop(pipe)]
                if waiting:
                    busy[pipe] = waiting.pop()
                    pipe.send(busy[pipe])
                yield job, value
    finally:
        for process in processes:
            process.kill()
            process.join()


def _receive(pipe: Any, job: object) -> tuple[str, Any]:
    try:
        kind, value = pipe.recv()
    except (EOFError, OSError):
        raise RunError(f"the process that ran {job} crashed, or ran out of memory") from None
    if kind == "error":
        raise value
    return kind, value


def _serve(
    work: Callable[[Job, Report], Result],
    jobs: Sequence[Job],
    pipe: Connection,
    parents_ends: list[Connection],
) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is the parent's business
    for end in parents_ends:  # so that the pipe breaks when the parent dies
        end.close()
    with suppress(EOFError, OSError):
        while True:
            job = jobs[pipe.recv()]
            try:
                pipe.send(("result", work(job, lambda done: pipe.send(("progress", done)))))
            except (InputError, RunError) as error:
                pipe.send(("error", error))
            except Exception:
                pipe.send(("error", RuntimeError(f"{job} failed:\n{traceback.format_exc()}")))
