"""Running independent jobs side by side."""

from __future__ import annotations

import os
import signal
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Protocol, TypeVar

Item = TypeVar("Item")
Result = TypeVar("Result")


class Executor(Protocol):
    """The function, the items and the results must be picklable, and no job may rely on a shared disk."""

    def map(
        self, function: Callable[[Item], Result], items: Sequence[Item], done: Callable[[], None] = ...
    ) -> list[Result]:
        """The results in the order of the items. `done` is called in this process as each job ends.

        If a job raises, or on Ctrl-C, the others are stopped and the exception is passed on.
        """


@dataclass(frozen=True)
class LocalExecutor:
    """Processes on this machine, by default one a core. A single one is this process itself."""

    processes: int | None = None

    def map(
        self,
        function: Callable[[Item], Result],
        items: Sequence[Item],
        done: Callable[[], None] = lambda: None,
    ) -> list[Result]:
        processes = min(self.processes or _cores(), len(items))
        if processes > 1:
            return _map_in_pool(function, items, done, processes)
        results = []
        for item in items:
            results.append(function(item))
            done()
        return results


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _map_in_pool(
    function: Callable[[Item], Result], items: Sequence[Item], done: Callable[[], None], processes: int
) -> list[Result]:
    from concurrent.futures import ProcessPoolExecutor, as_completed
    from concurrent.futures.process import BrokenProcessPool
    from multiprocessing import active_children, get_context

    others = set(active_children())
    # A forked worker would inherit the locks of this process's threads, such as a progress bar's.
    pool = ProcessPoolExecutor(processes, get_context("spawn"), initializer=_prepare_worker)
    try:
        with _interrupts_held():
            futures = [pool.submit(function, item) for item in items]
        for future in as_completed(futures):
            future.result()
            done()
        return [future.result() for future in futures]
    except BaseException as error:
        for worker in set(active_children()) - others:
            worker.terminate()
        if isinstance(error, BrokenProcessPool):
            raise ChildProcessError("a worker process was killed, perhaps for want of memory") from error
        raise
    finally:
        pool.shutdown()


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
