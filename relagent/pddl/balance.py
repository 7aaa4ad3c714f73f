"""Finding where a parenthesis is missing or spare.

A parser notices only at the end of the file. Keywords stand at known depths, so the
first one at another depth is just behind the fault.
"""

from __future__ import annotations

import re

from relagent.errors import InputError
from relagent.files import Source

_SECTIONS = "requirements|types|constants|predicates|functions|derived|action|objects|init|goal|metric"
_TOKEN = re.compile(
    rf";[^\r\n]*|(?P<section>\(\s*:(?:{_SECTIONS}))(?![\w-])|(?P<field>:precondition|:effect)(?![\w-])|[()]",
    re.IGNORECASE,
)


def misplaced_keyword(source: Source) -> InputError | None:
    depth = previous = 0
    for token in _TOKEN.finditer(source.text):
        if token.lastgroup:
            excess = depth - (1 if token["section"] else 2)
            if excess and previous:
                since = f"since line {source.locate(previous).line}"
                keyword = "".join(token[0].split())
                if excess > 0:
                    message = f"expected ')', found '{keyword}': a list opened {since} is not closed"
                else:
                    message = f"expected '{keyword}' inside a list, found it outside: a ')' too many {since}"
                return InputError(message, source.locate(token.start()))
            previous = token.start()
        depth += (token[0][0] == "(") - (token[0] == ")")
    return None
