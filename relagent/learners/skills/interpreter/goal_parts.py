"""The goal of a task as the literals that skills can be about."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from itertools import chain
from math import prod

from relagent.learners.skills.model.belief_state import BeliefState
from relagent.learners.skills.model.knowledge import Key, Knowledge, key_of
from relagent.learners.skills.model.program import Binding, Goal, Literal, Primitive, goal_of, unify
from relagent.logic.formulas import (
    TRUE,
    And,
    Atom,
    Exists,
    Forall,
    Formula,
    Imply,
    Not,
    Or,
    atom_of,
    children,
    conjuncts,
    free_variables,
    predicates_in,
    substitute,
)
from relagent.pddl.model import Domain

_MOST_CASES = 20_000  # of an `exists`; one with more is left to the search


def goal_parts(situation: BeliefState, goal: Formula) -> Iterator[Formula]:
    """The conjuncts, with each `forall` spelt out over the objects that its unchanging conditions admit."""
    for part in conjuncts(goal):
        if isinstance(part, Forall):
            condition, body = _guarded(situation.knowledge, part.body)
            for binding in situation.bindings(part.variables, condition, {}, most=None):
                yield from goal_parts(situation, substitute(body, binding))
        elif isinstance(part, Atom) and (
            definition := _universal_definition(situation.knowledge.domain, part)
        ):
            yield from goal_parts(situation, definition)
        else:
            yield part


def way_to_meet(
    situation: BeliefState, formula: Formula, distance: Callable[[Goal], float]
) -> list[Goal] | None:
    """The nearest literals to achieve for a formula in negation normal form. None if it finds none."""
    if atom_of(formula):
        goal = goal_of(formula, {})
        if situation.holds(goal):
            return []
        return [goal] if situation.knowledge.is_achievable(formula) and situation.is_possible(goal) else None
    parts: Iterable[Formula] = children(formula)
    if isinstance(formula, Exists | Forall):
        if (cases := _cases(situation, formula)) is None:
            return None
        parts = (substitute(formula.body, binding) for binding in cases)
    ways = [way_to_meet(situation, part, distance) for part in parts]
    possible = [way for way in ways if way is not None]
    if isinstance(formula, Or | Exists):
        return min(possible, key=lambda way: sum(map(distance, way)), default=None)
    return list(dict.fromkeys(chain(*possible))) if len(possible) == len(ways) else None


def _cases(situation: BeliefState, formula: Exists | Forall) -> list[Binding] | None:
    """The counterexamples of a `forall`, or what could become a witness. None if those are too many."""
    if isinstance(formula, Forall):
        return situation.bindings(formula.variables, Not(formula.body), {}, most=None)
    if prod(len(situation.model.objects.of(v.types)) for v in formula.variables) > _MOST_CASES:
        return None
    fixed = And(tuple(filter(situation.knowledge.is_lasting, conjuncts(formula.body))))
    return situation.bindings(formula.variables, fixed, {}, most=None)


def kindred_goals(situation: BeliefState) -> dict[Goal, list[Goal]]:
    """Goals of different kinds with the same first object. A step for one of them often undoes another."""
    about: dict[str, list[Goal]] = {}
    for part in dict.fromkeys(goal_parts(situation, situation.problem.goal)):
        if (atom := atom_of(part)) and atom.args:
            about.setdefault(atom.args[0], []).append(goal_of(part, {}))
    groups = (goals for goals in about.values() if len({goal.fact[0] for goal in goals}) == len(goals) > 1)
    return {goal: goals for goals in groups for goal in goals}


def is_at_risk(knowledge: Knowledge, key: Key) -> bool:
    """Whether such a goal needs a fact that nothing restores, and that a step can use up in vain.

    A part is sawn only once, say, and that settles which wood it is of.
    """
    needs = [_one_time_needs(knowledge, *achiever) for achiever in knowledge.achievers.get(key, ())]
    return any(
        not any(
            key_of(effect) == key and set(free_variables(effect)) <= set(free_variables(loss))
            for effect in user.effects
        )
        for need in (set.intersection(*needs) if needs else ())
        for user, loss in knowledge.achievers_of(Goal(need.fact, not need.wanted))
    )


def _one_time_needs(knowledge: Knowledge, primitive: Primitive, effect: Literal) -> set[Goal]:
    """Those that the effect's arguments settle, which are named by their places."""
    places = {term: f"?{at}" for at, term in enumerate(goal_of(effect, {}).fact[1:])}
    return {
        goal_of(part, places)
        for part in primitive.needs
        if not knowledge.is_achievable(part) and places.keys() >= set(free_variables(part))
    }


def _guarded(knowledge: Knowledge, body: Formula) -> tuple[Formula, Formula]:
    """The unchanging condition of a `forall`, and what it asks for."""
    if isinstance(body, Imply) and knowledge.is_lasting(body.condition):
        return body.condition, body.consequence
    return TRUE, body


def _universal_definition(domain: Domain, atom: Atom) -> Formula | None:
    """What a derived atom stands for, if it is just a name for a `forall` over basic facts."""
    match [rule for rule in domain.rules if rule.head.predicate == atom.predicate]:
        case [rule] if isinstance(rule.body, Forall) and predicates_in(rule.body).isdisjoint(domain.derived):
            binding = unify(rule.head, goal_of(atom, {}))
            return None if binding is None else substitute(rule.body, binding)
    return None
