"""The spellings of a trace among action-model learners, and how to tell a trace by its look."""

from __future__ import annotations

import re

_GAP = r"(?:[\s\ufeff]|;[^\r\n]*+)*+"
_OPENING = re.compile(
    rf"{_GAP}\({_GAP}(?::(?:trajectory|observation|trace)(?![^\s();])"
    rf"|(?:(?:trajectory|observation|trace){_GAP})?\({_GAP}:(?:init|state|objects|domain|problem|goal)\b"
    rf"|:(?:init|state|objects)\b)",
    re.IGNORECASE,
)


def is_trace(text: str) -> bool:
    """Whether a text opens as a trace does, in any dialect."""
    return bool(_OPENING.match(text))
