"""Finding a plan among other lines: in a planner's log, or under a heading.

A plan is known by its shape, a run of lines that are steps, and not by the planner that printed it. A line
that is passed over could turn a failing plan into a shorter one that works. So whatever looks like a step
is an error if it cannot be read, and the run must agree with its own numbering and its stated length.
"""

from __future__ import annotations

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from itertools import groupby, pairwise

from relagent.errors import InputError
from relagent.files import Source
from relagent.pddl.plan_forms.steps import (
    COMMENT,
    LABEL,
    LINE,
    NAME,
    Written,
    check_order,
    comes_before,
    not_a_step,
    scan,
    spaces,
)
from relagent.pddl.syntax import counted


def _pattern(text: str) -> re.Pattern[str]:
    return re.compile(text, re.IGNORECASE | re.MULTILINE)


# What a logger or Markdown puts before or around a step.
_DECORATION = _pattern(
    r"(?<![^\r\n])(?:[ \t]*+(?:\[[^\]\[()\r\n]{1,80}\]:?|[0-9]{4}-[0-9-]{5}[T ][0-9:.,]++Z?|INFO\b:?"
    r"|[-*+>•](?=\s)|#++|[\w.-]{1,40} ++\|(?= )"
    r"|(?:[a-z]++ ){0,4}?(?:plan|solution|answer|action)(?: is)?:(?= *+[\w-]*+\()))++"
    r"|`|\*\*|\"(?=\()|(?<=\))\""
)
_REMARK = _pattern(r"(?:[-:\u2013\u2014]|->|→)\s[^()]*+$")  # after a step, on its line
_PROSE = _pattern(r"(?<![\w-])(?:the|to|from|with|and|onto|into|of|is|it)(?![\w-])")
_SENTENCE = re.compile(r"[A-Z][a-z]++ [^.]*+\.$")
_CALL = _pattern(rf"\(\s*+({NAME})|(?<![\w-])([\w-]++)\(")
_OPENING = _pattern(rf"[^\w(]*+(?P<label>{LABEL})?(?P<bracket>\(\s*+)?(?P<word>{NAME})?")
_ROW = _pattern(rf"[0-9]++[ \t,]++({NAME})")  # `1 move a b`, which is not read
_CALL_END = _pattern(r"\)(?:[^\w:]|[0-9]){0,20}$")
_STEP_END = _pattern(r"\s\([0-9]++\)$|\)\s*+\[[0-9.]++\]$")
# A heading, a sentence, a figure or a rule.
_OWN_LINE = _pattern(r":|^\W*+\w.*[.!]$|\b(?:plan|solution|solved)\b|(?<![\w-])[0-9]|^[-=*_~]{3}|^</?\w++>$")
_TITLE = re.compile(r"[A-Z][a-z]")
_MEASURE = _pattern(r"\b(?:length|cost|time|makespan|steps|actions)\b\W*+[0-9]|^end\b|^\W?plan.end")
_HEADING = _pattern(r":$|\b(?:plan|solution)\b")
_PLACEHOLDER = _pattern(r"step(?:\s++[0-9]++:)?|(?:step\s++)?[0-9]++: *+REACH-GOAL|(?:\(G\))++")

_ANNOUNCEMENT = _pattern(
    r"\b(?:plan|solution)s? (?:was )?(?:found|computed)|\bfound (?:\w++ ){0,2}?(?:plan|solution)"
    r"|\b(?:problem solved|new (?:plan|solution)|begin plan|actual search time)"
)
_LENGTH = _pattern(
    r"\bplan[- ]length\W{0,4}([0-9]{1,12})\b|\b([0-9]{1,12}) actions in the plan"
    r"|^Actions: ++([0-9]{1,12})\s++(?:Duration|Execution cost):"
)
_EMPTY_PLAN = _pattern(
    r"goal can be simplified to TRUE|no action in solution|\bplan[- ]length\W{0,4}0\b"
    r"|plan as follows:?\s++(?:step\s++)?(?:0: REACH-GOAL\s++)?(?:time spent|plan (?:total )?cost)"
)
# A log with the first of these lines goes on after its plan with the second, unless it was cut short.
_CLOSINGS = (
    (_pattern(r"actual search time|^Grounding Time:"), _LENGTH),
    (_pattern(r"^parsing domain file .{0,300}done successfully"), _pattern("time spent|total cost")),
    (_pattern(r"^ff: parsing domain file"), _pattern("time spent|plan cost|total cost")),
    (_pattern(r"^Plan computed:\s++Time: \(ACTION\)"), _pattern("^Solution number|^Actions:|METRIC_VALUE")),
)
_NEXT_PLAN = _pattern(r"^; Plan found with metric|^;;;; Solution Found")  # steps always follow
_LOG_WORDS = _pattern(
    r"\b(?:pars(?:ing|ed)|ground(?:ing|ed)|search(?:ing)?|heuristic|translat\w++|planner|unsolvable|literals"
    r"|expanded|evaluated|INFO|exception|traceback|error)\b|^ff: |\[t=|\bno (?:plan|solution)"
)
_TROUBLE = _pattern(
    r"error|exception|\breason:|unsolv|unreachable|\bfail|\bno (?:\w++ )?(?:plan|solution)|not (?:be )?"
    r"(?:found|solv)|without|simplified to FALSE|undeclared|unknown|out of|time.?out|killed|fault\b"
    r"|limit (?:\w++ ){0,2}(?:reached|exceeded)"
)
_MOST_QUOTED = 3


