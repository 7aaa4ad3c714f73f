"""Running a command in a process of its own, and measuring what it uses."""

from __future__ import annotations

import os
import signal
import subprocess
import sys
import time
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from threading import Timer

_GRACE_SECONDS = 30
_MAXRSS_UNIT = 1 if sys.platform == "darwin" else 1024


@dataclass(frozen=True, slots=True)
class Usage:
    exit_code: int  # negative for a signal
    seconds: float
    cpu_seconds: float
    megabytes: float


def run_repair(
    domain: Path, plans: Path, invalid: Path, algorithm: str, time_limit: float, output: Path, *options: str
) -> Usage:
    """By `repair`, or by an algorithm of `learn-derived`."""
    command = ["repair"] if algorithm == "repair" else ["learn-derived", "--algorithm", algorithm]
    return run_measured(
        [*command, str(domain), str(plans), "--invalid", str(invalid), *options], time_limit, output
    )


def run_measured(arguments: Sequence[str], time_limit: float, output: Path) -> Usage:
    """The result goes to `output`, and the messages beside it. A run far past its limit is killed.

    A child's peak memory starts at its parent's, so the caller should hold nothing large.
    """
    command = [sys.executable, "-m", "relagent", *arguments, "--time-limit", f"{time_limit:g}"]
    output.parent.mkdir(parents=True, exist_ok=True)
    with output.open("wb") as result, output.with_suffix(".stderr").open("wb") as messages:
        start = time.perf_counter()
        process = subprocess.Popen(command, stdin=subprocess.DEVNULL, stdout=result, stderr=messages)
    watchdog = Timer(2 * time_limit + _GRACE_SECONDS, os.kill, (process.pid, signal.SIGKILL))
    watchdog.start()
    try:
        _, status, used = os.wait4(process.pid, 0)
    finally:
        watchdog.cancel()
    process.returncode = os.waitstatus_to_exitcode(status)
    seconds, megabytes = time.perf_counter() - start, used.ru_maxrss * _MAXRSS_UNIT / 2**20
    return Usage(process.returncode, seconds, used.ru_utime + used.ru_stime, megabytes)
