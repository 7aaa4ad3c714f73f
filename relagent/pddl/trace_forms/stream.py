"""Cutting a stream of trace text into situations, without waiting for more than the next action."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from relagent.errors import LimitError, Location
from relagent.files import MAX_FILE_BYTES, Source
from relagent.pddl.trace_forms.dialects import ACTIONS, WRAPPERS

_TOKEN = re.compile(r";[^\r\n]*|\(\s*([^\s();]+)?|\)")


@dataclass(frozen=True, slots=True)
class Piece(Source):
    """Part of a stream. Its errors count lines from the start of the whole."""

    start: tuple[int, int] = (0, 0)  # the lines before it, and the columns before its first line
    ends_trace: bool = False

    def locate(self, offset: int) -> Location:
        place = Source.locate(self, offset)
        line, margin = place.line + self.start[0], self.start[1] if place.line == 1 else 0
        return Location(place.path, line, place.column + margin, " " * margin + place.text)


def pieces(lines: Iterable[str], name: str) -> Iterator[Piece]:
    """The sections up to and with each `(:action ...)`, and up to the end of each trace.

    The list around them may be left out. Its ends become spaces, so that columns stay true.
    """
    text: list[str] = []
    depth, section, wrapped = 0, "", False
    start, size = (0, 0), 0
    for number, line in enumerate(lines):
        taken = 0
        for token in _TOKEN.finditer(line):
            keyword, cut, ends = (token[1] or "").lower(), False, False
            opens = token[0][0] == "(" and (keyword in WRAPPERS or not (keyword or wrapped))
            if depth == 0 and (opens or (token[0] == ")" and wrapped)):
                line = line[: token.start()] + " " * len(token[0]) + line[token.end() :]
                wrapped, cut, ends = opens, True, True
            elif token[0][0] == "(":
                section, depth = section if depth else keyword, depth + 1
            elif token[0] == ")":
                depth -= 1
                cut = depth < 0 or (depth == 0 and section in ACTIONS)
            if cut:
                text.append(line[taken : token.end()])
                yield Piece(name, "".join(text), start=start, ends_trace=ends)
                text, start, size, taken = [], (number, token.end()), 0, token.end()
        text.append(line[taken:].rstrip("\r\n") + "\n")
        # A stream may go on for ever, but one step of it may not.
        if (size := size + len(text[-1])) > MAX_FILE_BYTES:
            message = f"expected an :action within the limit of {MAX_FILE_BYTES >> 20} MiB, found none"
            raise LimitError(message, Location(name, start[0] + 1, start[1] + 1))
    yield Piece(name, "".join(text), start=start, ends_trace=True)
