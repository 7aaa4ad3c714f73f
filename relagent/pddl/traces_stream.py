"""Cutting a stream of trace text into situations, without waiting for more than the next action."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace

from relagent.errors import Location
from relagent.files import Source

_TOKEN = re.compile(r";[^\r\n]*|\(\s*(:[\w-]+)?|\)")


@dataclass(frozen=True, slots=True)
class Piece(Source):
    """Part of a stream. Its errors count lines from the start of the whole."""

    lines_before: int = 0
    ends_trace: bool = False

    def locate(self, offset: int) -> Location:
        place = Source.locate(self, offset)
        return replace(place, line=place.line + self.lines_before)


def pieces(lines: Iterable[str], name: str) -> Iterator[Piece]:
    """The sections up to and with each `(:action ...)`, and up to the end of each trace.

    The `(:trajectory` and `)` around them may be left out. They become spaces, so that columns stay true.
    """
    text: list[str] = []
    depth, start, section, wrapped = 0, 0, "", False
    for number, line in enumerate(lines):
        taken = 0
        for token in _TOKEN.finditer(line):
            keyword, cut, ends = (token[1] or "").lower(), False, False
            if depth == 0 and (keyword == ":trajectory" or (token[0] == ")" and wrapped)):
                line = line[: token.start()] + " " * len(token[0]) + line[token.end() :]
                wrapped, cut, ends = bool(keyword), True, True
            elif token[0][0] == "(":
                section, depth = section if depth else keyword, depth + 1
            elif token[0] == ")":
                depth -= 1
                cut = depth < 0 or (depth == 0 and section == ":action")
            if cut:
                text.append(" " * taken + line[taken : token.end()])
                yield Piece(name, "".join(text), lines_before=start, ends_trace=ends)
                text, start, taken = [], number, token.end()
        text.append(" " * taken + line[taken:].rstrip("\r\n") + "\n")
    yield Piece(name, "".join(text), lines_before=start, ends_trace=True)
