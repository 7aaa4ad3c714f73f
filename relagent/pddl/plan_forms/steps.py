"""The grammar of a plan's steps.

The readers of plans pass on the file's text with whatever is no step blanked out and not cut, so that
lines and columns stay true.
"""

from __future__ import annotations

import re
from collections.abc import Collection, Iterable, Iterator
from sys import intern
from typing import NamedTuple

from relagent.errors import InputError
from relagent.files import Source
from relagent.pddl.model import Step

COMMENT = re.compile(
    r"""\[D:[0-9.]++;\ *+C:[0-9.]++\]  # LPG's, which holds a semicolon and says as little
    | (?!(?<=\));\ ?[\w-]++\(|\#[0-9]++\W{1,2}\(|\#\#++\ Step\ [0-9]++:\ [\w-]*+\()  # these lead to a step
      (?:;|(?<!\S)(?:\#|//))[^\r\n]*""",
    re.VERBOSE,
)
LINE = re.compile(r"[^\r\n]+")
_LINE_END = re.compile(r"\r\n?|\n")

_BLANK = r"[^\S\r\n]"
NAME = r"\w[^\s(),:\[\]{}\"?]*+"
LABEL = (
    rf"(?:(?:(?:time{_BLANK})?step|action){_BLANK}*+)?(?P<time>[0-9]++(?:\.[0-9]++)?){_BLANK}*+"
    rf"(?::|[-.)](?=[\s(])|(?=\()){_BLANK}*+"
)
_WORDS = rf"{NAME}(?:{_BLANK}++{NAME})*+"
_COST = rf"{_BLANK}++\([0-9.]++\)"
_STEP = re.compile(
    rf"""(?P<label>{LABEL})?
    (?: \(\s*+(?P<listed>{NAME}(?:[\s,]++{NAME})*+)[\s,]*+\)(?:{_COST})?
      | (?P<costed>{_WORDS}){_COST}
      | (?P<called>{NAME}{_BLANK}*+\((?:[\s,]*+{NAME})*+\s*+\))
      | (?P<bare>{_WORDS})(?={_BLANK}*+(?:[\r\n\[]|\Z))
    )
    (?:{_BLANK}*+\[[0-9.]++\])?  # a duration
    (?:{_BLANK}*+(?:[,.;](?![0-9])|(?:->|→)(?=\s*+[\w-]*+\()))?\s*+""",
    re.IGNORECASE | re.VERBOSE,
)
_FORMS = ("listed", "costed", "called", "bare")
_SEPARATORS = str.maketrans("(),", "   ")
_VISIBLE = re.compile(r"\S")


class Written(NamedTuple):
    """A step as it stands in the text."""

    words: tuple[str, ...]
    form: str  # listed `(move a b)`, costed `move a b (1)`, called `move(a, b)` or bare `move a b`
    label: str  # its number or time, if it has one
    start: int
    end: int


def scan(code: str, start: int, end: int) -> tuple[list[Written], int]:
    """The steps that follow one another from `start`, and where the first thing that is none begins."""
    found = []
    position = after_space(code, start, end)
    while position < end and (step := _STEP.match(code, position, end)):
        form = next(form for form in _FORMS if step[form])
        words = step[form].lower().translate(_SEPARATORS).split()
        found.append(Written(tuple(map(intern, words)), form, step["time"] or "", position, step.end()))
        position = step.end()
    return found, position


def after_space(text: str, start: int, end: int) -> int:
    visible = _VISIBLE.search(text, start, end)
    return visible.start() if visible else end


def plain_steps(source: Source, code: str, actions: Collection[str]) -> list[Written]:
    """The steps of a text that holds nothing else."""
    found, stop = scan(code, 0, len(code))
    for step in found:
        if step.form == "bare" and not step.label and step.words[0] not in actions:  # it could be prose
            raise not_a_step(source, step.start)
    if stop < len(code):
        raise not_a_step(source, stop)
    check_order(source, found)
    return found


def check_order(source: Source, steps: Iterable[Written]) -> None:
    last = "0"
    for step in steps:
        if step.label and comes_before(step.label, last):
            message = f"expected the steps in order, found number {step.label} after {last}"
            raise InputError(message, source.locate(step.start))
        last = step.label or last


def comes_before(label: str, other: str) -> bool:
    # Madagascar numbers the parts of a parallel step 3.9, 3.10, and so on.
    return float(label) < float(other) and label != other.removesuffix(".9") + ".10"


def numbered(source: Source, steps: Iterable[Written]) -> Iterator[Step]:
    """Each step with its line."""
    line, counted_to = 1, 0
    for step in steps:
        line += len(_LINE_END.findall(source.text, counted_to, step.start))
        counted_to = max(counted_to, step.start)
        yield Step(step.words[0], step.words[1:], line)


def not_a_step(source: Source, position: int) -> InputError:
    rest = _LINE_END.split(source.text[position : position + 60])[0].strip()
    found = "a PDDL definition" if re.match(r"\(\s*define\b", rest, re.IGNORECASE) else repr(rest)
    return InputError(f"expected a plan step such as '(move a b)', found {found}", source.locate(position))


def spaces(found: re.Match[str]) -> str:
    return " " * len(found[0])


def only(text: str, start: int, end: int) -> str:
    """The text up to `end`, blank before `start`."""
    return " " * start + text[start:end]