@dataclass(frozen=True, slots=True)
class _Line:
    text: str
    start: int
    end: int
    steps: Sequence[Written]  # none if it is some other line


def plan_in_log(source: Source, text: str, actions: Collection[str]) -> list[Written] | None:
    """The last plan of a text that holds other lines too, or None if it holds no steps and is no log."""
    code = _code(text, actions)
    lines = _lines(code, actions)
    runs = _runs(lines, actions)
    is_log = _LOG_WORDS.search(text) or _TROUBLE.search(text)
    unknown = actions and not any(_names_action(line.steps, actions) for line in lines)
    if runs and is_log and unknown and not _ANNOUNCEMENT.search(text, 0, lines[runs[0][0]].start):
        runs = []  # they are the facts that a complaint is about
    if not runs:
        for line in lines:
            if _starts_a_step(line, actions):
                raise not_a_step(source, line.start)
        if _EMPTY_PLAN.search(code):
            return []
        if is_log:
            raise no_plan(source, text)
        return None
    first, last = _last_plan(source, text, lines, runs)
    steps = _steps(lines, first, last)
    check_order(source, steps)
    _check_neighbours(source, code, lines, first, last, actions)
    _check_numbers(source, steps)
    return _check_length(source, code, steps, len(runs) == 1)


def shows_steps(text: str, actions: Collection[str]) -> bool:
    """Whether some line is a step of one of the actions, whole or damaged, or all lines are steps."""
    lines = _lines(_code(text, actions), actions)
    if lines and all(line.steps and line.steps[0].form != "bare" for line in lines):
        return True
    bare = [at for at, line in enumerate(lines) if line.steps and not _is_marked(line.steps[0])]
    if bare and (2 * len(bare) >= len(lines) or bare[0] == 0 or _HEADING.search(lines[bare[0] - 1].text)):
        return True
    return any(_shows_step(line, actions) for line in lines)


def _shows_step(line: _Line, actions: Collection[str]) -> bool:
    if line.steps:
        return _is_marked(line.steps[0]) and _names_action(line.steps, actions)
    if (row := _ROW.match(line.text)) and row[1].lower() in actions and not _PROSE.search(line.text):
        return True
    return _starts_a_step(line, actions) or (_calls(line, actions) and bool(_CALL_END.search(line.text)))


def bracketed_steps(source: Source, text: str, actions: Collection[str]) -> list[Written]:
    """The steps of the actions that have a line to themselves, with no remark. A broken one is an error."""
    steps: list[Written] = []
    for line in _lines(_code(text, actions), actions):
        if _starts_a_step(line, actions) and line.text.count("(") > line.text.count(")"):
            raise not_a_step(source, line.start)
        if line.steps and line.steps[-1].end >= line.end:
            steps += (step for step in line.steps if step.form != "bare" and step.words[0] in actions)
    return steps


def _code(text: str, actions: Collection[str]) -> str:
    def blank(found: re.Match[str]) -> str:
        words = found[0].strip(" \t[]").lower().split()  # `[move a b]` is no logger's prefix
        return found[0] if len(words) > 1 and words[0] in actions and "[" in found[0] else spaces(found)

    return _DECORATION.sub(blank, COMMENT.sub(spaces, text))


