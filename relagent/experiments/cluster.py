"""Running jobs on the workers of a dask.distributed scheduler."""

from __future__ import annotations

import logging
import pickle
import re
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import CancelledError
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from time import sleep
from typing import Any

from relagent.budget import Budget
from relagent.errors import InputError
from relagent.experiments.executor import Executor, Item, LocalExecutor, Result
from relagent.extras import require

_ADDRESS = re.compile(r"(?:(?:tcp|tls)://)?(?:[\w.-]+|\[[0-9a-fA-F:]+\]):([0-9]{1,5})/?")
_JOBS_A_THREAD = 4  # sent ahead; all at once would hold a copy of the inputs for each job


def choose_executor(processes: int | None, scheduler: str | None) -> Executor:
    """Where jobs run: at a dask scheduler's address, or else in so many processes; None is one a core."""
    return LocalExecutor(processes) if scheduler is None else ClusterExecutor(scheduler)


@dataclass(frozen=True)
class ClusterExecutor(Executor):
    """The workers need this package, and nothing from the caller's disk."""

    address: str
    connect_seconds: float = 4
    idle_seconds: float = 30  # how long to wait while the scheduler has no worker

    def __post_init__(self) -> None:
        match = _ADDRESS.fullmatch(self.address)
        if not match or not 0 < int(match[1]) < 2**16:
            raise InputError(f"expected a scheduler's address as tcp://HOST:PORT, found '{self.address}'")

    def run(
        self,
        function: Callable[[Item], Result],
        items: Sequence[Item],
        finished: Callable[[int, Result], None],
        lost: Callable[[int], None],
    ) -> None:
        if not items:
            return
        dask = require("distributed", "cluster")
        waiting = deque(enumerate(items))
        running: dict[Any, int] = {}
        with self._connected(dask) as client:
            patience = Budget(self.idle_seconds)
            while waiting or running:
                threads = self._threads(client)
                if threads:
                    patience = Budget(self.idle_seconds)
                elif patience.expired:
                    raise InputError(
                        f"the scheduler at {self.address} has had no worker for {self.idle_seconds:g} s; "
                        f"start one with: dask worker {self.address}"
                    )
                while waiting and len(running) < _JOBS_A_THREAD * max(threads, 1):
                    position, item = waiting.popleft()
                    sealed = pickle.dumps((function, item))
                    with self._talking(client):
                        running[client.submit(_call, sealed, pure=False)] = position
                for future in _next_done(list(running)):
                    try:
                        with self._talking(client, future):
                            result = future.result()
                    except dask.KilledWorker:
                        lost(running.pop(future))
                    else:
                        finished(running.pop(future), result)

    @contextmanager
    def _connected(self, dask: Any) -> Iterator[Any]:
        """Closing the client drops the jobs that have not started."""
        with _without_logs():
            try:
                client = dask.Client(
                    self.address.rstrip("/"), timeout=self.connect_seconds, set_as_default=False
                )
            except (OSError, TypeError) as error:  # the latter for tls:// without certificates
                reason = str(error.__cause__ or error).rpartition(": ")[2]
                raise InputError(f"cannot reach a dask scheduler at {self.address}: {reason}") from error
            try:
                yield client
            finally:
                with suppress(OSError):
                    client.close()

    def _threads(self, client: Any) -> int:
        if client.status != "running":
            raise self._gone()
        with self._talking(client):
            return sum(client.nthreads().values())

    @contextmanager
    def _talking(self, client: Any, future: Any = None) -> Iterator[None]:
        """The scheduler can die during any call, and what dask then raises depends on the moment."""
        try:
            yield
        except Exception as error:
            from_job = future is not None and future.status == "error"
            if not from_job and (isinstance(error, OSError | CancelledError) or client.status != "running"):
                raise self._gone() from None
            raise

    def _gone(self) -> InputError:
        return InputError(f"lost the connection to the scheduler at {self.address}")


@contextmanager
def _without_logs() -> Iterator[None]:
    """Dask logs a traceback for each failure that is also raised, and so reported, here."""
    levels = {log: log.level for log in map(logging.getLogger, ("distributed", "distributed.client"))}
    for log in levels:
        log.setLevel(logging.CRITICAL)
    try:
        yield
    finally:
        for log, level in levels.items():
            log.setLevel(level)


def _next_done(futures: list[Any]) -> list[Any]:
    """Waits a moment only, so that the caller can look after the cluster in between."""
    moment = Budget(1)
    while not (done := [future for future in futures if future.done()]) and not moment.expired:
        sleep(0.01)
    return done


def _call(sealed: bytes) -> object:
    """Dask takes apart arguments that it can look into, and objects that were shared come back as copies."""
    function, item = pickle.loads(sealed)
    return function(item)
