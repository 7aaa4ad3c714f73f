"""Giving damaged files to the readers, and telling a refusal from a fault."""

from __future__ import annotations

import signal
import traceback
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from random import Random

from benchmarks.fuzz.mutations import mutated
from benchmarks.fuzz.readers import Reader
from relagent.errors import InputError

READ, REFUSED = "read", "refused"
_HANG_SECONDS = 10  # of processor time, which a busy machine does not stretch


class Hang(BaseException):
    """Not an `Exception`, so that no reader can catch it."""


@dataclass(frozen=True)
class Trial:
    data: bytes
    outcome: str  # READ, REFUSED, or the kind of fault
    detail: str = ""


def trials(reader: Reader, count: int, seed: int = 0) -> Iterator[Trial]:
    for number in range(count):
        yield trial(reader, mutated(reader.sample, Random(f"{seed} {reader.path.name} {number}")))


def trial(reader: Reader, data: bytes) -> Trial:
    reader.path.write_bytes(data)
    try:
        with _watchdog():
            text = reader.use(reader.path)
        text.encode()  # a lone surrogate could not be printed
    except (Exception, Hang) as error:
        if isinstance(error, InputError) and error.location:
            return Trial(data, REFUSED, str(error))
        place = traceback.extract_tb(error.__traceback__)[-2 if isinstance(error, Hang) else -1]
        kind = f"{type(error).__name__} in {place.name}, line {place.lineno}"
        return Trial(data, kind, "".join(traceback.format_exception(error, limit=-4)))
    return Trial(data, READ, text)


@contextmanager
def _watchdog() -> Iterator[None]:
    def stop(*_: object) -> None:
        raise Hang

    before = signal.signal(signal.SIGPROF, stop)
    signal.setitimer(signal.ITIMER_PROF, _HANG_SECONDS)
    try:
        yield
    finally:
        signal.setitimer(signal.ITIMER_PROF, 0)
        signal.signal(signal.SIGPROF, before)
