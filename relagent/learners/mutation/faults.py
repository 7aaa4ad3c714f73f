"""A seeded fault as edits to the original rules, and the rules that several such faults give."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal

from relagent.logic.formulas import And, Formula, Or, Rule, children, with_children
from relagent.logic.paths import Path, at, replaced


@dataclass(frozen=True, slots=True)
class Damage:
    rule: int  # the position among the domain's rules
    path: Path
    how: Literal["drop", "replace", "conjoin", "disjoin"]
    formula: Formula | None = None

    def overrides(self, other: Damage) -> bool:
        inside = self.rule == other.rule and other.path[: len(self.path)] == self.path
        return inside and (self.how in ("drop", "replace") or self.path == other.path)


@dataclass(frozen=True, slots=True)
class Fault:
    kind: str
    predicate: str
    description: str
    edits: tuple[Damage, ...] = ()
    new_rules: tuple[Rule, ...] = ()

    def __str__(self) -> str:
        return f"{self.kind}: {self.description}"


def with_faults(rules: Sequence[Rule], faults: Sequence[Fault]) -> tuple[Rule, ...]:
    kept = dict(enumerate(rules))
    # From the end and from the inside, so that no edit moves the place of one still to come.
    for edit in sorted((e for fault in faults for e in fault.edits), key=lambda e: e.path, reverse=True):
        if edit.how == "drop" and not edit.path:
            del kept[edit.rule]
        else:
            kept[edit.rule] = replace(kept[edit.rule], body=_edited(kept[edit.rule].body, edit))
    return (*kept.values(), *(rule for fault in faults for rule in fault.new_rules))


def _edited(body: Formula, edit: Damage) -> Formula:
    if edit.formula is None or edit.how == "replace":
        return replaced(body, edit.path, edit.formula)
    connective, parent = And if edit.how == "conjoin" else Or, at(body, edit.path[:-1])
    if not edit.path or not isinstance(parent, connective):
        return replaced(body, edit.path, connective((at(body, edit.path), edit.formula)))
    parts = list(children(parent))
    parts.insert(edit.path[-1] + 1, edit.formula)
    return replaced(body, edit.path[:-1], with_children(parent, parts))
