"""Standard output and error that never raise, so that a stream that fails costs no work."""

from __future__ import annotations

import errno
import io
import os
import signal
import stat
import sys
from contextlib import suppress
from typing import Any


class Outlet(io.RawIOBase):
    """Passes bytes on until that fails, and drops them from then on."""

    def __init__(self, number: int, raw: Any) -> None:
        self._number, self._raw = number, raw
        self.loss = ""  # why bytes that somebody wanted were dropped

    def writable(self) -> bool:
        return True

    def fileno(self) -> int:
        return self._number

    def isatty(self) -> bool:
        return os.isatty(self._number)

    def write(self, data: Any) -> int:
        if self._raw is None:
            self.loss = "it is closed"
            return len(data)
        try:
            while (written := self._raw.write(data)) is None:  # the caller has made it non-blocking
                import select

                select.select([], [self._number], [])
            return int(written)
        except OSError as error:
            if not self._reader_left(error):
                self.loss = (error.strerror or str(error)).lower()
            _point_nowhere(self._number)
            return len(data)

    def _reader_left(self, error: OSError) -> bool:
        """As `head` does, or a terminal that is closed. The command goes on to its own exit code."""
        hung_up = error.errno == errno.EIO and stat.S_ISCHR(os.fstat(self._number).st_mode)
        return hung_up or isinstance(error, ConnectionError)


def guard_streams() -> Outlet | None:
    """For the rest of the process, its last flush included. Returns the outlet of standard output.

    A caller that has put streams of its own in place is left in charge of them.
    """
    if sys.stdout is not sys.__stdout__ or sys.stderr is not sys.__stderr__:
        return None
    with suppress(AttributeError, ValueError):  # Windows has no such signal, and only one thread may set it
        signal.signal(signal.SIGHUP, signal.SIG_IGN)  # workers inherit this
    for number, stream in enumerate((sys.stdin, sys.stdout, sys.stderr)):
        if stream is None:  # or the next file to be opened would take the number, here and in workers
            _point_nowhere(number)
    sys.stderr, _ = _guarded(2, sys.stderr)
    sys.stdout, outlet = _guarded(1, sys.stdout)
    return outlet


def _guarded(number: int, stream: Any) -> tuple[io.TextIOWrapper, Outlet]:
    outlet = Outlet(number, stream and getattr(stream.buffer, "raw", stream.buffer))
    encoding = stream.encoding if stream else "utf-8"
    text = io.TextIOWrapper(io.BufferedWriter(outlet), encoding, "backslashreplace", line_buffering=True)
    return text, outlet


def _point_nowhere(number: int) -> None:
    nowhere = os.open(os.devnull, os.O_RDWR)
    if nowhere != number:
        os.dup2(nowhere, number)
        os.close(nowhere)
    os.set_inheritable(number, True)
