"""A short plan as a macro, by explanation-based generalisation (Mitchell et al. 1986).

Each argument of each step is a variable of its own, unless one step gives another what it needs. So an object
that plays two parts by chance does not have to play both.
"""

from __future__ import annotations

from collections.abc import Sequence

from relagent.learners.skills.model.actors import InModel
from relagent.learners.skills.model.program import Goal, Macro, goal_of, unify
from relagent.logic.formulas import (
    Atom,
    Formula,
    Variable,
    fresh_name,
    is_variable,
    substitute,
)
from relagent.pddl.model import Step


class _Terms:
    """Variables that each stand for one use of an object, and which of them must be equal."""

    def __init__(self) -> None:
        self.objects: dict[str, str] = {}
        self._stems: dict[str, str] = {}
        self._same: dict[str, str] = {}

    def new(self, objects: Sequence[str], parameters: Sequence[Variable]) -> tuple[str, ...]:
        own = tuple(f"?{len(self.objects) + at}" for at in range(len(objects)))
        self.objects.update(zip(own, objects, strict=True))
        self._stems.update(zip(own, (parameter.name for parameter in parameters), strict=True))
        return own

    def equate(self, one: Sequence[str], other: Sequence[str]) -> None:
        for pair in zip(one, other, strict=True):
            kept, lost = sorted(map(self._root, pair), key=is_variable)  # a constant stays
            if kept != lost:
                self._same[lost] = kept

    def names(self) -> dict[str, str]:
        """In the order of their making, so macros that end alike look alike."""
        names: dict[str, str] = {}
        for term, stem in self._stems.items():
            root = self._root(term)
            names.setdefault(root, fresh_name(stem, names.values()) if is_variable(root) else root)
        return {term: names[self._root(term)] for term in self._stems}

    def _root(self, term: str) -> str:
        return self._root(self._same[term]) if term in self._same else term


def macro_from(actor: InModel, goals: Sequence[Goal], plan: Sequence[Step]) -> Macro:
    """For a plan from where the actor stands. Several goals must have the same first object."""
    knowledge, begin, terms = actor.knowledge, len(actor.steps), _Terms()
    heads = [
        Goal((name, *terms.new(args, knowledge.domain.predicates[name])), wanted).literal
        for (name, *args), wanted in goals
    ]
    subjects = [goal_of(head, {}).fact[1:2] for head in heads]
    for subject in subjects:
        terms.equate(subject, subjects[0])
    needs, calls = list[Formula](heads), []
    actor.redo(begin, plan)
    for at in reversed(range(len(plan))):
        actor.go_back(begin + at)
        taken = _call(actor, plan[at], [goal_of(need, terms.objects) for need in needs])
        primitive = knowledge.primitives[taken.predicate]
        calls.append(call := Atom(taken.predicate, terms.new(taken.args, primitive.parameters)))
        effects = {goal_of(effect, terms.objects): effect for effect in knowledge.sure_effects(call)}
        for need in needs:
            if effect := effects.get(goal_of(need, terms.objects)):
                terms.equate(goal_of(need, {}).fact[1:], goal_of(effect, {}).fact[1:])
        needs = [need for need in needs if goal_of(need, terms.objects) not in effects]
        needs += (substitute(part, primitive.binding(call.args)) for part in primitive.needs)
    names = terms.names()
    steps = (Atom(call.predicate, goal_of(call, names).fact[1:]) for call in reversed(calls))
    return Macro(tuple(goal_of(head, names).literal for head in heads), tuple(steps))


def _call(actor: InModel, step: Step, needs: Sequence[Goal]) -> Atom:
    """The step's action, or the conditional effect of it that gives something which is needed."""
    for need in (need for need in needs if not actor.holds(need)):
        for primitive, effect in actor.knowledge.achievers_of(need):
            action, taken = primitive.actions[0][1], Goal((step.action, *step.args))
            given = None if primitive.name == step.action else unify(action, taken)
            if given is not None and (given := unify(effect, need, given)) is not None:
                for binding in actor.bindings(primitive.parameters, primitive.start, given):
                    return Atom(primitive.name, goal_of(primitive.call, binding).fact[1:])
    return Atom(step.action, step.args)
