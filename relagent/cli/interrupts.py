"""Keeping Ctrl-C from losing a result that is ready and only has to be written."""

from __future__ import annotations

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager


@contextmanager
def interrupt_postponed() -> Iterator[None]:
    """The first Ctrl-C takes effect when the block has ended. A second does at once, in case it is stuck."""
    usual = signal.default_int_handler
    if threading.current_thread() is not threading.main_thread() or signal.getsignal(signal.SIGINT) != usual:
        yield
        return
    signal.signal(signal.SIGINT, lambda *_: signal.signal(signal.SIGINT, usual))
    try:
        yield
    finally:
        interrupted = signal.signal(signal.SIGINT, usual) == usual
    if interrupted:
        raise KeyboardInterrupt
