"""All that goes to standard error: explanations, warnings, errors and progress.

Text is printed as it is, never read as markup, and coloured only on a terminal without NO_COLOR.
"""

from __future__ import annotations

import os
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress

import click

from relagent import InputError
from relagent.budget import Budget
from relagent.errors import Location, Notice

_EXCERPT_WIDTH = 100
_LOG_SECONDS = 5

# A control character in a user's file must not move the cursor or recolour the terminal.
_VISIBLE = {code: "?" for code in (*range(0x20), *range(0x7F, 0xA0)) if chr(code) not in "\n\t"}


def printable(text: str) -> str:
    return text.replace("\r\n", "\n").translate(_VISIBLE)


def explain(text: str, colour: str | None = None) -> None:
    """Tell the user something that is not the result. `colour` is a name such as "red" or "green"."""
    text = printable(text)
    print(click.style(text, fg=colour) if colour and _is_decorated() else text, file=sys.stderr)


def ask(prompt: str) -> str | None:
    """A line from the user, or None if the input has ended."""
    print(printable(prompt), end="", file=sys.stderr, flush=True)
    line = ""
    try:
        with suppress(OSError):  # the terminal is gone
            line = sys.stdin.readline() if sys.stdin else ""
    finally:
        if not line.endswith("\n") or not sys.stdin.isatty():  # nothing has ended the prompt's line
            explain(line.strip())
    return line or None


def explain_cut(interrupted: bool, kept: str) -> None:
    """Say why a learner stopped early, and what it `kept`."""
    explain(f"{'interrupted' if interrupted else 'the time limit was reached'}: {kept}", "yellow")


def warn(notices: Iterable[Notice]) -> None:
    """Show each distinct notice once."""
    for notice in dict.fromkeys(notices):
        place = f"{notice.location}: " if notice.location else ""
        explain(f"{place}warning: {notice.message}", "yellow")


def report_failure(error: BaseException, with_traceback: bool = False) -> None:
    """Say why a command stopped."""
    if with_traceback:
        import traceback

        explain("".join(traceback.format_exception(error)).rstrip())
    if isinstance(error, InputError):
        explain(str(error) if error.location else f"error: {error}", "red")
        if error.location and error.location.text.strip():
            explain(_excerpt(error.location))
    elif isinstance(error, KeyboardInterrupt | click.Abort):
        explain("interrupted")
    elif isinstance(error, OSError):
        explain(f"{error.filename or 'error'}: {error.strerror or error}", "red")
    elif isinstance(error, RecursionError):
        explain("error: the input is nested more deeply than can be handled", "red")
    elif isinstance(error, MemoryError):
        explain("error: out of memory", "red")
    else:
        hint = "" if with_traceback else " (--debug shows where)"
        explain(f"internal error: {type(error).__name__}: {error}{hint}", "red")


@contextmanager
def progress(description: str, total: int | None = None) -> Iterator[Callable[[], None]]:
    """Show a bar while the block runs, and yield the function to call after each of `total` units of work.

    Without a terminal, the description is printed once instead.
    """
    if not _is_decorated():
        explain(description)
        yield lambda: None
        return

    from rich.console import Console
    from rich.progress import BarColumn, MofNCompleteColumn, Progress, TextColumn, TimeElapsedColumn

    label = TextColumn("{task.description}", markup=False)
    columns = (label, BarColumn(), *([MofNCompleteColumn()] if total else []), TimeElapsedColumn())
    console = Console(stderr=True, markup=False, emoji=False, highlight=False)
    with Progress(*columns, console=console, transient=True, redirect_stdout=False) as display:
        task = display.add_task(description.translate(_VISIBLE), total=total)
        yield lambda: display.advance(task)


@contextmanager
def live_view() -> Iterator[Callable[[str], None]]:
    """Yields a function that shows a text in place of the last.

    Without a terminal, a text's first line is printed now and then.
    """
    if not _is_decorated():
        quiet = Budget(_LOG_SECONDS)

        def log(text: str) -> None:
            nonlocal quiet
            if quiet.expired:
                quiet = Budget(_LOG_SECONDS)
                explain(text.partition("\n")[0])

        yield log
        return

    from rich.console import Console
    from rich.live import Live

    console = Console(stderr=True, markup=False, emoji=False, highlight=False)
    with Live(console=console, transient=True, redirect_stdout=False) as display:
        yield lambda text: display.update(printable(text))


def _is_decorated() -> bool:
    return sys.stderr.isatty() and not os.environ.get("NO_COLOR") and os.environ.get("TERM") != "dumb"


def _excerpt(location: Location) -> str:
    """The line with a caret under the column. Of a long line, only the part around the column."""
    line = location.text.rstrip().replace("\t", " ")
    column = max(location.column - 1, 0)
    start = max(0, column - _EXCERPT_WIDTH // 2) if len(line) > _EXCERPT_WIDTH else 0
    end = start + _EXCERPT_WIDTH
    before, after = "..." if start else "", "..." if end < len(line) else ""
    return f"  {before}{line[start:end]}{after}\n  {' ' * (len(before) + column - start)}^"
