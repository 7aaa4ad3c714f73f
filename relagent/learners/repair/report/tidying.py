"""Putting new formulas as a person would write them. What the user wrote is left alone."""

from __future__ import annotations

from collections.abc import Hashable, Iterable
from dataclasses import replace

from relagent.learners.repair.edits import Edit
from relagent.logic.formulas import (
    EQUALS,
    And,
    Atom,
    Exists,
    Forall,
    Formula,
    Imply,
    Not,
    Or,
    children,
    conjunction,
    conjuncts,
    negate,
    with_children,
)


def tidied(edit: Edit) -> Edit:
    return edit if edit.new is None else replace(edit, new=_tidy(edit.new))


def gist(edits: Iterable[Edit]) -> Hashable:
    """Equal for repairs that read the same once tidied, but for the order of things."""
    return frozenset(
        (c.rule.head, c.rule.variables, c.number, c.path, c.old, c.junction, c.new and _unordered(c.new))
        for c in map(tidied, edits)
    )


def _unordered(formula: Formula) -> Hashable:
    if isinstance(formula, Atom):
        return frozenset(formula.args) if formula.predicate == EQUALS else formula
    parts = tuple(map(_unordered, children(formula)))
    variables = formula.variables if isinstance(formula, Exists | Forall) else ()
    return type(formula).__name__, variables, frozenset(parts) if isinstance(formula, And | Or) else parts


def _tidy(formula: Formula) -> Formula:
    formula = with_children(formula, map(_tidy, children(formula)))
    match formula:
        case And():
            return conjunction(dict.fromkeys(conjuncts(formula)))
        case Or((only,)) | Not(Not(only)):
            return only
        case Not(And(parts)) if parts and all(isinstance(part, Not) for part in parts):
            return Or(tuple(map(negate, parts)))
        case Not(Exists(variables, And(parts))) if len(parts) > 1:
            for position, part in reversed(list(enumerate(parts))):
                if isinstance(part, Not):
                    return Forall(
                        variables, Imply(conjunction(parts[:position] + parts[position + 1 :]), part.body)
                    )
    return formula
