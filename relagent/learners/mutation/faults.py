"""A seeded fault as edits to the original domain, and the domain that several such faults give."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal

from relagent.learners.mutation.parts import parts_of, with_part
from relagent.logic.formulas import And, Formula, Or, Rule, children, with_children
from relagent.logic.paths import Path, at, replaced
from relagent.pddl.model import Domain


@dataclass(frozen=True, slots=True)
class Damage:
    part: int  # the position among the domain's parts, which start with its rules
    path: Path
    how: Literal["drop", "replace", "conjoin", "disjoin"]
    formula: Formula | None = None

    def overrides(self, other: Damage) -> bool:
        inside = self.part == other.part and other.path[: len(self.path)] == self.path
        return inside and (self.how in ("drop", "replace") or self.path == other.path)


@dataclass(frozen=True, slots=True)
class Fault:
    kind: str
    predicate: str  # or the action
    description: str
    edits: tuple[Damage, ...] = ()
    new_rules: tuple[Rule, ...] = ()

    def __str__(self) -> str:
        return f"{self.kind}: {self.description}"


def with_faults(domain: Domain, faults: Sequence[Fault]) -> Domain:
    parts = list(parts_of(domain))
    bodies = {number: part.body for number, part in enumerate(parts)}
    # From the end and from the inside, so that no edit moves the place of one still to come.
    for edit in sorted((e for fault in faults for e in fault.edits), key=lambda e: e.path, reverse=True):
        if edit.how == "drop" and not edit.path:
            del bodies[edit.part]
        else:
            bodies[edit.part] = _edited(bodies[edit.part], edit)
    rules, actions = [], dict(domain.actions)
    for number, body in bodies.items():
        if (part := parts[number]).role == "rule":
            rules.append(replace(domain.rules[number], body=body))
        elif body is not part.body:
            actions[part.owner] = with_part(actions[part.owner], part, body)
    return replace(domain, rules=(*rules, *(rule for f in faults for rule in f.new_rules)), actions=actions)


def _edited(body: Formula, edit: Damage) -> Formula:
    if edit.formula is None or edit.how == "replace":
        return replaced(body, edit.path, edit.formula)
    connective, parent = And if edit.how == "conjoin" else Or, at(body, edit.path[:-1])
    if not edit.path or not isinstance(parent, connective):
        return replaced(body, edit.path, connective((at(body, edit.path), edit.formula)))
    parts = list(children(parent))
    parts.insert(edit.path[-1] + 1, edit.formula)
    return replaced(body, edit.path[:-1], with_children(parent, parts))
