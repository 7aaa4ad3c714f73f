"""An edit to the user's rules. A repair is a set of edits, each of which can be made without the others."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from typing import TypeAlias

from relagent.logic.formulas import TRUE, And, Atom, Formula, Or, Rule, Variable, children, with_children
from relagent.logic.paths import Path

Rules: TypeAlias = tuple[Rule, ...]
Junction: TypeAlias = type[And] | type[Or]


@dataclass(frozen=True, slots=True)
class Edit:
    """`old` is dropped, or replaced by `new`, or `new` is joined to what stands there.

    The place is `path` in the user's rule of that `number`. A new rule has no number, and `new` is its body.
    """

    rule: Rule = field(hash=False)
    number: int | None
    path: Path
    old: Formula | None
    new: Formula | None
    junction: Junction | None = None  # of a dropped or added part; `Or` for a whole rule

    @property
    def head(self) -> str:
        return self.rule.head.predicate

    def removes(self, number: int | None, path: Path) -> bool:
        """Whether it drops or replaces the part at a place, or one around it."""
        return self.old is not None and self.number == number and path[: len(self.path)] == self.path

    def clashes(self, other: Edit) -> bool:
        return (
            self == other or self.removes(other.number, other.path) or other.removes(self.number, self.path)
        )


Edits: TypeAlias = tuple[Edit, ...]


def new_rule(head: Atom, variables: tuple[Variable, ...], body: Formula) -> Edit:
    return Edit(Rule(head, variables, TRUE), None, (), None, body, Or)


def in_order(edits: Iterable[Edit]) -> Edits:
    """One order for each set of edits: that of the file, with new rules last."""
    return tuple(sorted(set(edits), key=lambda e: (e.number is None, e.number, e.path, e.head, str(e.new))))


def edited(rule: Rule, edits: Sequence[Edit]) -> Rule | None:
    """A rule with its own edits made, or None if one drops it."""
    body = edited_part(rule.body, (), edits)
    return None if body is None else replace(rule, body=body)


def edited_part(formula: Formula, path: Path, edits: Sequence[Edit]) -> Formula | None:
    """The formula that stands at a path of a rule, with those edits of the rule made that lie in it."""
    edits = [edit for edit in edits if edit.path[: len(path)] == path]
    if not edits:
        return formula
    parts = (edited_part(child, (*path, i), edits) for i, child in enumerate(children(formula)))
    result: Formula | None = with_children(formula, (part for part in parts if part is not None))
    here = [edit for edit in edits if edit.path == path]
    for edit in here:
        if edit.old is not None:
            result = edit.new
    # Parts that join the formula's own connective go inside it, before it is wrapped in the other.
    for edit in sorted(here, key=lambda edit: edit.junction is not type(formula)):
        if edit.old is None and edit.new is not None and edit.junction and result is not None:
            result = joined(result, edit.new, edit.junction)
    return result


def joined(formula: Formula, part: Formula, junction: Junction) -> Formula:
    return junction((*formula.parts, part)) if isinstance(formula, junction) else junction((formula, part))
