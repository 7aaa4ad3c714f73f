"""The downward refinement operator: the literals that can make a clause more specific.

Each argument of a new literal is a term that the clause has already, or a new variable. A learner states its
language bias by what it offers for each argument, and in which order. The variables of the clause are its
`scope`.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from itertools import islice, product
from typing import TypeAlias

from relagent.ilp.clause import Conjunction
from relagent.ilp.terms import fresh_variables
from relagent.logic.formulas import EQUALS, Atom, Variable, substitute
from relagent.pddl.model import Domain

Scope: TypeAlias = tuple[Variable, ...]
Argument: TypeAlias = str | Variable  # the name of an old term, or the declaration of a new variable


def matching_terms(domain: Domain, place: Variable, scope: Sequence[Variable]) -> list[str]:
    """The variables in scope, then the constants, that can stand for an object of the place's type.

    Unlike `terms.terms_of_type`, this has variables of a wider type too, which the new literal narrows.
    """
    is_subtype, types = domain.is_subtype, place.types
    names = [v.name for v in scope if is_subtype(v.types, types) or is_subtype(types, v.types)]
    return names + [name for name, own in domain.constants.items() if is_subtype(own, types)]


def equalities(domain: Domain, scope: Sequence[Variable]) -> Iterator[Atom]:
    """Each variable equated with each earlier variable, and each constant, that its type allows."""
    for position, variable in enumerate(scope):
        for term in matching_terms(domain, variable, scope[:position]):
            yield Atom(EQUALS, (variable.name, term))


def argument_lists(
    choices: Iterable[Sequence[Argument]], most: int | None = None
) -> Iterator[tuple[Argument, ...]]:
    """The ways to take one choice for each place, with no old term twice. At most so many are looked at."""
    for arguments in islice(product(*choices), most):
        old = [argument for argument in arguments if isinstance(argument, str)]
        if len(set(old)) == len(old):
            yield arguments


def new_literal(predicate: str, arguments: Sequence[Argument], scope: Scope = ()) -> Conjunction:
    """The step that adds one atom. Its new variables are renamed where the scope has their names."""
    new, terms = _named(arguments, scope)
    return Conjunction(new, (Atom(predicate, terms),))


def instance(pattern: Conjunction, arguments: Sequence[Argument], scope: Scope) -> Conjunction:
    """The step that adds a pattern of literals, with an argument for each of the pattern's variables."""
    new, terms = _named(arguments, scope)
    names = {place.name: term for place, term in zip(pattern.variables, terms, strict=True)}
    return Conjunction(new, tuple(substitute(literal, names) for literal in pattern.literals))


def _named(arguments: Sequence[Argument], scope: Scope) -> tuple[Scope, tuple[str, ...]]:
    """The new variables, and the name of each argument."""
    new = fresh_variables([a for a in arguments if not isinstance(a, str)], [v.name for v in scope])
    unused = iter(new)
    return new, tuple([a if isinstance(a, str) else next(unused).name for a in arguments])
