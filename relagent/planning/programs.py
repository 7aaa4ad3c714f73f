"""Running a user's COMMAND, such as an oracle or a planner: with no shell, within limits, and not past us."""

from __future__ import annotations

import os
import re
import shlex
import shutil
import signal
import subprocess
import time
from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryFile
from typing import IO

from relagent.errors import InputError, suggestion
from relagent.files import reason_for

MAX_OUTPUT_BYTES = 16 * 2**20
_PLACEHOLDER = re.compile(r"(?<!\$)\{(\w+)\}")  # `${name}` belongs to a shell that the user starts


class ProgramTimeoutError(InputError):
    """The program was stopped at its time limit."""


@dataclass(frozen=True)
class Finished:
    code: int  # below 0 if a signal ended it
    output: str
    errors: str

    @property
    def ending(self) -> str:
        """For a message: how it ended, and the last that it said."""
        how = f"exited with {self.code}" if self.code >= 0 else f"was killed by signal {-self.code}"
        lines = [line for line in (self.errors.strip() or self.output).splitlines() if line.strip()][-5:]
        shown = ("".join(c if c.isprintable() else " " for c in line[:200]) for line in lines)
        return how + (", saying:" if lines else "") + "".join(f"\n  {line}" for line in shown)


@dataclass(frozen=True)
class Command:
    words: tuple[str, ...]
    role: str  # what messages call it, as in "the oracle"

    @classmethod
    def parse(cls, text: str, role: str, known: Collection[str], needed: Collection[str] = ()) -> Command:
        """Split as a shell would. The program must exist, and each `{name}` must be a known one."""
        try:
            words = tuple(shlex.split(text))
        except ValueError as error:
            raise InputError(f"cannot split the command of {role}: {str(error).lower()}") from None
        if not words:
            raise InputError(f"expected a command for {role}, found nothing")
        program = os.path.expanduser(words[0])
        if shutil.which(program) is None:
            reason = "it is not an executable file" if os.path.exists(program) else "no such program"
            raise InputError(f"cannot run {role} '{words[0]}': {reason}")
        used = [name for word in words[1:] for name in _PLACEHOLDER.findall(word)]
        listed = ", ".join(f"{{{name}}}" for name in known)
        for name in used:
            if name not in known:
                raise InputError(
                    f"expected one of {listed} in the command of {role}, found {{{name}}}"
                    + suggestion(name, known)
                )
        for name in needed:
            if name not in used:
                raise InputError(f"the command of {role} must name its file with {{{name}}}")
        return cls((program, *words[1:]), role)

    def run(self, files: Mapping[str, Path], seconds: float | None, folder: Path | None = None) -> Finished:
        """Run it, in `folder` if one is given. A hang, a flood or a failure to start is an `InputError`."""

        def path(match: re.Match[str]) -> str:
            # An absolute path cannot pass for an option.
            return os.path.abspath(files[match[1]]) if match[1] in files else match[0]

        arguments = [self.words[0], *(_PLACEHOLDER.sub(path, word) for word in self.words[1:])]
        # Files and not pipes, which a child that the program leaves behind would keep open.
        with TemporaryFile() as output, TemporaryFile() as errors, _process_group() as group:
            try:
                process = subprocess.Popen(
                    arguments,
                    stdin=subprocess.DEVNULL,
                    stdout=output,
                    stderr=errors,
                    cwd=folder,
                    process_group=group,
                )
            except OSError as error:
                raise InputError(f"cannot run {self.role} '{self.words[0]}': {reason_for(error)}") from None
            try:
                code = self._wait(process, (output, errors), seconds)
            finally:
                process.kill()
                process.wait()
            return Finished(code, _text(output), _text(errors))

    def _wait(
        self, process: subprocess.Popen[bytes], outputs: Collection[IO[bytes]], seconds: float | None
    ) -> int:
        started = time.perf_counter()
        while True:
            code, elapsed = process.poll(), time.perf_counter() - started
            if sum(os.fstat(file.fileno()).st_size for file in outputs) > MAX_OUTPUT_BYTES:
                raise InputError(f"{self.role} wrote more than the limit of {MAX_OUTPUT_BYTES >> 20} MiB")
            if code is not None:
                return code
            if seconds is not None and elapsed > seconds:
                raise ProgramTimeoutError(f"{self.role} gave no answer within {seconds:g} s, and was stopped")
            time.sleep(min(0.001 + elapsed / 10, 0.02))


def _text(file: IO[bytes]) -> str:
    file.seek(0)
    return file.read(MAX_OUTPUT_BYTES).decode(errors="replace")


@contextmanager
def _process_group() -> Iterator[int | None]:
    """A group whose members are killed when the block ends, or when we do, however that comes.

    Its leader waits on a pipe that only we hold. So it needs no signal handler, and works after SIGKILL.
    """
    if os.name != "posix":
        yield None
        return
    watch = ["/bin/sh", "-c", "trap '' HUP INT TERM; read line; kill -s KILL 0"]
    quiet = subprocess.DEVNULL
    with subprocess.Popen(
        watch, stdin=subprocess.PIPE, stdout=quiet, stderr=quiet, process_group=0
    ) as leader:
        try:
            yield leader.pid
        finally:
            with suppress(ProcessLookupError, PermissionError):
                os.killpg(leader.pid, signal.SIGKILL)