def _lines(code: str, actions: Collection[str]) -> list[_Line]:
    lines = []
    for found in LINE.finditer(code):
        text = found[0].strip()
        if text and not _PLACEHOLDER.fullmatch(text):
            start = found.end() - len(found[0].lstrip())
            steps, stop = scan(code, start, end := start + len(text))
            whole = stop == end or bool(steps and _REMARK.match(code, stop, end))
            whole = whole and all(_is_step(step, code, actions) for step in steps)
            lines.append(_Line(text, start, end, steps if whole else ()))
    if not any(_is_marked(step) and step.words[0] in actions for line in lines for step in line.steps):
        return lines
    # Apart from the steps with brackets or numbers, bare words are a message that starts like an action.
    kept: list[_Line] = []
    for group in (list(group) for _, group in groupby(lines, key=lambda line: bool(line.steps))):
        marked = any(_is_marked(step) for line in group for step in line.steps)
        kept += group if marked else (replace(line, steps=()) for line in group)
    return kept


def _is_marked(step: Written) -> bool:
    return bool(step.label) or step.form != "bare"


def _is_step(step: Written, code: str, actions: Collection[str]) -> bool:
    text, known = code[step.start : step.end], step.words[0] in actions
    if step.form == "bare":
        return (known or bool(step.label)) and not _PROSE.search(text) and not _SENTENCE.search(text)
    if step.form == "called":
        return known or bool(step.label) or " (" not in text  # not `Time (s)`
    return known or not _PROSE.search(text)


def _names_action(steps: Sequence[Written], actions: Collection[str]) -> bool:
    return any(step.words[0] in actions for step in steps)


def _starts_a_step(line: _Line, actions: Collection[str]) -> bool:
    """Whether a line starts as a step of one of the actions does, and is no sentence about it."""
    opening = _OPENING.match(line.text)
    if not opening or (opening["word"] or "").lower() not in actions:
        return False
    marked = opening["label"] or opening["bracket"] or line.text.startswith("(", opening.end())
    return bool(marked) and not (_PROSE.search(line.text) and _is_balanced(line.text))


def _is_balanced(text: str) -> bool:
    return text.count("(") == text.count(")")


def _steps(lines: Sequence[_Line], first: int, last: int) -> list[Written]:
    return [step for line in lines[first : last + 1] for step in line.steps]


def _runs(lines: Sequence[_Line], actions: Collection[str]) -> list[tuple[int, int]]:
    """The first and last line of each run of steps. Lists of other things, such as facts, are left out."""
    runs: list[tuple[int, int]] = []
    for at, line in enumerate(lines):
        if line.steps and runs and _goes_on(lines, runs[-1][1], at, actions):
            runs[-1] = runs[-1][0], at
        elif line.steps:
            runs.append((at, at))
    plans = [run for run in runs if _names_action(_steps(lines, *run), actions)]
    if not plans:
        return runs
    return [
        (first, last)
        for first, last in runs
        if _names_action(_steps(lines, first, last), actions)
        or (first > plans[0][0] and not lines[first - 1].text.endswith(":"))
        or (first > 0 and _ANNOUNCEMENT.search(lines[first - 1].text))
    ]


def _goes_on(lines: Sequence[_Line], last: int, at: int, actions: Collection[str]) -> bool:
    before, after = lines[last].steps[0].label, lines[at].steps[0].label
    if at == last + 1:
        return not (before and after and comes_before(after, before))
    # Other lines between steps that are numbered one after the other cannot be lost steps.
    counts_on = before.isdigit() and after.isdigit() and float(after) == float(before) + 1
    return counts_on and not any(_may_be_step(line, actions) for line in lines[last + 1 : at])


def _last_plan(
    source: Source, text: str, lines: Sequence[_Line], runs: Sequence[tuple[int, int]]
) -> tuple[int, int]:
    """The last run, if it is a plan of its own and not the rest of the one before."""
    if len(runs) == 1:
        return runs[0]
    (_, end), (start, _) = runs[-2:]
    earlier, later = _steps(lines, *runs[-2]), _steps(lines, *runs[-1])
    between = text[lines[end].end : lines[start].start]
    if later[0].label and earlier[-1].label and float(later[0].label) > max(1.0, float(earlier[-1].label)):
        raise not_a_step(source, lines[end + 1].start)
    if _ANNOUNCEMENT.search(between) or _LENGTH.search(between):
        return runs[-1]
    if start == end + 1:
        check_order(source, [*earlier, *later])
    if not (_HEADING.search(lines[start - 1].text) and _HEADING.search(text, 0, earlier[0].start)):
        raise not_a_step(source, lines[end + 1].start)
    repeated = [step.words for step in earlier] == [step.words for step in later]
    timed_anew = "." in later[0].label and comes_before(later[0].label, earlier[-1].label or "0")
    if repeated or timed_anew:
        return runs[-1]
    raise second_plan(source, earlier[0].start, later[0].start)


