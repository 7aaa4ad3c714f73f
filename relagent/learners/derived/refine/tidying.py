"""Putting new formulas as a person would write them. What the user wrote is left alone."""

from __future__ import annotations

from dataclasses import replace

from relagent.learners.derived.refine.changes import Change
from relagent.logic.formulas import (
    And,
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


def tidied(change: Change) -> Change:
    if change.new is None:
        return change
    new = _tidy(change.new)
    return replace(
        change, new=new, rule=change.rule if change.number is not None else replace(change.rule, body=new)
    )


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
