"""Conditions in the plainest shape that means the same, as HTN planners take few others.

HDDL has no test of an object's type. Where a formula needs one, it goes into the declaration of the variable.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import islice

from relagent.logic.formulas import (
    EQUALS,
    FALSE,
    TRUE,
    And,
    Atom,
    Exists,
    Forall,
    Formula,
    Or,
    Variable,
    atom_of,
    children,
    conjuncts,
    fresh_name,
    is_literal,
    is_variable,
    negation_normal,
    substitute,
    with_children,
)
from relagent.pddl.conditions import Scope, widened
from relagent.pddl.model import Domain

IS_A = "is a "  # before a type, the predicate that tests for it. No declared name has a space
_MOST_CASES = 32  # each disjunction multiplies them

Case = tuple[tuple[Variable, ...], Formula]


def plain_condition(domain: Domain, formula: Formula, scope: Scope) -> Formula:
    """With `not` on atoms only, no `and` in an `and`, and no `or` in an `or`."""
    return _spelt(_flat(domain, negation_normal(formula), scope))


def cases(domain: Domain, variables: Sequence[Variable], formula: Formula) -> list[Case]:
    """Parameters and preconditions of methods, of which one applies just where the formula holds."""
    normal = negation_normal(formula)
    found = list(islice(_cases(domain, tuple(variables), normal, split=True), _MOST_CASES + 1))
    if len(found) > _MOST_CASES:
        found = list(_cases(domain, tuple(variables), normal, split=False))
    return [(own, _spelt(condition)) for own, condition in dict.fromkeys(found)]


def narrowed(domain: Domain, variables: Sequence[Variable], formula: Formula) -> tuple[Variable, ...]:
    """The variables with the types that the formula's conjuncts demand of them."""
    types = {variable.name: variable.types for variable in variables}
    for part in conjuncts(formula):
        if isinstance(part, Atom) and part.predicate.startswith(IS_A) and part.args[0] in types:
            wanted = (part.predicate.removeprefix(IS_A),)
            if domain.is_subtype(wanted, types[part.args[0]]):
                types[part.args[0]] = wanted
    return tuple(Variable(*each) for each in types.items())


def _cases(domain: Domain, variables: tuple[Variable, ...], formula: Formula, split: bool) -> Iterator[Case]:
    while True:
        variables = narrowed(domain, variables, formula)
        parts = list(conjuncts(formula := _flat(domain, formula, widened({}, variables))))
        if some := next((part for part in parts if isinstance(part, Exists)), None):
            names = {}
            for variable in some.variables:
                names[variable.name] = fresh_name(variable.name, (v.name for v in variables))
                variables += (Variable(names[variable.name], variable.types),)
            parts[parts.index(some)] = substitute(some.body, names)
            formula = And(tuple(parts))
        elif narrowed(domain, variables, formula) == variables:
            break
    choice = next((p for p in parts if isinstance(p, Or) and not all(map(_is_plain_literal, p.parts))), None)
    if choice and split:
        for way in choice.parts:
            yield from _cases(domain, variables, And(tuple(way if p is choice else p for p in parts)), split)
    elif formula != FALSE:
        yield variables, formula


def _is_plain_literal(formula: Formula) -> bool:
    return is_literal(formula) and not (isinstance(formula, Atom) and formula.predicate.startswith(IS_A))


def _flat(domain: Domain, formula: Formula, scope: Scope) -> Formula:
    """Tests of types that the declarations decide are left out."""
    if isinstance(formula, Exists | Forall):
        body = _flat(domain, formula.body, widened(scope, formula.variables))
        variables = narrowed(domain, formula.variables, negation_normal(body, isinstance(formula, Exists)))
        if variables != formula.variables:
            return _flat(domain, type(formula)(variables, body), scope)
        return (
            body
            if body == (FALSE if isinstance(formula, Exists) else TRUE)
            else type(formula)(variables, body)
        )
    if isinstance(formula, And | Or):
        flat = [_flat(domain, part, scope) for part in formula.parts]
        parts = dict.fromkeys(p for f in flat for p in (children(f) if type(f) is type(formula) else (f,)))
        if (decisive := FALSE if isinstance(formula, And) else TRUE) in parts:
            return decisive
        return next(iter(parts)) if len(parts) == 1 else with_children(formula, parts)
    if (atom := atom_of(formula)) and (truth := _by_types(domain, atom, scope)) is not None:
        return TRUE if truth == (atom is formula) else FALSE
    return formula


def _by_types(domain: Domain, atom: Atom, scope: Scope) -> bool | None:
    """The atom's truth, if the types tell it. Readers refuse an equality of types that share no object."""
    types = [scope[term] if is_variable(term) else domain.constants[term] for term in atom.args]
    if atom.predicate.startswith(IS_A):
        types.append((atom.predicate.removeprefix(IS_A),))
        if (fits := domain.is_subtype(*types)) or not is_variable(atom.args[0]):
            return fits
    elif atom.predicate != EQUALS:
        return None
    return None if domain.is_subtype(*types) or domain.is_subtype(*reversed(types)) else False


def _spelt(formula: Formula) -> Formula:
    """A test of a type that no declaration could take needs a quantifier."""
    if not isinstance(formula, Atom):
        return with_children(formula, map(_spelt, children(formula)))
    if not formula.predicate.startswith(IS_A):
        return formula
    witness = Variable(fresh_name("?typed", formula.args), (formula.predicate.removeprefix(IS_A),))
    return Exists((witness,), Atom(EQUALS, (witness.name, *formula.args)))
