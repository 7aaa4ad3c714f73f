"""A formula as a disjunction of conjunctions, which is the form that the rule graph needs (section 4.2)."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from string import digits

from relagent.ilp.clause import Conjunction
from relagent.logic.formulas import (
    EQUALS,
    And,
    Atom,
    Exists,
    Forall,
    Formula,
    Or,
    Variable,
    atom_of,
    children,
    fresh_name,
    is_variable,
    size,
    substitute,
    with_children,
)

MOST_ALTERNATIVES = 64  # multiplying out disjunctions is exponential, so only the shortest are kept

SERIAL = " "  # parts a variable's name from a number that makes it unique; no name in a file has it


def renamed(body: Conjunction, terms: dict[str, str], taken: Iterable[str]) -> Conjunction:
    """A copy with `terms` for its free variables, and for its own plain names that are not `taken`."""
    copy = _renamed(Exists(body.variables, And(body.literals)), terms, {*taken, *terms.values()})
    assert isinstance(copy, Exists)
    return Conjunction(copy.variables, tuple(dict.fromkeys(children(copy.body))))


def shortest(alternatives: Iterable[Conjunction]) -> list[Conjunction]:
    return sorted(dict.fromkeys(alternatives), key=lambda each: size(each.body))[:MOST_ALTERNATIVES]


def combinations(choices: Iterable[Sequence[Conjunction]]) -> list[Conjunction]:
    """The ways to take one alternative from each choice."""
    found = [Conjunction()]
    for alternatives in choices:
        found = shortest(start + alternative for start in found for alternative in alternatives)
    return found


def split(formula: Formula, serials: Iterator[int]) -> list[Conjunction]:
    """The alternatives of a formula in negation normal form. Its variables are numbered from `serials`."""
    if isinstance(formula, And):
        return combinations(split(part, serials) for part in formula.parts)
    if isinstance(formula, Or):
        return shortest(alternative for part in formula.parts for alternative in split(part, serials))
    if isinstance(formula, Exists):
        names = {v.name: f"{v.name}{SERIAL}{n}" for v, n in zip(formula.variables, serials, strict=False)}
        declared = Conjunction(tuple(Variable(names[v.name], v.types) for v in formula.variables))
        return [declared + alternative for alternative in split(substitute(formula.body, names), serials)]
    if (atom := atom_of(formula)) and atom.predicate == EQUALS:
        left, right = atom.args
        if left == right or not (is_variable(left) or is_variable(right)):
            return [Conjunction()] if (left == right) == (atom is formula) else []
    return [Conjunction((), (formula,))]


def _renamed(formula: Formula, names: dict[str, str], taken: set[str]) -> Formula:
    if isinstance(formula, Atom):
        return substitute(formula, names)
    if not isinstance(formula, Exists | Forall):
        return with_children(formula, [_renamed(child, names, taken) for child in children(formula)])
    inner, declared = dict(names), []
    for variable in formula.variables:
        inner[variable.name] = name = fresh_name(variable.name.partition(SERIAL)[0].rstrip(digits), taken)
        taken.add(name)
        declared.append(Variable(name, variable.types))
    return type(formula)(tuple(declared), _renamed(formula.body, inner, taken))
