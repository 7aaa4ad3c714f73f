"""Goal-driven composition: a new skill for each goal that problem solving achieves."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from relagent.learners.skills.model.knowledge import Knowledge, key_of
from relagent.learners.skills.model.program import Literal, Primitive, Skill, goal_of
from relagent.logic.formulas import Atom, Formula, Not, conjuncts, free_variables, substitute
from relagent.planning.ways import Way


def from_skill_chaining(
    knowledge: Knowledge, primitive: Primitive, effect: Literal, first: Skill | None
) -> Skill:
    """`first` achieved the primitive's start condition, unless that held. Its own start is inherited."""
    start_concept = knowledge.start_of[primitive.name]
    if first is None or start_concept is None:
        return knowledge.direct(primitive, effect)
    own = primitive.call.args
    names = dict(zip(goal_of(first.head, {}).fact[1:], goal_of(start_concept, {}).fact[1:], strict=True))
    inherited = (substitute(part, names) for part in first.start if set(free_variables(part)) <= names.keys())
    start = tuple(part for part in inherited if set(free_variables(part)) <= set(own))
    return Skill(effect, primitive.parameters, start, (start_concept,), primitive.call)


def from_concept_chaining(way: Way, achieved: Sequence[Formula]) -> Skill:
    """The parts that had to be achieved become subgoals, and those that held throughout the start condition.

    A part that was achieved twice takes its later place, as something else had undone it.
    """
    last = list(reversed(dict.fromkeys(reversed(achieved))))
    subgoals = tuple(part for part in last if isinstance(part, Atom | Not))
    return Skill(way.head, way.variables, tuple(part for part in way.parts if part not in last), subgoals)


def remember(knowledge: Knowledge, skill: Skill) -> Skill:
    """Adds a skill unless the program has it already. Returns the program's own."""
    skill = replace(skill, start=tuple(part for whole in skill.start for part in conjuncts(whole)))
    if skill in (known := knowledge.own_skills(key_of(skill.head))):
        return known[known.index(skill)]
    knowledge.set_skills([*knowledge.program.skills, skill])
    return skill
