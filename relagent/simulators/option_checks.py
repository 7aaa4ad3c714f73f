"""Refusals of a world's options, worded alike. A config's reader finds the line to blame by that wording."""

from __future__ import annotations

import math
from collections.abc import Collection

from relagent.errors import InputError, suggestion


def check_count(option: str, value: object, least: int, most: float = math.inf) -> None:
    if isinstance(value, bool) or not isinstance(value, int) or not least <= value <= most:
        span = f"of at least {least}" if most == math.inf else f"from {least} to {most}"
        raise InputError(f"the option '{option}' takes a whole number {span}, not {value!r}")


def check_choice(option: str, value: object, choices: Collection[str]) -> None:
    if value not in choices:
        hint = suggestion(str(value), choices)
        raise InputError(f"the option '{option}' takes one of {', '.join(choices)}, not {value!r}{hint}")
