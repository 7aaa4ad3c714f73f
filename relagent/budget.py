"""The one clock. Learners share out work, which counts the same on every machine; only the user's limit is
in seconds. So a run that ends before its limit gives the same result however busy the machine is.
"""

from __future__ import annotations

import signal
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from math import inf
from typing import Literal, TypeAlias

CutShort: TypeAlias = Literal["time limit", "interrupt"]

_GRACE = 0.1  # seconds in which a call of `spend` may still end the work in good order


class OutOfTimeError(Exception):
    """The user's time limit has passed."""


class _AllowanceUsedError(Exception):
    """Its argument is the budget whose allowance it is."""


class Budget:
    """A time limit that starts now (None for no limit), and the work done under it, in a learner's units."""

    def __init__(self, seconds: float | None = None) -> None:
        self._started = time.monotonic()
        self.seconds = inf if seconds is None else seconds
        self.work = 0
        self._most_work = inf

    @property
    def elapsed(self) -> float:
        return time.monotonic() - self._started

    @property
    def left(self) -> float:
        """Seconds, to pass on as another time limit. Never 0, which some callers take for no limit."""
        return max(self.seconds - self.elapsed, 1e-9)

    @property
    def expired(self) -> bool:
        return self.elapsed > self.seconds

    def spend(self, work: int = 0) -> None:
        """Count some work, and raise `OutOfTimeError` if the limit has passed."""
        if self.work + work > self._most_work:
            raise _AllowanceUsedError(self)
        self.work += work
        if time.monotonic() - self._started > self.seconds:
            raise OutOfTimeError

    @contextmanager
    def enforced(self) -> Iterator[None]:
        """The limit also ends the block between two calls of `spend`, as in one huge join.

        So the block must be safe to leave anywhere, as on Ctrl-C. It takes the main thread of a Unix process,
        and a timer of processor time, which leaves SIGALRM to the caller.
        """
        is_possible = hasattr(signal, "SIGVTALRM") and threading.current_thread() is threading.main_thread()
        if self.seconds == inf or not is_possible or signal.getsignal(signal.SIGVTALRM) != signal.SIG_DFL:
            yield
            return

        def look(*_: object) -> None:
            if time.monotonic() - self._started > self.seconds + _GRACE:
                signal.setitimer(signal.ITIMER_VIRTUAL, 0)
                raise OutOfTimeError

        signal.signal(signal.SIGVTALRM, look)
        try:
            signal.setitimer(signal.ITIMER_VIRTUAL, self.left / 4 + _GRACE / 2, _GRACE / 2)
            yield
        finally:
            signal.setitimer(signal.ITIMER_VIRTUAL, 0)
            signal.signal(signal.SIGVTALRM, signal.SIG_DFL)

    @contextmanager
    def allowance(self, work: float) -> Iterator[None]:
        """The block is left, as by `break`, where it would spend more work than this. Not to be nested."""
        self._most_work = self.work + work
        try:
            yield
        except _AllowanceUsedError as used:
            if used.args[0] is not self:
                raise
        finally:
            self._most_work = inf


def until_cut_short(search: Callable[[], object]) -> CutShort | None:
    """Run a search that keeps its best result as it goes, and say what ended it early, if anything did."""
    try:
        search()
    except OutOfTimeError:
        return "time limit"
    except KeyboardInterrupt:
        return "interrupt"
    return None
