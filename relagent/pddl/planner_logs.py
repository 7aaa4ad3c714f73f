"""Finding the plan in what FF or Fast Downward print.

What is not the plan is blanked out and not cut, so that lines and columns stay true.
"""

from __future__ import annotations

import re

from relagent.errors import InputError
from relagent.files import Source
from relagent.pddl.syntax import counted

_FF = re.compile(r"ff: (?:parsing|found legal plan|goal can be simplified)")
_FF_PLAN = re.compile(r"ff: found legal plan as follows")
_FF_EMPTY_PLAN = re.compile(r"ff: goal can be simplified to TRUE")
_FF_END = re.compile(r"time spent:|plan cost:")

_DOWNWARD = re.compile(r"\[t=[0-9][^\]\r\n]{0,60}\] ")
_DOWNWARD_PLAN = re.compile(r"Actual search time:[^\r\n]*|Solution found![^\r\n]*")
_DOWNWARD_END = re.compile(r"Plan length: ([0-9]{1,12}) step")
_DOWNWARD_STEP = re.compile(r"(?<=[\r\n])([^\[\r\n(][^\r\n(]*+)\([0-9]++\)")

_VISIBLE = re.compile(r"[^\r\n]+")


def plan_in_log(source: Source, code: str) -> str:
    """`code` with only the steps left if it is a planner's log, else as it is."""
    if _FF.search(code):
        return _ff_plan(source, code)
    if _DOWNWARD.search(code):
        return _downward_plan(source, code)
    return code


def _ff_plan(source: Source, code: str) -> str:
    start = _FF_PLAN.search(code)
    if not start:
        if _FF_EMPTY_PLAN.search(code):
            return ""
        raise _no_plan(source, "FF")
    for second in _FF_PLAN.finditer(code, start.end()):
        raise InputError("expected one plan in the log, found a second", source.locate(second.start()))
    end = _FF_END.search(code, start.end())
    steps = code[start.end() : end.start() if end else len(code)].rstrip()
    # FF ends a plan for a disjunctive goal with a step of its own, and prints `step` before an empty one.
    steps = re.sub(r"(?<![0-9])[0-9]++: *+REACH-GOAL\Z|\A\s*+step\Z", "", steps)
    return _blank(code[: start.end()]) + steps


def _downward_plan(source: Source, code: str) -> str:
    """The last plan, which is the best if the search found several."""
    ends = list(_DOWNWARD_END.finditer(code))
    starts = list(_DOWNWARD_PLAN.finditer(code, 0, ends[-1].start())) if ends else []
    if not starts:
        raise _no_plan(source, "Fast Downward")
    text, position, count = [], 0, 0
    for step in _DOWNWARD_STEP.finditer(code, starts[-1].end(), ends[-1].start()):
        text += [_blank(code[position : step.start()]), f"({step[1]})".ljust(len(step[0]))]
        position, count = step.end(), count + 1
    if count != int(ends[-1][1]):
        message = f"expected {counted(int(ends[-1][1]), 'step')} above this line, found {count}"
        raise InputError(message, source.locate(ends[-1].start()))
    return "".join(text)


def _blank(text: str) -> str:
    return _VISIBLE.sub(lambda line: " " * len(line[0]), text)


def _no_plan(source: Source, planner: str) -> InputError:
    message = f"expected a plan in this log of {planner}, found none"
    return InputError(message, source.locate(len(source.text.rstrip())))