def second_plan(source: Source, first: int, second: int) -> InputError:
    message = f"expected one plan, found other steps here than those from line {source.locate(first).line}"
    return InputError(message, source.locate(second))


def _may_be_step(line: _Line, actions: Collection[str]) -> bool:
    """Whether a line next to a step could be a damaged one."""
    opening = _OPENING.match(line.text)
    if opening and (opening["label"] or (opening["bracket"] and not _PROSE.search(line.text))):
        return True
    named = opening and (opening["word"] or "").lower() in actions
    if named and ":" not in line.text and not _PROSE.search(line.text):
        return True
    if _calls(line, actions) or _starts_a_step(line, actions):
        return True
    return not _is_balanced(line.text) or bool(_STEP_END.search(line.text))


def _calls(line: _Line, actions: Collection[str]) -> bool:
    called = (word.lower() for words in _CALL.findall(line.text) for word in words)
    return any(word in actions for word in called) and not _PROSE.search(line.text)


def _check_neighbours(
    source: Source, code: str, lines: Sequence[_Line], first: int, last: int, actions: Collection[str]
) -> None:
    """No line around the plan may be one of its steps, damaged."""
    for at, inner in ((first - 1, first), (last + 1, last)):
        if not 0 <= at < len(lines) or lines[at].steps:
            continue
        line, gap = lines[at], code[lines[min(at, inner)].end : lines[max(at, inner)].start]
        touches = max(gap.count("\n"), gap.count("\r")) < 2 or not _is_marked(lines[inner].steps[0])
        # A plan file that starts with its first step is no log, and ends with figures at most.
        expected = _MEASURE if first == 0 and at > last and not _PROSE.search(line.text) else _OWN_LINE
        titled = expected is _OWN_LINE and lines[inner].steps[0].form != "bare" and _TITLE.match(line.text)
        foreign = touches and not titled and not expected.search(line.text)
        number = lines[last].steps[0].label
        counts_on = at > last and number.isdigit() and line.text.startswith(f"{float(number) + 1:.0f}. ")
        if (
            foreign
            or counts_on
            or (_may_be_step(line, actions) and (touches or not _PROSE.search(line.text)))
        ):
            raise not_a_step(source, line.start)
    since = next((at for at in reversed(range(first)) if lines[at].steps), -1)
    since = next((at for at in range(first - 1, since, -1) if _ANNOUNCEMENT.search(lines[at].text)), since)
    for line in (*lines[since + 1 : first], *lines[last + 1 :]):
        if not line.steps and _starts_a_step(line, actions):
            raise not_a_step(source, line.start)


def _check_numbers(source: Source, steps: Sequence[Written]) -> None:
    """Whole numbers start at 0 or 1 and leave none out. Times may jump."""
    labelled = [step for step in steps if step.label]
    if all(step.label.isdigit() for step in labelled):
        for (before, _), (number, start) in pairwise(
            [(0.0, 0), *((float(s.label), s.start) for s in labelled)]
        ):
            if number > before + 1 and not _is_empty_step(source, before + 1):
                message = f"expected step number {before + 1:g}, found {number:g}: a step is missing"
                raise InputError(message, source.locate(start))


def _is_empty_step(source: Source, number: float) -> bool:
    return bool(_pattern(rf"^STEP {number:.0f}:\s*?$").search(source.text))


def _check_length(source: Source, code: str, steps: list[Written], is_only_plan: bool) -> list[Written]:
    end = steps[-1].end
    stated = list(_LENGTH.finditer(code, end))
    if not stated and is_only_plan:
        stated = list(_LENGTH.finditer(code))[-1:]
    for length in stated:
        if (count := int(length[length.lastindex or 0])) != len(steps):
            message = f"expected {counted(count, 'step')}, as this line says, found {len(steps)}"
            raise InputError(message, source.locate(length.start()))
    unclosed = any(
        opening.search(code, 0, end) and not closing.search(code, end) for opening, closing in _CLOSINGS
    )
    if unclosed or _NEXT_PLAN.search(source.text, len(code[:end].rstrip())):
        message = "expected the log to go on after its plan, found it cut short"
        raise InputError(message, source.locate(len(source.text.rstrip())))
    return steps


def no_plan(source: Source, text: str) -> InputError:
    lines = [line for line in LINE.finditer(text) if line[0].strip()]
    last_words = [line for line in lines if _TROUBLE.search(line[0])][-_MOST_QUOTED:] or lines[-1:]
    quoted = " / ".join(" ".join(line[0].split())[:160] for line in last_words)
    message = f"expected a plan in this log, found none; the planner says: {quoted}"
    return InputError(message, source.locate(last_words[-1].start()))
