"""Places inside a formula, and formulas that differ at one of them."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import TypeAlias

from relagent.logic.formulas import Exists, Forall, Formula, Variable, children, negates_child, with_children

Path: TypeAlias = tuple[int, ...]  # the position among its parent's children, at each level


@dataclass(frozen=True, slots=True)
class Place:
    path: Path
    formula: Formula
    parent: Formula | None
    positive: bool  # under an even number of negations
    scope: tuple[Variable, ...]  # the variables that may be named here


def places(formula: Formula, scope: tuple[Variable, ...] = ()) -> Iterator[Place]:
    """Every subformula, each before its parts."""
    stack = [Place((), formula, None, True, scope)]
    while stack:
        place = stack.pop()
        yield place
        node, inner = place.formula, place.scope
        if isinstance(node, Exists | Forall):
            hidden = {variable.name for variable in node.variables}
            inner = (*(variable for variable in inner if variable.name not in hidden), *node.variables)
        stack += [
            Place((*place.path, i), child, node, place.positive != negates_child(node, i), inner)
            for i, child in reversed(list(enumerate(children(node))))
        ]


def at(formula: Formula, path: Path) -> Formula:
    for position in path:
        formula = children(formula)[position]
    return formula


def place_at(formula: Formula, path: Path, scope: tuple[Variable, ...] = ()) -> Place:
    return next(place for place in places(formula, scope) if place.path == path)


def replaced(formula: Formula, path: Path, new: Formula | None) -> Formula:
    """The formula with `new` at the path. None removes a part of an `and` or an `or`."""
    if not path:
        assert new is not None
        return new
    parts = list(children(formula))
    if len(path) == 1 and new is None:
        del parts[path[0]]
    else:
        parts[path[0]] = replaced(parts[path[0]], path[1:], new)
    return with_children(formula, parts)
