"""Damage to a file, of its bytes or of its words and lists."""

from __future__ import annotations

import re
from random import Random

_WORD = re.compile(r'[^\s()\[\]{},"]+')
_NUMBER = re.compile(r"(?<![\w?])[0-9][0-9.]*")
_LINE = re.compile(r".*\n")
_ATOM = re.compile(r"\(\w[^()]*\)")
_ALIKE = (
    _ATOM,
    _ATOM,
    _NUMBER,
    _LINE,
    re.compile(r"\?\w+"),
    re.compile(r"(?<= - )\w+"),
    re.compile(r"(?<=\w )\w+"),
)
_BRACKET = re.compile(r"[()\[\]{}]")
_NUMBERS = (
    "0",
    "-1",
    "2",
    "0.5",
    "1e99",
    "1e999",
    "9" * 30,
    "9" * 400,
    "9" * 5000,
    "NaN",
    "Infinity",
    "٣",
    "²",
)
_STRAYS = (
    *(
        "()",
        "(())",
        "(and)",
        "(or)",
        "(not)",
        "(either)",
        "-",
        "?",
        "?new",
        "=",
        ":",
        ";",
        ",",
        "#",
        "object",
    ),
    *("and", "or", "not", "imply", "exists", "forall", "when", "either", "<", "abs", "goal:", "undefined"),
    *("[red]", "=1+1", 'a"b', "a'b", "a\\b", "$x^$", "%", "İ", "é", "\0", "\u2028", "\ufeff"),
    *(
        "[]",
        "{}",
        "null",
        "true",
        "&a",
        "*a",
        "<<",
        "|",
        "!!set",
        "!!binary",
        "---",
        "2024-13-01",
        '"\\ud800"',
    ),
)
_ENCODINGS = ("utf-16", "utf-16-be", "utf-8-sig", "latin-1", "utf-32")


def mutated(text: str, chance: Random) -> bytes:
    """Most damage keeps the brackets balanced, as the rest never gets past the parser."""
    for _ in range(chance.choice((1, 1, 1, 2, 3))):
        text = chance.choice((_with_other_token, _with_like_token))(text, chance)
    data = text.encode(chance.choice(_ENCODINGS) if chance.random() < 0.05 else "utf-8", "replace")
    return _with_other_bytes(data, chance) if chance.random() < 0.15 else data


def _with_like_token(text: str, chance: Random) -> str:
    """A variable for a variable, or an atom for an atom: what is still read tests the later stages."""
    pattern = chance.choice(_ALIKE)
    if not (found := list(pattern.finditer(text))):
        return _with_other_token(text, chance)
    old, other = chance.choice(found), chance.choice(found)[0]
    choices = [other]
    if pattern is _ATOM:
        choices += [
            "(and)",
            "(or)",
            f"(not {old[0]})",
            f"(imply {other} {old[0]})",
            f"(and {old[0]} {other})",
        ]
        choices += [f"({word} (?x) {old[0]})" for word in ("forall", "exists")]
    elif pattern is _NUMBER:
        choices += _NUMBERS
    elif pattern is _LINE:
        choices += ["", old[0] + other]
    return text[: old.start()] + chance.choice(choices) + text[old.end() :]


def _with_other_token(text: str, chance: Random) -> str:
    pattern = chance.choice((_WORD, _WORD, _WORD, _BRACKET, _BRACKET, _BRACKET, _LINE, _NUMBER))
    spans = _lists(text) if pattern is _BRACKET else [found.span() for found in pattern.finditer(text)]
    if not spans:
        return text + chance.choice(_STRAYS)
    start, end = chance.choice(spans)
    old, other = text[start:end], text[slice(*chance.choice(spans))]
    stray = chance.choice(_NUMBERS if pattern is _NUMBER else _STRAYS)
    if pattern is _WORD and chance.random() < 0.2:
        # An odd name reaches the writers only if its declaration and its uses change together.
        name = chance.choice((other, stray, old + stray))
        return _WORD.sub(lambda word: name if word[0] == old else word[0], text)
    wrapped = chance.choice((f"(not {old})", f"(or {old} {other})", f"(forall (?new) {old})", f"[{old}]"))
    return (
        text[:start] + chance.choice(("", other, other, stray, stray, f"{old} {other}", wrapped)) + text[end:]
    )


def _lists(text: str) -> list[tuple[int, int]]:
    spans, opened = [], []
    for bracket in _BRACKET.finditer(text):
        if bracket[0] in "([{":
            opened.append(bracket.start())
        elif opened:
            spans.append((opened.pop(), bracket.end()))
    return spans


def _with_other_bytes(data: bytes, chance: Random) -> bytes:
    at = chance.randrange(len(data) + 1)
    before, after = data[:at], data[at:]
    return before + chance.choice(
        (b"", after[1:], chance.randbytes(1) + after[1:], chance.randbytes(3) + after, after[:20] + after)
    )
