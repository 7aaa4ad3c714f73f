"""Reading plans as planners, programs and people write them, and writing them as Fast Downward does."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterable
from itertools import pairwise
from pathlib import Path
from typing import Literal

from relagent.errors import InputError, LimitError
from relagent.files import Source, as_source, read_source
from relagent.pddl.model import Plan, Step
from relagent.pddl.plan_forms.json_plans import is_json, json_steps, mentions_step
from relagent.pddl.plan_forms.logs import bracketed_steps, no_plan, plan_in_log, second_plan, shows_steps
from relagent.pddl.plan_forms.steps import COMMENT, Written, numbered, only, plain_steps, spaces
from relagent.pddl.syntax import counted

MAX_FENCES = 100

_FAILURE = re.compile(
    r"[;#/\s]*+(?:(?:this |the )?plan |it )?fail(?:s|ed)?\s++at[\s:]++(?:the\s++)?"
    r"(?:(?P<goal>goal)\b|(?:step[\s:#]*+)?(?P<step>[0-9]{1,12})\b|step\b)",
    re.IGNORECASE,
)
_INVISIBLE = re.compile(r"[\ufeff\u200b\xa0\x1a]|\x1b\[[0-9;]*+m")  # the last is a terminal's colour code
_FENCE = re.compile(
    r"(?:```++|(?<![^\r\n])[ \t]*+~~~(?!~))(?: ?[\w+-]*+(?: \w++=[^\r\n`]{1,80}+)?[ \t]*+(?![^\r\n]))?"
)
_DEFINITION = re.compile(r"\s*+\(\s*+(?:define\b|:)", re.IGNORECASE)
_PRINTED_LIST = re.compile(
    r"(\s*+(?:\w[\w ]{0,40}(?:[:=]\s*+|\())?\[)(\s*+(?:['(]|[\w-]++\(|\]).*)\]\)?\s*+", re.DOTALL
)
_LISP_LIST = re.compile(r"(\s*+\((?::?plan)?)(\s*+\(.*\)\s*+)\)\s*+", re.DOTALL | re.IGNORECASE)
_INNER_JSON = re.compile(r"(?:[:=] *+|[\r\n])(?=[\[{]\s*+[\"{\[])")
_GAVE_UP = re.compile("unsolvable|no solution", re.IGNORECASE)
_LAST_COMMA = re.compile(r",(?=\s*+\])")


def read_plan(path: str | Path, actions: Collection[str] = ()) -> Plan:
    """The plan in a file, which may be a planner's log, JSON or Markdown. Give the domain's `actions`."""
    return parse_plan(read_source(path), actions)


def parse_plan(text: str | Source, actions: Collection[str] = ()) -> Plan:
    """`actions` tell a step from prose, and from the other lines of a log."""
    source = as_source(text)
    visible = _INVISIBLE.sub(spaces, source.text)
    read = _fenced if _FENCE.search(visible) and not is_json(visible) else _unfenced
    steps = tuple(numbered(source, read(source, visible, actions)))
    return Plan(steps, _failure(source, visible, len(steps)), source.path)


def holds_steps(text: str, actions: Collection[str]) -> bool:
    """Whether a text is meant as a plan, though it may be a damaged one."""
    visible = _INVISIBLE.sub(spaces, text)
    return any(
        _has_steps(part, actions) for part in ([visible] if is_json(visible) else _FENCE.split(visible))
    )


def write_plan(steps: Iterable[Step]) -> str:
    """Steps as the text of a plan, one a line."""
    return "".join(f"{step}\n" for step in steps)


def _has_steps(text: str, actions: Collection[str]) -> bool:
    text = _unwrapped(text, actions)
    if is_json(text):
        return mentions_step(text, actions)
    return not _DEFINITION.match(COMMENT.sub(spaces, text)) and shows_steps(text, actions)


def _unfenced(source: Source, text: str, actions: Collection[str]) -> list[Written]:
    text = _unwrapped(text, actions)
    if is_json(text):
        return json_steps(source, text, actions, lambda inner: parse_plan(inner, actions))
    code = COMMENT.sub(spaces, text)
    try:
        steps = plain_steps(source, code, actions)
    except InputError:
        if _DEFINITION.match(code) or (found := plan_in_log(source, text, actions)) is None:
            raise
        return found
    if not steps and _GAVE_UP.search(text):  # some planners say so in a comment
        raise no_plan(source, text)
    return steps


def _unwrapped(text: str, actions: Collection[str]) -> str:
    """A list of steps as Python or Lisp prints it, or JSON among prose, as JSON or as plain steps."""
    quoted = _LAST_COMMA.sub(" ", text if '"' in text else text.replace("'", '"'))
    if is_json(quoted):
        return quoted
    if (listed := _PRINTED_LIST.fullmatch(text) or _LISP_LIST.fullmatch(text)) and "]" not in listed[2]:
        return " " * len(listed[1]) + listed[2].replace("'", " ")
    if opening := _INNER_JSON.search(quoted):
        start, end = opening.end(), max(map(quoted.rfind, "]}")) + 1
        prose = text[:start] + text[end:]
        is_whole = set(prose).isdisjoint("[]{}") and not shows_steps(prose, actions)
        if is_whole and mentions_step(quoted[start:end], actions):
            return only(quoted, start, end)
    return text


def _fenced(source: Source, text: str, actions: Collection[str]) -> list[Written]:
    """The steps in Markdown's fences. Nothing says which of two plans a reply means, so they must agree."""
    marks = list(_FENCE.finditer(text))
    if len(marks) > 2 * MAX_FENCES:
        message = f"the text has more than the limit of {MAX_FENCES} fenced blocks"
        raise LimitError(message, source.locate(marks[2 * MAX_FENCES].start()))
    if len(marks) % 2:
        message = "expected this fence to be closed, found the end of the text"
        raise InputError(message, source.locate(marks[-1].start()))
    pairs = list(zip(marks[::2], marks[1::2], strict=True))
    spans = [(opening.end(), closing.start()) for opening, closing in pairs]
    parts = [(start, end) for start, end in spans if _has_steps(text[start:end], actions)]
    parts = [part for part in parts if names_action(text[slice(*part)], actions)] or parts
    cuts = [0, *(at for opening, closing in pairs for at in (opening.start(), closing.end())), len(text)]
    outside = "".join(" " * (b - a) if at % 2 else text[a:b] for at, (a, b) in enumerate(pairwise(cuts)))
    if not parts and _has_steps(outside, actions):
        return _unfenced(source, outside, actions)
    plans = [_unfenced(source, only(text, *part), actions) for part in parts or spans[-1:]]
    for other in filter(None, [*plans[1:], bracketed_steps(source, outside, actions)]):
        if [step.words for step in other] != [step.words for step in plans[0]]:
            raise second_plan(source, (parts or spans)[0][0] + 1, other[0].start)
    return plans[0]


def names_action(text: str, actions: Collection[str]) -> bool:
    return any(word in actions for word in re.findall(r"[\w-]+", text.lower()))


def _failure(source: Source, text: str, length: int) -> int | Literal["goal"] | None:
    """Where the comments say that the plan fails."""
    failure: int | Literal["goal"] | None = None
    for comment in COMMENT.finditer(text):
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
