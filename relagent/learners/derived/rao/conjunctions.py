"""Rule bodies in the form that the covering learners use: conditions that hold together."""

from __future__ import annotations

from collections.abc import Container, Iterable, Iterator, Sequence
from dataclasses import dataclass
from string import digits

from relagent.ilp.terms import linked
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
    conjunction,
    for_some,
    free_variables,
    fresh_name,
    is_variable,
    size,
    substitute,
    with_children,
)

MOST_ALTERNATIVES = 64  # multiplying out disjunctions is exponential, so only the shortest are kept

SERIAL = " "  # parts a variable's name from a number that makes it unique; no name in a file has it


@dataclass(frozen=True, slots=True)
class Conjunction:
    """For some values of the `variables`, all conditions hold. Each is a literal or a universal statement."""

    variables: tuple[Variable, ...] = ()
    conditions: tuple[Formula, ...] = ()

    def __add__(self, other: Conjunction) -> Conjunction:
        conditions = dict.fromkeys(self.conditions + other.conditions)
        return Conjunction(self.variables + other.variables, tuple(conditions))

    @property
    def body(self) -> Formula:
        return conjunction(self.conditions)

    @property
    def formula(self) -> Formula:
        return for_some(self.variables, self.body)

    def without(self, dropped: Container[Formula]) -> Conjunction:
        """Also without the conditions that this leaves with an unbound variable, or cuts off."""
        kept = [condition for condition in self.conditions if condition not in dropped]
        bound = {arg for c in kept if isinstance(c, Atom) and c.predicate != EQUALS for arg in c.args}
        own = {variable.name for variable in self.variables}
        kept = [
            condition for condition in kept if bound.issuperset(own.intersection(free_variables(condition)))
        ]
        cut_off = _unlinked(kept, own) - _unlinked(self.conditions, own)
        kept = [condition for condition in kept if cut_off.isdisjoint(free_variables(condition))]
        return Conjunction(self.variables, tuple(kept)).trimmed()

    def trimmed(self) -> Conjunction:
        """Without the variables that no condition uses."""
        used = free_variables(self.body)
        return Conjunction(tuple(v for v in self.variables if v.name in used), self.conditions)

    def instance(self, terms: dict[str, str], taken: Iterable[str]) -> Conjunction:
        """With `terms` for its free variables, and for its own plain names that are not `taken`."""
        renamed = _renamed(Exists(self.variables, And(self.conditions)), terms, {*taken, *terms.values()})
        assert isinstance(renamed, Exists)
        return Conjunction(renamed.variables, tuple(dict.fromkeys(children(renamed.body))))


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


def _unlinked(conditions: Iterable[Formula], own: set[str]) -> set[str]:
    """Those of a conjunction's own variables that no chain of conditions joins to a free one."""
    groups = [set(free_variables(condition)) for condition in conditions]
    return own - linked(set().union(*groups) - own, groups)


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
