"""Reading plans as planners and people write them, and writing them as Fast Downward does.

Outside a planner's log, every line must be steps or a comment. A line that was passed over
could turn a failing plan into a shorter one that works.
"""

from __future__ import annotations

import re
from collections.abc import Collection, Iterable, Iterator
from pathlib import Path
from sys import intern
from typing import Literal

from relagent.errors import InputError
from relagent.files import Source, as_source, read_source
from relagent.pddl.model import Plan, Step
from relagent.pddl.planner_logs import plan_in_log
from relagent.pddl.syntax import counted

# LPG's `[D:1.0; C:0.1]` holds a semicolon, and says as little as a comment does.
_COMMENT = re.compile(r"\[D:[0-9.]++; *+C:[0-9.]++\]|(?:;|(?<!\S)(?:#|//))[^\r\n]*")
_FAILURE = re.compile(
    r"[;#/\s]*+(?:(?:this |the )?plan |it )?fail(?:s|ed)?\s++at[\s:]++(?:the\s++)?"
    r"(?:(?P<goal>goal)\b|(?:step[\s:#]*+)?(?P<step>[0-9]{1,12})\b|step\b)",
    re.IGNORECASE,
)
_INVISIBLE = re.compile(r"[\ufeff\u200b\xa0\x1a]|\x1b\[[0-9;]*+m")  # the last is a terminal's colour code
_LINE_END = re.compile(r"\r\n?|\n")

_BLANK = r"[^\S\r\n]"
_NAME = r"\w[^\s(),:\[\]{}\"?]*+"
_LABEL = rf"(?:step{_BLANK}*+)?(?P<time>[0-9]++(?:\.[0-9]++)?){_BLANK}*+(?::|[.)](?=[\s(])|(?=\()){_BLANK}*+"
_WORDS = rf"{_NAME}(?:{_BLANK}++{_NAME})*+"
_COST = rf"{_BLANK}++\([0-9.]++\)"
_STEP = re.compile(
    rf"""(?P<label>{_LABEL})?
    (?: \(\s*+(?P<listed>{_NAME}(?:[\s,]++{_NAME})*+)\s*+\)(?:{_COST})?
      | (?P<costed>{_WORDS}){_COST}
      | (?P<called>{_NAME}{_BLANK}*+\((?:[\s,]*+{_NAME})*+\s*+\))
      | (?P<bare>{_WORDS})(?={_BLANK}*+(?:[\r\n\[]|\Z))
    )
    (?:{_BLANK}*+\[[0-9.]++\])?  # a duration
    (?:{_BLANK}*+[,.](?![0-9]))?""",
    re.IGNORECASE | re.VERBOSE,
)
_SPACE = re.compile(r"\s*")
_SEPARATORS = str.maketrans("(),", "   ")


def read_plan(path: str | Path, actions: Collection[str] = ()) -> Plan:
    return parse_plan(read_source(path), actions)


def parse_plan(text: str | Source, actions: Collection[str] = ()) -> Plan:
    """A line of bare words with no number could be prose, so it must start with one of `actions`."""
    source = as_source(text)
    visible = _INVISIBLE.sub(_spaces, source.text)
    steps = tuple(_steps(source, plan_in_log(source, _COMMENT.sub(_spaces, visible)), actions))
    return Plan(steps, _failure(source, visible, len(steps)), source.path)


def write_plan(steps: Iterable[Step]) -> str:
    return "".join(f"{step}\n" for step in steps)


def _spaces(found: re.Match[str]) -> str:
    return " " * len(found[0])


def _steps(source: Source, code: str, actions: Collection[str]) -> Iterator[Step]:
    """`code` is the source's text with everything that is no step blanked out."""
    line, counted_to, time = 1, 0, 0.0
    position = len(code) - len(code.lstrip())
    while position < len(code):
        found = _STEP.match(code, position)
        if not found:
            raise _not_a_step(source, code, position)
        written = found["listed"] or found["costed"] or found["called"] or found["bare"]
        words = written.lower().translate(_SEPARATORS).split()
        if found["bare"] and not found["label"] and words[0] not in actions:
            raise _not_a_step(source, code, position)
        if found["time"]:
            if float(found["time"]) < time:
                message = f"expected the steps in order, found number {found['time']} after {time:g}"
                raise InputError(message, source.locate(position))
            time = float(found["time"])
        line += len(_LINE_END.findall(code, counted_to, position))
        counted_to = position
        yield Step(intern(words[0]), tuple(map(intern, words[1:])), line)
        space = _SPACE.match(code, found.end())
        position = space.end() if space else len(code)


def _not_a_step(source: Source, code: str, position: int) -> InputError:
    rest = _LINE_END.split(code[position : position + 60])[0].strip()
    found = "a PDDL definition" if re.match(r"\(\s*define\b", rest, re.IGNORECASE) else repr(rest)
    return InputError(f"expected a plan step such as '(move a b)', found {found}", source.locate(position))


def _failure(source: Source, text: str, length: int) -> int | Literal["goal"] | None:
    """Where the comments say that the plan fails."""
    failure: int | Literal["goal"] | None = None
    for comment in _COMMENT.finditer(text):
        claim = _FAILURE.match(comment[0])
        if not claim:
            continue
        stated: int | Literal["goal"] = int(claim["step"]) if claim["step"] else "goal"
        if not claim["step"] and not claim["goal"]:
            message = f"expected 'fails at step N' or 'fails at goal', found {comment[0].strip()[:60]!r}"
        elif isinstance(stated, int) and not 1 <= stated <= length:
            message = (
                f"expected one of the plan's {counted(length, 'step')}, counted from 1, found step {stated}"
            )
        elif failure not in (None, stated):
            message = "expected one place where the plan fails, found a second"
        else:
            failure = stated
            continue
        raise InputError(message, source.locate(comment.start()))
    return failure
