"""Copying skills between actions that differ only in static conditions, such as moves in four directions.

Small training problems may need a long route in some directions only, and then teach nothing for the others.
"""

from __future__ import annotations

from dataclasses import replace
from itertools import permutations

from relagent.learners.skills.learning.composition import from_skill_chaining, remember
from relagent.learners.skills.model.knowledge import Knowledge
from relagent.learners.skills.model.program import Goal, Primitive, Skill, goal_of
from relagent.logic.formulas import Formula, conjuncts, substitute


def share_routes(knowledge: Knowledge) -> None:
    """Primitives that differ only in the static links that they follow get each other's skills."""
    methods = (
        method for key in knowledge.achievers for method in knowledge.methods_for(Goal(key[:1], key[1]))
    )
    routes = (method.skill for method in methods if method.is_route and len(method.subgoals) == 1)
    travelled = {skill.primitive.predicate for skill in routes if skill.primitive}
    for name in sorted(travelled):
        _serve_each_effect(knowledge, knowledge.primitives[name])
    for one, other in permutations(knowledge.primitives.values(), 2):
        if one.name in travelled and _moves(knowledge, one) == _moves(knowledge, other):
            for skill in list(knowledge.program.skills):
                if (copy := _carried_over(knowledge, skill, one, other)) is not None:
                    remember(knowledge, copy)


def _serve_each_effect(knowledge: Knowledge, primitive: Primitive) -> None:
    """A way to get a primitive started serves each effect that the primitive has been used for."""
    skills = knowledge.program.skills
    used = [skill for skill in skills if skill.primitive == primitive.call and not skill.provided]
    for effect in dict.fromkeys(skill.head for skill in used if skill.head in primitive.effects):
        for first in (skill for skill in skills if skill.head == knowledge.start_of[primitive.name]):
            remember(knowledge, from_skill_chaining(knowledge, primitive, effect, first))


def _moves(knowledge: Knowledge, primitive: Primitive) -> object:
    """All of it but its static conditions and the names of its parameters."""
    names = {parameter.name: f"?{number}" for number, parameter in enumerate(primitive.parameters)}
    changing = set(conjuncts(primitive.start)) - set(conjuncts(knowledge.lasting_part(primitive)))
    parts = (frozenset(substitute(part, names) for part in own) for own in (changing, primitive.effects))
    return *parts, *(parameter.types for parameter in primitive.parameters)


def _carried_over(knowledge: Knowledge, skill: Skill, one: Primitive, other: Primitive) -> Skill | None:
    """None unless it is a skill for the first primitive or its start, in that primitive's own terms."""
    start, other_start = knowledge.start_of[one.name], knowledge.start_of[other.name]
    is_about = skill.head == start or skill.primitive == one.call
    if not (is_about and start and other_start) or skill.variables != one.parameters or skill.provided:
        return None
    names = dict(zip(one.call.args, other.call.args, strict=True))
    links = conjuncts(knowledge.lasting_part(one))

    def carried(literal: Formula) -> Formula:
        return other_start if literal == start else substitute(literal, names)

    kept = [carried(part) for part in skill.start if part not in links]
    return replace(
        skill,
        head=goal_of(carried(skill.head), {}).literal,
        variables=other.parameters,
        start=tuple(
            part
            for part in conjuncts(other.start)
            if part in kept or part in conjuncts(knowledge.lasting_part(other))
        ),
        subgoals=tuple(goal_of(carried(subgoal), {}).literal for subgoal in skill.subgoals),
        primitive=skill.primitive and other.call,
    )
