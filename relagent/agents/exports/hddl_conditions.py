"""Conditions as HDDL can hold them: it has no derived predicates, and no view of the goal."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from dataclasses import replace

from relagent.agents.beliefs import GOAL, GOAL_NOT, OPEN, OPEN_NOT
from relagent.agents.comparisons import comparison_text
from relagent.agents.exports.hddl_cases import IS_A
from relagent.errors import InputError
from relagent.logic.formulas import (
    EQUALS,
    OBJECT,
    TRUE,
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
    conjunction,
    conjuncts,
    is_variable,
    substitute,
    with_children,
)
from relagent.logic.normal import TEST
from relagent.logic.strata import dependencies
from relagent.pddl.conditions import Scope, widened
from relagent.pddl.model import Domain
from relagent.planning.costs import PRICED

_NAME = re.compile(r"\??[a-z][a-z0-9_-]*")
_MOST_ATOMS = 200_000  # definitions that use each other twice double at each level


def refusal(reason: str) -> InputError:
    return InputError(f"this agent has no HDDL form: {reason}; the forms text and dot can show it")


def check_declaration(name: str, types: Types = (OBJECT,)) -> None:
    if not _NAME.fullmatch(name):
        raise refusal(f"'{name}' is no name in HDDL, which takes a letter and then letters, digits, - and _")
    if len(types) > 1:
        raise refusal(f"'{name}' has several types ({', '.join(types)}), and HDDL allows one")


def any_of(parts: Sequence[Formula]) -> Formula:
    return parts[0] if len(parts) == 1 else Or(tuple(parts))


class HddlExpander:
    """`predicates` are those to declare. HDDL checks types strictly, so a use may widen a declaration."""

    def __init__(self, domain: Domain, new_name: Callable[[str], str]) -> None:
        self._new_name = new_name
        self._domain, self._below = domain, dependencies(domain.rules)
        self.predicates = {
            name: [
                Variable(f"?x{n}", p.types if len(p.types) == 1 else (OBJECT,)) for n, p in enumerate(own, 1)
            ]
            for name, own in domain.predicates.items()
            if name not in self._below and not name.startswith(PRICED)
        }
        self.goal_predicates: dict[str, str] = {}
        self._room = _MOST_ATOMS

    def expand(self, formula: Formula, scope: Scope) -> Formula:
        if isinstance(formula, Atom):
            return self._atom(formula, scope)
        if isinstance(formula, Exists | Forall):
            for variable in formula.variables:
                check_declaration(variable.name, variable.types)
            scope = widened(scope, formula.variables)
        expanded = with_children(formula, [self.expand(child, scope) for child in children(formula)])
        return conjunction(dict.fromkeys(conjuncts(expanded)))

    def types_of(self, term: str, scope: Scope) -> Types:
        return scope[term] if is_variable(term) else self._domain.constants[term]

    def _atom(self, atom: Atom, scope: Scope) -> Formula:
        name = atom.predicate
        self._room -= 1
        if self._room < 0:
            raise refusal("its concepts are too large when written out")
        if name.startswith(IS_A):
            return atom
        if name.startswith(PRICED):  # HDDL has no costs
            return TRUE
        if name[0] == TEST:
            raise refusal(f"HDDL has no numeric tests, such as {comparison_text(atom)}")
        if name.startswith((OPEN, OPEN_NOT)):
            plain = replace(atom, predicate=name.partition(":")[2])
            prefix, unmet = (GOAL, Not(plain)) if name.startswith(OPEN) else (GOAL_NOT, plain)
            return self.expand(And((Atom(prefix + plain.predicate, atom.args), unmet)), scope)
        if name in self._below:
            if name in self._below[name]:
                raise refusal(
                    f"HDDL has no derived predicates, and the recursive '{name}' cannot be written out"
                )
            ways = [
                self._way(rule, atom, scope) for rule in self._domain.rules if rule.head.predicate == name
            ]
            return self.expand(any_of(ways), scope)
        if ":" in name:
            name = self._goal_predicate(atom)
        if name != EQUALS:
            declared = self.predicates[name]
            for position, term in enumerate(atom.args):
                if not self._domain.is_subtype(self.types_of(term, scope), declared[position].types):
                    declared[position] = Variable(declared[position].name)
        return Atom(name, atom.args)

    def _goal_predicate(self, atom: Atom) -> str:
        if atom.predicate not in self.goal_predicates:
            name = self.goal_predicates[atom.predicate] = self._new_name(atom.predicate.replace(":", "-"))
            self.predicates[name] = [Variable(f"?x{n}") for n, _ in enumerate(atom.args, 1)]
        return self.goal_predicates[atom.predicate]

    def _way(self, rule: Rule, atom: Atom, scope: Scope) -> Formula:
        """The rule's body for the atom's terms, with tests for what the rule's head demands of them."""
        terms: dict[str, str] = {}
        tests: list[Formula] = []
        for own, given in zip(rule.head.args, atom.args, strict=True):
            if (meant := terms.setdefault(own, given) if is_variable(own) else own) != given:
                tests.append(Atom(EQUALS, (meant, given)))
        for variable in rule.variables:
            if not self._domain.is_subtype(
                self.types_of(term := terms[variable.name], scope), variable.types
            ):
                tests.append(any_of([Atom(IS_A + name, (term,)) for name in variable.types]))
        return And((*tests, substitute(rule.body, terms)))
