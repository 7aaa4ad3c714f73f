"""The language bias: the literals that may be written at a place in a rule, with their types respected."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import product
from math import prod

import numpy as np
from numpy.typing import NDArray

from relagent.ilp.terms import proper_subtypes, terms_of_type
from relagent.learners.repair.cost import description_length
from relagent.learners.repair.cost.prior import LONE_VARIABLE, STRAY_LITERAL, looks_stray
from relagent.learners.repair.edits import Rules
from relagent.learners.repair.evidence.sorts import Sorts
from relagent.learners.repair.theory import action_of
from relagent.logic.formulas import (
    EQUALS,
    OBJECT,
    Atom,
    Formula,
    Not,
    Types,
    Variable,
    conjunction,
    for_some,
    fresh_name,
    is_variable,
    signed_atoms,
)
from relagent.logic.packs import Pack, Probe, Some, Term
from relagent.pddl.model import Domain

_MOST_FOR_A_PREDICATE = 4000
_MOST_CONSTANTS = 12  # of one type; where there are more, a rule is unlikely to single one out
_MOST_SUBTYPES = 6
_MENUS_KEPT = 400

Scope = tuple[Variable, ...]
Signatures = Mapping[str, Scope]  # the predicates that a literal may name, with their parameters


@dataclass(frozen=True)
class LiteralSet:
    """All probes for one scope, with arrays that have a row for each."""

    pack: Pack
    costs: NDArray[np.float64]
    uses: NDArray[np.bool_]  # a column for each variable of the scope
    opens: NDArray[np.bool_]  # whether it has a new variable
    opens_type: Mapping[Types, NDArray[np.bool_]]
    predicates: NDArray[np.str_]
    traits: NDArray[np.str_]
    trait_signs: NDArray[np.bool_]


class LanguageBias:
    def __init__(self, domain: Domain, usable: Sequence[str], sorts: Sorts) -> None:
        """`usable` has the declared predicates that some fact or rule can make true."""
        self.domain, self.sorts = domain, sorts
        self._usable = usable
        self._menus: dict[object, LiteralSet] = {}

    def signatures(self, rules: Rules) -> dict[str, Scope]:
        """The predicates that can be true under the rules, invented ones included."""
        declared = self.domain.predicates
        found = {name: declared[name] for name in self._usable}
        heads = {rule.head.predicate: rule.variables for rule in rules if not action_of(rule.head.predicate)}
        return found | {name: declared.get(name, variables) for name, variables in heads.items()}

    def fits(self, given: Types, wanted: Types) -> bool:
        return self.domain.is_subtype(given, wanted) or given == (OBJECT,)

    def are_comparable(self, one: Types, other: Types) -> bool:
        return self.fits(one, other) or self.fits(other, one)

    def terms(self, scope: Scope, wanted: Types, loosely: bool = True) -> list[str]:
        """If `loosely`, also variables of a wider type, which a condition then narrows."""
        constants = terms_of_type(self.domain, wanted)
        suits = self.are_comparable if loosely else self.fits
        variables = dict.fromkeys(variable.name for variable in scope if suits(variable.types, wanted))
        return [*variables] + (constants if len(constants) <= _MOST_CONSTANTS else [])

    def menu(self, scope: Scope, signatures: Signatures, traits: bool) -> LiteralSet:
        """With `traits`, one new variable of a literal may be narrowed by a unary predicate."""
        key = scope, tuple(signatures.items()), traits
        if key not in self._menus:
            if len(self._menus) > _MENUS_KEPT:
                self._menus.clear()
            unary = {name: own[0].types for name, own in signatures.items() if len(own) == 1 and traits}
            probes = [p for name, own in signatures.items() for p in self._probes(name, own, scope, unary)]
            self._menus[key] = _menu([*probes, *self._equations(scope)], scope)
        return self._menus[key]

    def spelt_out(self, probe: Probe, scope: Scope, signatures: Signatures) -> tuple[Scope, list[Formula]]:
        """A probe's new variables, named after the predicate's own parameters, and its literals."""
        new: list[Variable] = []
        args, traits = [], []
        for position, arg in enumerate(probe.args):
            if isinstance(arg, Some):
                usual = signatures[probe.predicate][position].name
                new.append(Variable(fresh_name(usual, (v.name for v in (*scope, *new))), arg.types))
                if arg.trait:
                    trait = Atom(arg.trait, (new[-1].name,))
                    traits.append(trait if arg.has_trait else Not(trait))
            args.append(new[-1].name if isinstance(arg, Some) else arg)
        return tuple(new), [Atom(probe.predicate, tuple(args)), *traits]

    def narrowed(self, variables: Scope, formula: Formula, signatures: Signatures) -> Scope:
        """The variables, each with the narrowest type that the formula's literals want of it."""
        types = {variable.name: variable.types for variable in variables}
        for atom, _ in signed_atoms(formula):
            for arg, parameter in zip(atom.args, signatures.get(atom.predicate, ()), strict=False):
                if arg in types and self.domain.is_subtype(parameter.types, types[arg]):
                    types[arg] = parameter.types
        return tuple(Variable(name, own) for name, own in types.items())

    def formula(self, probe: Probe, positive: bool, scope: Scope, signatures: Signatures) -> Formula:
        formula = quantified(*self.spelt_out(probe, scope, signatures))
        return formula if positive else Not(formula)

    def _probes(
        self, name: str, parameters: Scope, scope: Scope, unary: Mapping[str, Types]
    ) -> Iterator[Probe]:
        choices = self._choices(parameters, scope)
        if _too_many(choices):
            return
        yield from _combined(name, choices, scope, most_repeats=1)
        for position, parameter in enumerate(parameters if len(parameters) > 1 else ()):
            narrowed = [*choices[:position], self._with_traits(parameter, unary), *choices[position + 1 :]]
            if not _too_many(narrowed):
                yield from _combined(name, narrowed, scope, most_repeats=0)

    def _choices(self, parameters: Scope, scope: Scope) -> list[list[Term]]:
        """What may stand at each argument. Where that is too much, only the innermost variables may."""
        choices: list[list[Term]] = []
        for parameter in parameters:
            kinds = self._kinds(parameter.types) if len(parameters) > 1 else [parameter.types]
            choices.append([*self.terms(scope, parameter.types), *map(Some, kinds)])
        if not _too_many(choices):
            return choices
        return [[*[*filter(is_variable, self.terms(scope, p.types))][-3:], Some(p.types)] for p in parameters]

    def _with_traits(self, parameter: Variable, unary: Mapping[str, Types]) -> list[Term]:
        """New variables for an argument, each with or without one unary predicate."""
        found: list[Term] = []
        for trait, types in unary.items():
            narrower = self.domain.is_subtype(types, parameter.types)
            if narrower or self.fits(parameter.types, types):
                found += [Some(types if narrower else parameter.types, trait, sign) for sign in (True, False)]
        return found

    def _kinds(self, types: Types) -> list[Types]:
        """The types, and each type below them."""
        return [types, *proper_subtypes(self.domain, types)[:_MOST_SUBTYPES]]

    def _equations(self, scope: Scope) -> Iterator[Probe]:
        for position, variable in enumerate(scope):
            related = [v.name for v in scope[position + 1 :] if self.are_comparable(v.types, variable.types)]
            for term in (*related, *self.terms((), variable.types)):
                yield Probe(EQUALS, (variable.name, term))


