"""Refusals of a world's options, worded alike."""

from __future__ import annotations

from collections.abc import Sequence

from relagent.errors import InputError, suggestion


def check_count(option: str, value: object, least: int, most: int) -> None:
    if isinstance(value, bool) or not isinstance(value, int) or not least <= value <= most:
        raise InputError(f"the option '{option}' takes a whole number from {least} to {most}, not {value!r}")


def check_choice(option: str, value: object, choices: Sequence[str]) -> None:
    if value not in choices:
        hint = suggestion(str(value), choices)
        raise InputError(f"the option '{option}' takes one of {', '.join(choices)}, not {value!r}{hint}")
