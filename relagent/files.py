"""Reading text as people save it, and writing files so that a kill never damages one."""

from __future__ import annotations

from dataclasses import dataclass


@dataclass(frozen=True, slots=True)
class Source:
    """The text of a file, with what it takes to write the very same bytes again."""

    path: str
    text: str  # line ends as they were
    encoding: str = "utf-8"
    byte_order_mark: bytes = b""
