"""A command's result: to standard output, or to the file named by `-o`."""

from __future__ import annotations

import os
import sys
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import TextIO

from relagent.errors import InputError, Location
from relagent.files import write_atomically


def write_result(result: str | bytes, output: Path | None = None) -> None:
    """Write to `output` atomically, or to standard output if it is None or `-`.

    Bytes go out as they are. Text goes out as UTF-8 whatever the locale, and gets a last line end.
    """
    if isinstance(result, str):
        text = result if result.endswith("\n") or not result else result + "\n"
        result = text.encode("utf-8", "backslashreplace")
    if output is not None and str(output) != "-":
        with suppress(BrokenPipeError):  # `output` may be a pipe too
            write_atomically(output, result)
        return
    try:
        sys.stdout.buffer.write(result)
        sys.stdout.buffer.flush()
    except BrokenPipeError:
        # The reader has seen enough, as `head` does. The command goes on to its own exit code.
        discard(sys.stdout)
    except OSError:
        discard(sys.stdout)
        raise


def write_json(result: Mapping[str, object], output: Path | None = None) -> None:
    """Write the one object that `--json` promises."""
    import json

    write_result(json.dumps(result, indent=2, allow_nan=False), output)


def agent_file(output: Path | None) -> Path | None:
    """The output, if what learning goes on from can lie beside it. A bad path is refused at once."""
    if output is None or str(output) == "-" or os.path.abspath(output).startswith(("/dev/std", "/dev/fd/")):
        return None
    if output.is_dir():
        raise InputError("expected a file to write, found a folder", Location(str(output)))
    if not output.parent.is_dir():
        raise InputError(
            f"cannot write the file: there is no folder '{output.parent}'", Location(str(output))
        )
    return output if output.is_file() or not output.exists() else None


def format_table(rows: Iterable[Sequence[object]]) -> str:
    """Columns aligned with spaces, which reads the same in a terminal, a pipe and a file."""
    cells = [[str(cell) for cell in row] for row in rows]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    return "\n".join("  ".join(map(str.ljust, row, widths)).rstrip() for row in cells)


def discard(stream: TextIO) -> None:
    """Drop all further output to a broken stream, or Python would complain of it again at exit."""
    with open(os.devnull, "wb") as nowhere:
        os.dup2(nowhere.fileno(), stream.fileno())
