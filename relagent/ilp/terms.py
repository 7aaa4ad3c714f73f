"""Typed terms and fresh variables: what all who write rules here build them from."""

from __future__ import annotations

from collections.abc import Iterable, Sequence, Set

from relagent.logic.formulas import Atom, Types, Variable, atom_over, fresh_name
from relagent.pddl.model import Domain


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
    return atom_over(predicate, variables), variables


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
