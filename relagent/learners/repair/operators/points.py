"""The places in some rules where an edit can go, and the rules that it gives."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from relagent.learners.repair.edits import Junction, Rules, joined
from relagent.logic.formulas import (
    And,
    Atom,
    Exists,
    Forall,
    Formula,
    Not,
    Or,
)
from relagent.logic.paths import Place, places, replaced


@dataclass(frozen=True)
class RevisionPoint:
    """A place in one of some rules."""

    rules: Rules
    number: int
    place: Place

    @property
    def formula(self) -> Formula:
        return self.place.formula

    def holding(self, formula: Formula | None) -> Rules:
        """The rules with another formula here. None drops the part, or at the top the rule."""
        rule = self.rules[self.number]
        before, after = self.rules[: self.number], self.rules[self.number + 1 :]
        if formula is None and not self.place.path:
            return (*before, *after)
        return (*before, replace(rule, body=replaced(rule.body, self.place.path, formula)), *after)

    def joining(self, part: Formula, junction: Junction) -> Rules:
        """The rules with a part added here. A new case for a whole body is a rule of its own."""
        if junction is Or and not self.place.path and not isinstance(self.formula, Or):
            return (*self.rules, replace(self.rules[self.number], body=part))
        return self.holding(joined(self.formula, part, junction))


def points(rules: Rules, heads: Sequence[str]) -> list[RevisionPoint]:
    """All in the rules of some predicates. A negated atom is one site, at its `not`."""
    return [
        RevisionPoint(rules, number, place)
        for number, rule in enumerate(rules)
        if rule.head.predicate in heads
        for place in places(rule.body, rule.variables)
        if not (isinstance(place.formula, Atom) and isinstance(place.parent, Not))
    ]


def joints(found: Sequence[RevisionPoint], junction: Junction, everywhere: bool) -> Iterator[RevisionPoint]:
    """The sites where a part can be joined. Of those that come to the same, the one with most variables.

    Unless `everywhere`, a new case goes only where there is a choice already: in an `or`, or among rules.
    """
    heads = set()
    for point in found:
        formula, parent = point.formula, point.place.parent
        if junction is Or and parent is None:
            if (head := point.rules[point.number].head) not in heads:
                heads.add(head)
                yield point
        elif isinstance(formula, junction):
            hollow = len(formula.parts) == 1 and _passes_inwards(formula.parts[0], junction)
            if junction is Or or not hollow:
                yield point
        elif isinstance(parent, junction) or _passes_inwards(formula, junction):
            continue
        elif junction is And or everywhere:
            yield point


def _passes_inwards(formula: Formula, junction: Junction) -> bool:
    """Whether a part joined here might as well be joined further in."""
    if isinstance(formula, And | Or):
        return len(formula.parts) == 1
    return isinstance(formula, Exists if junction is And else Forall)
