"""A second process that takes a share of some tasks, where forking is safe."""

import gc
import os
import pickle
import signal
import sys
import threading
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from typing import TypeVar

Result = TypeVar("Result")

_MOST_TASKS = 256  # a task's number is one byte in a pipe
_allowed = False


def allow() -> None:
    """For the command line, which owns its process. A library must not fork its host."""
    global _allowed
    _allowed = True


def is_possible() -> bool:
    """Other systems fork badly or not at all, and a thread may hold a lock as we fork."""
    if not _allowed or sys.platform != "linux":
        return False
    return threading.active_count() == 1 and len(os.sched_getaffinity(0)) > 1


def run_shared(tasks: Sequence[Callable[[], Result]], first: Callable[[], None]) -> list[Result]:
    """The tasks' results, once ``first`` has run here. Each process takes the next when it is free.

    Whatever the second process fails to deliver is done here, so errors are those of a single one.
    """
    numbers, feed = os.pipe()
    os.write(feed, bytes(range(min(len(tasks), _MOST_TASKS))))
    os.close(feed)
    inlet, outlet = os.pipe()
    gc.freeze()  # or each collection would search, and so copy, all that is imported
    child = _fork()
    if child == 0:
        try:
            os.close(inlet)
            with os.fdopen(outlet, "wb") as stream:
                pickle.dump({index: tasks[index]() for index in _taken(numbers)}, stream)
        finally:
            os._exit(0)  # without the parent's clean-up, which would remove the scratch folder
    os.close(outlet)
    try:
        first()
        results = {index: tasks[index]() for index in _taken(numbers)}
        with os.fdopen(inlet, "rb", closefd=False) as sent, suppress(EOFError, pickle.PickleError):
            results |= pickle.load(sent)
    finally:
        gc.unfreeze()
        os.close(numbers)
        os.close(inlet)
        if child:
            with suppress(ProcessLookupError, ChildProcessError):
                os.kill(child, signal.SIGKILL)
                os.waitpid(child, 0)
    return [results[index] if index in results else task() for index, task in enumerate(tasks)]


def _fork() -> int | None:
    with warnings.catch_warnings(), suppress(OSError):
        # Python counts the idle threads of Arrow and OpenBLAS, which both provide for a fork.
        warnings.filterwarnings("ignore", ".*multi-threaded", DeprecationWarning)
        return os.fork()
    return None


def _taken(numbers: int) -> Iterator[int]:
    while byte := os.read(numbers, 1):
        yield byte[0]
