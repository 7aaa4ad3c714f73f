"""A rule's heads as they are written out: with their types, or with terms in place of equalities."""

from __future__ import annotations

from typing import NamedTuple

from relagent.learners.goals.hierarchy import GoalRule, Hierarchy
from relagent.logic.formulas import (
    EQUALS,
    Atom,
    Formula,
    Variable,
    conjunction,
    conjuncts,
    free_variables,
    is_variable,
)


class PlainRule(NamedTuple):
    parent: Atom | None
    head: Atom
    condition: Formula


def plain(rule: GoalRule) -> PlainRule:
    """An argument that is only said to equal a constant, or an earlier argument, gives way to that term."""
    names = [*(rule.parent.args if rule.parent else ()), *rule.head.args]
    parts, terms = list(conjuncts(rule.condition)), {}
    for position, name in reversed(list(enumerate(names))):
        uses = [part for part in conjuncts(rule.condition) if name in free_variables(part)]
        if len(uses) == 1 and isinstance(use := uses[0], Atom) and use.predicate == EQUALS:
            other = use.args[use.args[0] == name]
            if not is_variable(other) or other in names[:position]:
                terms[name] = other
                parts.remove(use)

    def call(atom: Atom) -> Atom:
        return Atom(atom.predicate, tuple(terms.get(arg, arg) for arg in atom.args))

    condition = conjunction(parts) if terms else rule.condition
    return PlainRule(rule.parent and call(rule.parent), call(rule.head), condition)


def rule_variables(hierarchy: Hierarchy, rule: GoalRule) -> list[Variable]:
    """The arguments of the parent and then of the head, with their types."""
    above = zip(rule.parent.args, hierarchy.goals[rule.parent.predicate], strict=True) if rule.parent else ()
    own = zip(rule.head.args, hierarchy.parameters(rule.operator), strict=True)
    return [Variable(name, parameter.types) for name, parameter in (*above, *own)]
