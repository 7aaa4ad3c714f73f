"""Datalog clauses under Object Identity, as in Bombini et al. (2009): different terms are different objects.

Variables have types, and the domain's constants are never turned into variables.
"""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

from relagent.ilp.refinement import equalities
from relagent.logic.formulas import EQUALS, And, Atom, Formula, Not, Variable, is_variable
from relagent.pddl.model import Domain


class Literal(NamedTuple):
    predicate: str
    args: tuple[str, ...]
    positive: bool = True

    def formula(self) -> Formula:
        atom = Atom(self.predicate, self.args)
        return atom if self.positive else Not(atom)

    def variables(self) -> set[str]:
        return set(filter(is_variable, self.args))


class Head(NamedTuple):
    """An action with its arguments lifted. Under Object Identity, an example fits just one head."""

    action: Atom
    variables: tuple[Variable, ...]

    def names(self) -> tuple[str, ...]:
        return tuple(variable.name for variable in self.variables)


@dataclass(frozen=True, slots=True)
class Clause:
    head: Head
    body: tuple[Literal, ...]
    others: tuple[Variable, ...]  # the variables that only the body has

    def keeping(self, literals: Iterable[Literal]) -> Clause:
        """The clause with these literals as its body, less any negation whose variables they do not bind."""
        body = tuple(literals)
        bound = {arg for literal in body if literal.positive for arg in literal.args}.union(self.head.names())
        safe = tuple(literal for literal in body if literal.variables() <= bound)
        return Clause(self.head, safe, tuple(other for other in self.others if other.name in bound))

    def condition(self, domain: Domain) -> Formula:
        """The body with Object Identity spelt out, as the evaluator knows nothing of it."""
        same = equalities(domain, (*self.head.variables, *self.others))
        different = (Not(Atom(EQUALS, equality.args[::-1])) for equality in same)
        return And((*(literal.formula() for literal in self.body), *different))

    def __str__(self) -> str:
        return f"{self.head.action} <- {And(tuple(literal.formula() for literal in self.body))}"
