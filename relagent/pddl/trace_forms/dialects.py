"""The spellings of a trace among action-model learners, and how to tell a trace by its look."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence

from relagent.pddl.sexpr import Group, Node, Word
from relagent.pddl.syntax import Syntax

WRAPPERS = tuple(colon + word for word in ("trajectory", "observation", "trace") for colon in (":", ""))
ACTIONS = (":action", "operator:", "operators:", ":operator", "action:")

_OPENERS = (":init", ":state", ":objects", ":domain", ":problem")
_STATUS = ":transition_status"
_GAP = r"(?:[\s\ufeff]|;[^\r\n]*+)*+"
# Without its colon a wrapper could be the first step of a plan, so a section must follow.
_OPENING = re.compile(
    rf"{_GAP}\({_GAP}(?::(?:trajectory|observation|trace|init|state|objects|domain|problem)"
    rf"|(?:trajectory|observation|trace)?{_GAP}\({_GAP}:(?:init|state|objects|domain|problem|goal))(?![^\s();])",
    re.IGNORECASE,
)
_STEP = re.compile(r"\((?::action|operator:)\s*+\([^()]*+\)\s*+\)\s*+\((?::state|:change)\b", re.IGNORECASE)


def has_trace_steps(text: str) -> bool:
    """Whether a text is a trace but for its opening. Markdown and a learner's memory only quote one."""
    return "```" not in text and "(define" not in text and bool(_STEP.search(text))


def is_trace(text: str) -> bool:
    """Whether a text opens as a trace does, in any dialect."""
    return bool(_OPENING.match(text))


def unwrapped(syntax: Syntax, nodes: Sequence[Node], wanted: str) -> tuple[Group, Sequence[Node]]:
    """The last list of a file that holds one trace, and the trace's sections."""
    whole = syntax.group(nodes[0], wanted)
    if whole.head in _OPENERS and len(nodes) > 1:  # a lone section is what is left of a trace
        return syntax.group(nodes[-1], "a section in parentheses"), nodes
    if whole.head and whole.head not in WRAPPERS:
        raise syntax.expected(wanted, whole)
    for extra in nodes[1:]:
        raise syntax.expected("the end of the file after the trace", extra)
    return whole, whole.items[bool(whole.head) :]


def standard_sections(syntax: Syntax, nodes: Sequence[Node]) -> Iterator[Node]:
    """The sections with each step as `(:action (name ...))`. They keep their places in the text."""
    for node in nodes:
        if isinstance(node, Group) and node.head in ACTIONS:
            keyword, *calls = node.items
            if calls and isinstance(calls[0], Word):
                calls = [Group(calls, calls[0].start, node.end)]
            elif node.head == "operators:":
                calls = [call for call in calls if not (isinstance(call, Group) and call.head == "nop")]
                for second in calls[1:]:
                    raise syntax.unsupported("joint actions of several agents", second)
            yield Group([Word(":action", keyword.start, keyword.end), *calls], node.start, node.end)
        elif isinstance(node, Group) and node.head == _STATUS:
            (status,) = syntax.operands(node, "'(success)'")
            if (status.head if isinstance(status, Group) else status.text) != "success":
                raise syntax.expected("'(success)', as a trace holds only steps that worked", status)
        else:
            yield node
