"""The single edits of an action's literals that a candidate has room for."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from functools import cache
from itertools import combinations, islice, product

from relagent.ilp.terms import proper_subtypes
from relagent.learners.repair.edits import Edit, Edits, Rules
from relagent.learners.repair.operators.language import LanguageBias
from relagent.learners.repair.theory import (
    EFFECT,
    PRECONDITION,
    Theory,
    action_of,
    part_name,
    tested_type,
    type_test,
)
from relagent.logic.formulas import (
    EQUALS,
    And,
    Atom,
    Formula,
    Not,
    Variable,
    atom_of,
    conjuncts,
    free_variables,
    is_literal,
    is_variable,
)
from relagent.logic.paths import Path

_MOST_FOR_A_PREDICATE = 4000


class ActionEdits:
    """A `part` is the name of a precondition or an effect in the theory. Earlier `edits` are left alone."""

    def __init__(self, theory: Theory, language: LanguageBias, edits: Edits, rules: Rules) -> None:
        self._theory, self._language, self._edits = theory, language, edits
        parts = theory.parts | {rule.head.predicate: rule for rule in (*rules, *theory.effects(edits))}
        self.present = {name: dict.fromkeys(conjuncts(parts[name].body)) for name in theory.parts}
        self._signatures = language.signatures(rules)
        self._derived = {rule.head.predicate for rule in rules}
        unset = set(theory.domain.predicates).difference(self._signatures)
        self.undefined = set() if theory.is_without_rules else unset
        self._terms = cache(
            lambda part, parameter: language.terms(
                theory.parts[part].variables, parameter.types, not part.startswith(EFFECT)
            )
        )
        self._variables = cache(self._sorts_of_variables)

    def is_basic(self, predicate: str) -> bool:
        """Whether effects, and no rule, decide it."""
        return predicate in self._theory.domain.predicates and predicate not in self._derived

    def dropping(self, part: str, old: Formula) -> Edits:
        """None if it is not the user's. A type that is too narrow is widened instead."""
        rule, number = self._theory.parts[part], self._theory.numbers[part]
        wider = [type_test(v) for v in rule.variables if tested_type(old) and v.name in free_variables(old)]
        found = tuple(
            Edit(rule, number, path, old, *((wider[0], None) if wider else (None, And)))
            for path, formula in _conjunct_paths(rule.body, ())
            if formula == old
        )
        return () if any(edit.clashes(other) for edit in found for other in self._edits) else found

    def adding(self, part: str, new: Formula) -> Edit:
        return Edit(self._theory.parts[part], self._theory.numbers[part], (), None, new, And)

    def may_add(self, part: str, literal: Formula) -> bool:
        """Whether it is new, well typed and has no variable twice. Under `forall` it must use a variable."""
        atom, scope = atom_of(literal), self._theory.parts[part].variables
        if atom is None or literal in self.present[part]:
            return False
        variables, own = [*filter(is_variable, atom.args)], len(self._theory.actions[action_of(part) or ""])
        declared = self._theory.domain.predicates[atom.predicate]
        return (
            len(set(variables)) == len(variables)
            and (len(scope) == own or any(variable.name in variables for variable in scope[own:]))
            and all(arg in self._terms(part, p) for arg, p in zip(atom.args, declared, strict=True))
            and not self._language.sorts.misfits(atom, self._variables(part))
        )

    def new_literals(self, part: str) -> Iterator[Formula]:
        """All that may be added to an effect or a precondition."""
        declared, is_effect = self._theory.domain.predicates, part.startswith(EFFECT)
        for name in (
            filter(self.is_basic, declared) if is_effect else filter(declared.__contains__, self._signatures)
        ):
            choices = [self._terms(part, parameter) for parameter in declared[name]]
            for args in islice(product(*choices), _MOST_FOR_A_PREDICATE):
                yield from (
                    each for each in (Atom(name, args), Not(Atom(name, args))) if self.may_add(part, each)
                )
        if not is_effect:
            yield from (each for each in self._comparisons(part) if each not in self.present[part])

    def usual_literals(self, part: str) -> Iterator[Formula]:
        """What actions usually have and this one lacks: it deletes what it requires, and the reverse."""
        action = action_of(part) or ""
        if part == part_name(EFFECT, action, 0):
            needed = (each for each in self.present[PRECONDITION + action] if isinstance(each, Atom))
            found: list[Formula] = [
                Not(atom) for atom in needed if atom.predicate in self._theory.domain.fluents
            ]
        else:
            effect = self.present[part_name(EFFECT, action, 0)] if part.startswith(PRECONDITION) else ()
            found = [each.body for each in effect if isinstance(each, Not)]
        return (literal for literal in found if self.may_add(part, literal))

    def odd_literals(self, part: str) -> Iterator[Formula]:
        """Those with a variable twice or of the wrong sort, and effects that change nothing."""
        needed = self.present[PRECONDITION + (action_of(part) or "")]
        for literal in self.present[part]:
            if atom := atom_of(literal):
                variables = [*filter(is_variable, atom.args)]
                is_idle = part.startswith(EFFECT) and (
                    literal in needed or (atom is not literal and atom in self.present[part])
                )
                if (
                    is_idle
                    or len(set(variables)) < len(variables)
                    or self._language.sorts.misfits(atom, self._variables(part))
                ):
                    yield literal

    def _comparisons(self, part: str) -> Iterator[Formula]:
        """Equalities, inequalities and narrower types."""
        language, scope, sorts = self._language, self._theory.parts[part].variables, self._variables(part)
        pairs = [
            (one.name, other.name)
            for one, other in combinations(scope, 2)
            if language.are_comparable(one.types, other.types)
            and sorts.get(one.name) == sorts.get(other.name)
        ]
        for args in (*pairs, *((v.name, name) for v in scope for name in language.terms((), v.types))):
            yield from (Not(Atom(EQUALS, args)), Atom(EQUALS, args))
        for variable in scope:
            yield from (
                type_test(Variable(variable.name, own))
                for own in proper_subtypes(language.domain, variable.types)
            )

    def _sorts_of_variables(self, part: str) -> dict[str, object]:
        action = action_of(part) or ""
        bodies = [rule.body for name, rule in self._theory.parts.items() if action_of(name) == action]
        return dict(self._language.sorts.of_variables(action, bodies))


def is_diagnosed(edit: Edit) -> bool:
    """Whether it edits a literal that stands directly in an effect or a precondition."""
    is_direct = len(edit.path) == (edit.old is not None) and edit.head.startswith((PRECONDITION, EFFECT))
    return is_direct and all(part is None or is_literal(part) for part in (edit.old, edit.new))


def reworded(drop: Edits, new: Formula) -> Edits:
    """With another literal in place of the one that is dropped."""
    return tuple(replace(edit, new=new, junction=None) for edit in drop)


def is_slip(old: Formula, new: Formula) -> bool:
    """Whether two literals differ only in the sign, the predicate, one argument, or the order of two."""
    before, after = atom_of(old), atom_of(new)
    if not before or not after or tested_type(old) or tested_type(new):
        return False
    if (before is old) != (after is new) or before.predicate != after.predicate:
        return before.args == after.args and ((before is old) == (after is new) or before == after)
    moved = sum(one != other for one, other in zip(before.args, after.args, strict=True))
    return moved == 1 or (moved == 2 and sorted(before.args) == sorted(after.args))


def _conjunct_paths(formula: Formula, path: Path) -> Iterator[tuple[Path, Formula]]:
    if isinstance(formula, And):
        for position, part in enumerate(formula.parts):
            yield from _conjunct_paths(part, (*path, position))
    else:
        yield path, formula
