"""A command's result: to standard output, or to the file named by `-o`."""

from __future__ import annotations

import sys
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from pathlib import Path

from relagent.files import write_atomically


def write_result(result: str | bytes, output: Path | None = None) -> None:
    """Write to `output` atomically, or to standard output if it is None or `-`.

    Bytes go out as they are. Text goes out as UTF-8 whatever the locale, and gets a last line end.
    """
    if isinstance(result, str):
        text = result if result.endswith("\n") or not result else result + "\n"
        result = text.encode("utf-8", "backslashreplace")
    if output is not None and str(output) not in ("-", "/dev/stdout"):
        with suppress(BrokenPipeError):  # `output` may be a pipe too
            write_atomically(output, result)
        return
    sys.stdout.buffer.write(result)
    sys.stdout.buffer.flush()


def write_json(result: Mapping[str, object], output: Path | None = None) -> None:
    """Write the one object that `--json` promises."""
    import json

    write_result(json.dumps(result, indent=2, allow_nan=False), output)


def format_table(rows: Iterable[Sequence[object]]) -> str:
    """Columns aligned with spaces, which reads the same in a terminal, a pipe and a file."""
    cells = [[str(cell) for cell in row] for row in rows]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    return "\n".join("  ".join(map(str.ljust, row, widths)).rstrip() for row in cells)
