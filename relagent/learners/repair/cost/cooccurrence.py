"""Which literals go together elsewhere in the domain.

A modeller says the same thing in the same way in many rules and actions. A literal that is linked to its
neighbours as it is elsewhere is unlikely to be stray, and likely to be the one that is missing.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator
from typing import TypeAlias

from relagent.logic.formulas import (
    EQUALS,
    And,
    Atom,
    Formula,
    Imply,
    Or,
    children,
    is_variable,
    negates_child,
    signed_atoms,
)
from relagent.logic.paths import Path, places

Signed: TypeAlias = tuple[Atom, bool]
Link: TypeAlias = tuple[str, bool, int, str, int]  # a literal's predicate, sign and position; its neighbour's


class CoOccurrence:
    def __init__(self, formulas: Iterable[Formula]) -> None:
        self._counts: Counter[Link] = Counter()
        for formula in formulas:
            for place in places(formula):
                if isinstance(place.formula, Atom):
                    self._counts.update(
                        _links((place.formula, place.positive), neighbours(formula, place.path))
                    )

    def support(self, literal: Signed, around: Iterable[Signed], written: bool) -> float:
        """The share of a literal's links that occur elsewhere. If `written`, one occurrence is its own."""
        if literal[0].predicate == EQUALS:  # it goes with anything
            return 0.5
        links = _links(literal, around)
        return sum(self._counts[link] > written for link in links) / len(links) if links else 0.0


def neighbours(formula: Formula, path: Path) -> Iterator[Signed]:
    """The literals outside the part at a path that can matter together with it: not those of other cases."""
    positive = True
    for position in path:
        parts = children(formula)
        if isinstance(formula, And | Imply) or (isinstance(formula, Or) and not positive):
            for other, part in enumerate(parts):
                if other != position:
                    yield from signed_atoms(part, positive != negates_child(formula, other))
        positive, formula = positive != negates_child(formula, position), parts[position]


def _links(literal: Signed, around: Iterable[Signed]) -> set[Link]:
    atom, positive = literal
    return {
        (atom.predicate, positive, here, other.predicate, there)
        for other, _ in around
        if other != atom and other.predicate != EQUALS
        for here, arg in enumerate(atom.args)
        for there, term in enumerate(other.args)
        if arg == term and is_variable(arg)
    }