def _too_many(choices: Sequence[Sequence[Term]]) -> bool:
    return prod(map(len, choices)) > _MOST_FOR_A_PREDICATE


def _combined(
    name: str, choices: Sequence[Sequence[Term]], scope: Scope, most_repeats: int
) -> Iterator[Probe]:
    """A probe of several arguments must name a variable of the scope, if that has any."""
    for args in product(*choices):
        variables = [arg for arg in args if isinstance(arg, str) and is_variable(arg)]
        repeats = len(variables) - len(set(variables))
        if (variables or not scope or len(args) <= 1) and repeats <= most_repeats:
            yield Probe(name, args)


def quantified(variables: Scope, literals: Sequence[Formula]) -> Formula:
    # Some readers take a name without a type to be of the next type in the list.
    ordered = tuple(sorted(variables, key=lambda variable: variable.types == (OBJECT,)))
    return for_some(ordered, conjunction(literals))


def _menu(probes: Sequence[Probe], scope: Scope) -> LiteralSet:
    traits = [next((a for a in p.args if isinstance(a, Some) and a.trait), Some(())) for p in probes]
    opened = [{arg.types for arg in probe.args if isinstance(arg, Some)} for probe in probes]
    uses = np.array([[v.name in probe.args for v in scope] for probe in probes], dtype=bool)
    return LiteralSet(
        pack=Pack(probes),
        costs=np.array([_cost(probe) for probe in probes], dtype=np.float64),
        uses=uses.reshape(len(probes), len(scope)),
        opens=np.array([bool(own) for own in opened], dtype=bool),
        opens_type={types: np.array([types in own for own in opened]) for types in set().union(*opened)},
        predicates=np.array([probe.predicate for probe in probes], dtype=str),
        traits=np.array([some.trait or "" for some in traits], dtype=str),
        trait_signs=np.array([some.has_trait for some in traits], dtype=bool),
    )


def _cost(probe: Probe) -> float:
    """What `costs` would ask for the positive literal, leaving aside the rule around it."""
    named = tuple(arg for arg in probe.args if isinstance(arg, str))
    cost = description_length.literal_cost(Atom(probe.predicate, named), True)
    cost += STRAY_LITERAL * looks_stray(probe.args)
    for arg in probe.args:
        if isinstance(arg, Some):
            trait = (
                description_length.literal_cost(Atom(arg.trait), arg.has_trait)
                if arg.trait
                else LONE_VARIABLE
            )
            cost += description_length.NEW_VARIABLE + trait
    return cost
