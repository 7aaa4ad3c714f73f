"""The goal of a task as the literals that skills can be about."""

from __future__ import annotations

from collections.abc import Iterator

from relagent.learners.skills.program import (
    goal_of,
    unify,
)
from relagent.learners.skills.situation import Situation
from relagent.logic.formulas import (
    And,
    Atom,
    Forall,
    Formula,
    Imply,
    conjuncts,
    predicates_in,
    substitute,
)
from relagent.pddl.model import Domain


def goal_parts(situation: Situation, goal: Formula) -> Iterator[Formula]:
    """The conjuncts, with each `forall` spelt out over the objects that its unchanging conditions admit."""
    for part in conjuncts(goal):
        if isinstance(part, Forall):
            body = part.body
            fixed = isinstance(body, Imply) and all(
                map(situation.knowledge.is_static, predicates_in(body.condition))
            )
            condition, body = (
                (body.condition, body.consequence) if fixed and isinstance(body, Imply) else (And(), body)
            )
            for binding in situation.bindings(part.variables, condition, {}, most=None):
                yield from goal_parts(situation, substitute(body, binding))
        elif isinstance(part, Atom) and (
            definition := _universal_definition(situation.knowledge.domain, part)
        ):
            yield from goal_parts(situation, definition)
        else:
            yield part


def _universal_definition(domain: Domain, atom: Atom) -> Formula | None:
    """What a derived atom stands for, if it is just a name for a `forall` over basic facts."""
    match [rule for rule in domain.rules if rule.head.predicate == atom.predicate]:
        case [rule] if isinstance(rule.body, Forall) and predicates_in(rule.body).isdisjoint(domain.derived):
            binding = unify(rule.head, goal_of(atom, {}))
            return None if binding is None else substitute(rule.body, binding)
    return None
