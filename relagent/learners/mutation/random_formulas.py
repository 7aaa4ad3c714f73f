"""Random literals and rule bodies that respect a domain's types."""

from __future__ import annotations

from collections.abc import Sequence
from random import Random

from relagent.ilp.terms import terms_of_type
from relagent.logic.formulas import (
    EQUALS,
    Atom,
    Formula,
    Not,
    Types,
    Variable,
    conjunction,
    for_some,
    fresh_name,
    is_variable,
    negate,
)
from relagent.pddl.model import Domain

_NEGATED_SHARE = 0.3
_NEW_VARIABLE_SHARE = 0.25
_CONSTANT_SHARE = 0.3  # how often constants are on offer; they fit everywhere, and would crowd out variables
_LITERALS_IN_A_BODY = (1, 2, 2, 3)
_DRAWS = 30


class RandomFormulas:
    """Each method gives None if it draws nothing that fits. `scope` holds the variables that may be named."""

    def __init__(self, domain: Domain, random: Random) -> None:
        self._domain = domain
        self._random = random

    def literal(self, scope: Sequence[Variable]) -> Formula | None:
        drawn = self._atom(scope, may_introduce=False)
        return self._signed(drawn[0]) if drawn else None

    def body(self, scope: Sequence[Variable], head: Atom) -> Formula | None:
        """A few literals, each linked to the scope, under an `exists` if they bring new variables."""
        literals: dict[Atom, Formula] = {}
        introduced: list[Variable] = []
        for _ in range(self._random.choice(_LITERALS_IN_A_BODY)):
            drawn = self._atom([*scope, *introduced], may_introduce=True)
            if drawn is None or drawn[0] == head or drawn[0] in literals:
                return None
            atom, new = drawn
            # Some object nearly always lacks a property, so a negation would say nothing of a new variable.
            literals[atom] = atom if new else self._signed(atom)
            introduced += new
        body = conjunction(literals.values())
        return for_some(introduced, body)

    def with_other_argument(self, literal: Formula, scope: Sequence[Variable]) -> Formula | None:
        if isinstance(literal, Not):
            inner = self.with_other_argument(literal.body, scope)
            return inner and negate(inner)
        if not isinstance(literal, Atom) or not literal.args:
            return None
        position = self._random.randrange(len(literal.args))
        if literal.predicate == EQUALS:
            terms = self._comparable(literal.args[1 - position], scope)
        else:
            terms = self._terms(self._domain.predicates[literal.predicate][position].types, scope)
        others = [term for term in terms if term != literal.args[position]]
        if not others:
            return None
        args = list(literal.args)
        args[position] = self._random.choice(others)
        return Atom(literal.predicate, tuple(args))

    def _atom(self, scope: Sequence[Variable], may_introduce: bool) -> tuple[Atom, list[Variable]] | None:
        """An atom that names a variable in scope, if both have any, with the variables that it brings."""
        names = [variable.name for variable in scope]
        for _ in range(_DRAWS):
            predicate = self._random.choice([*self._domain.predicates, EQUALS])
            if predicate == EQUALS:
                if names and (others := self._comparable(first := self._random.choice(names), scope)):
                    return Atom(EQUALS, (first, self._random.choice(others))), []
            elif drawn := self._atom_of(predicate, scope, may_introduce):
                args = drawn[0].args
                if not args or not names or any(arg in names for arg in args):
                    return drawn
        return None

    def _atom_of(
        self, predicate: str, scope: Sequence[Variable], may_introduce: bool
    ) -> tuple[Atom, list[Variable]] | None:
        args: list[str] = []
        new: list[Variable] = []
        for parameter in self._domain.predicates[predicate]:
            terms = [term for term in self._terms(parameter.types, scope) if term not in args]
            if self._random.random() >= _CONSTANT_SHARE:
                terms = list(filter(is_variable, terms))
            if may_introduce and (not terms or self._random.random() < _NEW_VARIABLE_SHARE):
                name = fresh_name(parameter.name, [*(variable.name for variable in scope), *args])
                new.append(Variable(name, parameter.types))
                terms = [name]
            if not terms:
                return None
            args.append(self._random.choice(terms))
        return Atom(predicate, tuple(args)), new

    def _signed(self, atom: Atom) -> Formula:
        return Not(atom) if self._random.random() < _NEGATED_SHARE else atom

    def _terms(self, wanted: Types, scope: Sequence[Variable]) -> list[str]:
        return terms_of_type(self._domain, wanted, scope)

    def _comparable(self, term: str, scope: Sequence[Variable]) -> list[str]:
        """The other terms that could be the same object."""
        types = {variable.name: variable.types for variable in scope} | dict(self._domain.constants)
        is_subtype = self._domain.is_subtype
        return [
            other
            for other in types
            if other != term and (is_variable(term) or is_variable(other))
            if is_subtype(types[other], types[term]) or is_subtype(types[term], types[other])
        ]
