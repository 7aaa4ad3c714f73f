"""Which cases of a rule are the same but for their order, or mirror each other."""

from __future__ import annotations

from collections import Counter
from collections.abc import Hashable
from functools import lru_cache
from itertools import combinations

from relagent.logic.formulas import (
    And,
    Atom,
    Exists,
    Formula,
    Or,
    children,
    conjuncts,
    is_variable,
    signed_atoms,
    substitute,
)


def are_twins(one: Formula, other: Formula) -> bool:
    """Whether two cases differ only in the order of things, and in two constants that swap roles."""
    if skeleton(one) != skeleton(other):
        return False
    terms = {arg for atom, _ in signed_atoms(And((one, other))) for arg in atom.args}
    constants = sorted(term for term in terms if not is_variable(term))
    images = (one, *(substitute(one, {a: b, b: a}) for a, b in combinations(constants[:5], 2)))
    return any(skeleton(image, constants=True) == skeleton(other, constants=True) for image in images)


@lru_cache(maxsize=4096)
def skeleton(formula: Formula, constants: bool = False) -> Hashable:
    """What a case shares with its mirror image: all but the order of things and, by default, constants."""
    if isinstance(formula, Atom):
        return formula.predicate, tuple(sorted(arg for arg in formula.args if constants or is_variable(arg)))
    parts = [*dict.fromkeys(conjuncts(formula) if isinstance(formula, And) else children(formula))]
    if isinstance(formula, Exists) or (isinstance(formula, And | Or) and len(parts) == 1):
        return skeleton(parts[0], constants)
    return type(formula).__name__, frozenset(Counter(skeleton(part, constants) for part in parts).items())


def unordered(formula: Formula) -> Hashable:
    """Equal for formulas that differ only in the order of their parts."""
    if isinstance(formula, Atom):
        return formula
    parts = frozenset(map(unordered, children(formula)))
    if isinstance(formula, And | Or) and len(parts) == 1:
        return next(iter(parts))
    return type(formula).__name__, parts
