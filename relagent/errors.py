"""The errors that a user can cause, and where in a file they lie."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass


@dataclass(frozen=True, slots=True)
class Location:
    """A place in a file. Lines and columns count from 1; line 0 stands for the whole file."""

    path: str
    line: int = 0
    column: int = 0
    text: str = ""  # the line itself, to show under the message

    def __str__(self) -> str:
        return f"{self.path}:{self.line}:{self.column}" if self.line else self.path


@dataclass(frozen=True, slots=True)
class Notice:
    """Something worth a warning that does not stop the work."""

    message: str
    location: Location | None = None

    def __str__(self) -> str:
        return _located(self.message, self.location)


class InputError(Exception):
    """A call or an input that cannot be used. The command line exits with 2."""

    def __init__(self, message: str, location: Location | None = None) -> None:
        super().__init__(message, location)
        self.message = message
        self.location = location

    def __str__(self) -> str:
        return _located(self.message, self.location)


class LimitError(InputError):
    """An input past one of the stated limits."""


def _located(message: str, location: Location | None) -> str:
    return f"{location}: {message}" if location else message


def suggestion(name: str, known: Iterable[str]) -> str:
    """The end of a message that offers the known name nearest to a misspelt one, or nothing."""
    from difflib import get_close_matches

    nearest = get_close_matches(name, sorted(known), n=1)
    return f"; did you mean '{nearest[0]}'?" if nearest else ""
