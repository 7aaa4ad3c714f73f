"""Revision points: the places in a candidate where one more edit can go."""

from __future__ import annotations

from collections.abc import Container, Iterator, Sequence
from dataclasses import dataclass, replace

from relagent.learners.repair.edits import Edit, Edits, Junction, edited_part, joined, new_rule
from relagent.learners.repair.theory import Theory, action_of, tested_type
from relagent.logic.formulas import (
    And,
    Atom,
    Exists,
    Forall,
    Formula,
    Not,
    Or,
    Rule,
    children,
    is_literal,
    with_children,
)
from relagent.logic.paths import Path, Place, at, place_at, places, replaced


@dataclass(frozen=True)
class RevisionPoint:
    """A place in the user's rule of some `number`, or `within` what one of the candidate's `edits` wrote.

    Its methods give the candidate's edits with one more, or with the edit that wrote the place amended.
    """

    edits: Edits
    rule: Rule
    number: int | None
    place: Place
    within: Edit | None = None

    @property
    def formula(self) -> Formula:
        return self.place.formula

    @property
    def is_rule(self) -> bool:
        """Whether it is a whole rule, which can be dropped or have siblings. A part of an action is none."""
        return self.place.parent is None and not action_of(self.rule.head.predicate)

    def replacing(self, formula: Formula | None) -> Edits:
        """None drops the part, or at the top the rule."""
        path = self.place.path
        if self.within:
            others = tuple(edit for edit in self.edits if edit != self.within)
            if self.within.new is None or (formula is None and not path):
                return others
            new = replaced(self.within.new, path, formula)
            return others if new == self.within.old else (*others, replace(self.within, new=new))
        old = at(self.rule.body, path)
        blank = Edit(
            self.rule, self.number, path, old, None, And if isinstance(self.place.parent, And) else Or
        )
        own = [blank] if formula is None else _replacements(blank, path, old, formula)
        gone = [e for e in self.edits if blank.removes(e.number, e.path)]
        return (*(e for e in self.edits if e not in gone or (formula and _wraps(e, path, old))), *own)

    def joining(self, part: Formula, junction: Junction) -> Edits:
        """A new case for a whole body is a rule of its own."""
        if junction is Or and self.is_rule and not isinstance(self.formula, Or):
            return (*self.edits, new_rule(self.rule.head, self.rule.variables, part))
        if self.within:
            return self.replacing(joined(self.formula, part, junction))
        return (*self.edits, Edit(self.rule, self.number, self.place.path, None, part, junction))

    def beside(self, case: Formula) -> Edits:
        """With one more case in the `or` that the place is in, or else in a new one."""
        place = self.place
        if not isinstance(place.parent, Or):
            return self.joining(case, Or)
        if self.within and not place.path:
            return (*self.edits, replace(self.within, new=case))
        return replace(self, place=replace(place, path=place.path[:-1], formula=place.parent)).joining(
            case, Or
        )


def _wraps(edit: Edit, path: Path, formula: Formula) -> bool:
    """Whether the edit puts a new connective around the formula at a path, and so is no part of it."""
    return edit.path == path and edit.old is None and edit.junction is not type(formula)


def _replacements(blank: Edit, path: Path, old: Formula, new: Formula) -> list[Edit]:
    """Where the two formulas have the same shape, only the parts that differ are replaced."""
    before, after = children(old), children(new)
    if old == new:
        return []
    if is_literal(old) or len(before) != len(after) or with_children(old, after) != new:
        return [replace(blank, path=path, old=old, new=new, junction=None)]
    pairs = enumerate(zip(before, after, strict=True))
    return [edit for i, (one, other) in pairs for edit in _replacements(blank, (*path, i), one, other)]


def revision_points(theory: Theory, edits: Edits, heads: Container[str]) -> list[RevisionPoint]:
    """All in the rules of some predicates. A negated atom is one point, at its `not`."""
    found = []
    for number, rule in enumerate(theory.rules):
        own = [edit for edit in edits if edit.number == number]
        for place in places(rule.body, rule.variables) if rule.head.predicate in heads else ():
            path = place.path
            inner = [edit for edit in own if not _wraps(edit, path, place.formula)]
            gone = path and any(edit.removes(number, path[:-1]) for edit in own)
            if not gone and (formula := edited_part(place.formula, path, inner)) is not None:
                found.append(RevisionPoint(edits, rule, number, replace(place, formula=formula)))
    for edit in edits:
        if edit.head in heads:
            found += [RevisionPoint(edits, edit.rule, edit.number, place, edit) for place in _written(edit)]
    return [
        p
        for p in found
        if not (isinstance(p.formula, Atom) and isinstance(p.place.parent, Not))
        and not tested_type(p.formula)
    ]


def _written(edit: Edit) -> Iterator[Place]:
    """The places in what an edit wrote. The top of a replacement is a place of the user's rule already."""
    there = place_at(edit.rule.body, edit.path, edit.rule.variables)
    for place in places(edit.new, there.scope) if edit.new else ():
        place = replace(place, positive=place.positive == there.positive)
        if place.path or edit.number is None:
            yield place
        elif edit.old is None and edit.junction:
            yield replace(place, parent=joined(there.formula, place.formula, edit.junction))


def joints(found: Sequence[RevisionPoint], junction: Junction, everywhere: bool) -> Iterator[RevisionPoint]:
    """The points where a part can be joined. Of those that come to the same, the one with most variables.

    Unless `everywhere`, a new case goes only where there is a choice already: in an `or`, or among rules.
    """
    heads = set()
    for point in found:
        formula, parent = point.formula, point.place.parent
        if junction is Or and point.is_rule:
            if point.rule.head not in heads:
                heads.add(point.rule.head)
                yield point
        elif isinstance(formula, junction):
            hollow = len(formula.parts) == 1 and _passes_inwards(formula.parts[0], junction)
            if junction is Or or not hollow:
                yield point
        elif isinstance(parent, junction) or _passes_inwards(formula, junction):
            continue
        elif junction is And or (everywhere and parent is not None):
            yield point


def _passes_inwards(formula: Formula, junction: Junction) -> bool:
    """Whether a part joined here might as well be joined further in."""
    if isinstance(formula, And | Or):
        return len(formula.parts) == 1
    return isinstance(formula, Exists if junction is And else Forall)
