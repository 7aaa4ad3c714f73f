"""Running independent jobs side by side."""

from __future__ import annotations

import os
import signal
import sys
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Protocol, TypeVar

Item = TypeVar("Item")
Result = TypeVar("Result")

WORKER_KILLED = "a worker process was killed, perhaps for want of memory"
_MOST_ON_WINDOWS = 61  # a larger pool is a ValueError there


class Executor(Protocol):
    """The function, the items and the results must be picklable, and no job may rely on a shared disk."""

    def run(
        self,
        function: Callable[[Item], Result],
        items: Sequence[Item],
        finished: Callable[[int, Result], None],
        lost: Callable[[int], None],
    ) -> None:
        """Call `finished` in this process as each job ends, with the position of its item.

        A job whose worker dies is tried again, and goes to `lost` if workers keep dying of it.
        If a job raises, or on Ctrl-C, the others are stopped and the exception is passed on.
        """

    def map(
        self,
        function: Callable[[Item], Result],
        items: Sequence[Item],
        done: Callable[[], None] = lambda: None,
    ) -> list[Result]:
        """The results in the order of the items. `done` is called in this process as each job ends."""
        results: dict[int, Result] = {}

        def finished(position: int, result: Result) -> None:
            results[position] = result
            done()

        def lost(_position: int) -> None:
            raise ChildProcessError(WORKER_KILLED)

        self.run(function, items, finished, lost)
        return [results[position] for position in range(len(items))]


@dataclass(frozen=True)
class LocalExecutor(Executor):
    """Processes on this machine, by default one a core. A single one is this process itself."""

    processes: int | None = None

    def run(
        self,
        function: Callable[[Item], Result],
        items: Sequence[Item],
        finished: Callable[[int, Result], None],
        lost: Callable[[int], None],
    ) -> None:
        processes = min(self.processes or _cores(), len(items))
        if sys.platform == "win32":
            processes = min(processes, _MOST_ON_WINDOWS)
        waiting = deque(enumerate(items))
        if processes <= 1:
            for position, item in waiting:
                finished(position, function(item))
            return
        while waiting:
            # A dead worker takes the whole pool with it. Only a run alone shows which job is to blame.
            for suspect in _run_in_pool(function, waiting, finished, processes):
                if _run_in_pool(function, deque([(suspect, items[suspect])]), finished, 1):
                    lost(suspect)


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _run_in_pool(
    function: Callable[[Item], Result],
    waiting: deque[tuple[int, Item]],
    finished: Callable[[int, Result], None],
    processes: int,
) -> list[int]:
    """Take jobs until none is left or a worker dies, and return the positions of those then under way."""
    from concurrent.futures import FIRST_COMPLETED, Future, ProcessPoolExecutor, wait
    from concurrent.futures.process import BrokenProcessPool
    from multiprocessing import active_children, get_context

    others = set(active_children())
    running: dict[Future[Result], int] = {}
    # A forked worker would inherit the locks of this process's threads, such as a progress bar's.
    pool = ProcessPoolExecutor(processes, get_context("spawn"), initializer=_prepare_worker)
    try:
        while waiting or running:
            with _interrupts_held():
                while waiting and len(running) <= processes:  # one spare keeps the workers busy
                    position, item = waiting[0]
                    running[pool.submit(function, item)] = position
                    waiting.popleft()
            for future in wait(running, return_when=FIRST_COMPLETED).done:
                result = future.result()
                finished(running.pop(future), result)
    except BaseException as error:
        for worker in set(active_children()) - others:
            worker.terminate()
        if not isinstance(error, BrokenProcessPool):
            raise
    finally:
        pool.shutdown()
    return sorted(running.values())


@contextmanager
def _interrupts_held() -> Iterator[None]:
    """Workers started meanwhile inherit the mask, so Ctrl-C cannot catch one half started."""
    if not hasattr(signal, "pthread_sigmask"):
        yield
        return
    before = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


def _prepare_worker() -> None:
    """Leave Ctrl-C to the parent, and do not outlive it."""
    from multiprocessing import parent_process
    from threading import Thread

    def end_with_parent() -> None:
        if parent := parent_process():
            parent.join()
            os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    Thread(target=end_with_parent, daemon=True).start()
