"""Literals, typed terms and fresh variables: what all who write rules here build them from."""

from __future__ import annotations

from collections.abc import Iterable, Sequence, Set

from relagent.logic.formulas import (
    And,
    Atom,
    Exists,
    Forall,
    Formula,
    Not,
    Or,
    Rule,
    Types,
    Variable,
    children,
    fresh_name,
    negates_child,
)
from relagent.logic.strata import NotStratifiedError, stratify
from relagent.pddl.model import Domain


def atom_of(formula: Formula) -> Atom | None:
    """The atom of a literal, which is positive if it is that atom itself. None for any other formula."""
    atom = formula.body if isinstance(formula, Not) else formula
    return atom if isinstance(atom, Atom) else None


def is_literal(formula: Formula) -> bool:
    return atom_of(formula) is not None


def negation_normal(formula: Formula, positive: bool = True) -> Formula:
    """An equal formula without `imply`, and with `not` on atoms only."""
    if isinstance(formula, Atom):
        return formula if positive else Not(formula)
    parts = tuple(
        negation_normal(child, positive != negates_child(formula, position))
        for position, child in enumerate(children(formula))
    )
    if isinstance(formula, Not):
        return parts[0]
    if isinstance(formula, Exists | Forall):
        return (Exists if isinstance(formula, Exists) == positive else Forall)(formula.variables, parts[0])
    return And(parts) if isinstance(formula, And) == positive else Or(parts)


def fresh_variables(declared: Iterable[Variable], taken: Iterable[str] = ()) -> tuple[Variable, ...]:
    """Variables like the declared ones, whose names differ from each other and from those taken."""
    names, variables = set(taken), []
    for variable in declared:
        variables.append(Variable(fresh_name(variable.name, names), variable.types))
        names.add(variables[-1].name)
    return tuple(variables)


def general_head(domain: Domain, predicate: str) -> tuple[Atom, tuple[Variable, ...]]:
    """The head that has a variable of its own for each argument, and those variables."""
    variables = fresh_variables(domain.predicates[predicate])
    return Atom(predicate, tuple(variable.name for variable in variables)), variables


def terms_of_type(domain: Domain, wanted: Types, scope: Sequence[Variable] = ()) -> list[str]:
    """The variables in scope, then the constants, that fit an argument."""
    # A variable may be of any of its types, while a constant is of all of its own.
    variables = [variable.name for variable in scope if domain.is_subtype(variable.types, wanted)]
    constants = [name for name, own in domain.constants.items() if domain.supertypes(own) & set(wanted)]
    return variables + constants


def proper_subtypes(domain: Domain, types: Types) -> list[Types]:
    return [(name,) for name in domain.types if (name,) != types and domain.is_subtype((name,), types)]


def linked(start: Iterable[str], groups: Sequence[Set[str]]) -> set[str]:
    """The names at the start, and all that a chain of overlapping groups joins to them."""
    reached = set(start)
    while more := {name for group in groups if group & reached for name in group} - reached:
        reached |= more
    return reached


def is_stratified(rules: Iterable[Rule]) -> bool:
    try:
        stratify(rules)
    except NotStratifiedError:
        return False
    return True
