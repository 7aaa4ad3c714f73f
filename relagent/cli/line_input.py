"""Standard input a line at a time, for a command that must not wait past its time limit."""

from __future__ import annotations

import signal
import sys
import threading
from collections.abc import Iterator
from io import BufferedIOBase
from typing import cast

from relagent import InputError
from relagent.budget import Budget
from relagent.errors import Location
from relagent.files import decoded_lines, reason_for

_CHUNK = 2**16
_LONGEST_ALARM = 1e8  # seconds; the timer refuses much more


def input_lines(budget: Budget) -> Iterator[str]:
    """Raises `TimeoutError` if no line has come within the budget's time limit."""
    if sys.stdin is None:
        raise InputError("cannot read the file: standard input is closed", Location("<stdin>"))
    try:
        yield from decoded_lines(iter(lambda: _next_chunk(budget), b""), "<stdin>")
    except TimeoutError:
        raise
    except OSError as error:
        raise InputError(f"cannot read the file: {reason_for(error)}", Location("<stdin>")) from None


def _next_chunk(budget: Budget) -> bytes:
    stream = cast(BufferedIOBase, sys.stdin.buffer)
    has_alarm = hasattr(signal, "setitimer") and threading.current_thread() is threading.main_thread()
    if budget.left > _LONGEST_ALARM or not has_alarm:
        return stream.read1(_CHUNK)
    if budget.expired:
        raise TimeoutError
    usual = signal.signal(signal.SIGALRM, _time_is_up)
    try:
        signal.setitimer(signal.ITIMER_REAL, budget.left)
        return stream.read1(_CHUNK)
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)
        signal.signal(signal.SIGALRM, usual)


def _time_is_up(*_: object) -> None:
    raise TimeoutError
