"""A program as an HDDL domain: a task for each kind of goal, and a method for each skill.

A method that does not end in an action with its goal as an effect ends in its own task again. That is the
interpreter's "until the goal holds", and it makes every decomposition end with the goal true.
"""

from __future__ import annotations

from collections.abc import Sequence

from relagent.agents.exports.hddl_conditions import refusal
from relagent.agents.exports.hddl_writer import HddlWriter, check_model
from relagent.learners.skills.interpreter.agent import SkillAgent
from relagent.learners.skills.model.knowledge import Key, key_of
from relagent.learners.skills.model.program import Goal, Literal, Skill, goal_of
from relagent.logic.formulas import (
    EQUALS,
    Atom,
    Formula,
    Variable,
    fresh_name,
    is_variable,
    negate,
    substitute,
)
from relagent.pddl.conditions import Scope, widened


def skills_hddl(agent: SkillAgent) -> str:
    check_model(agent.domain)
    if primitives := agent.program.primitives:
        raise refusal(f"HDDL has no durative skills, such as the primitive '{primitives[0].name}'")
    return _Hierarchy(agent).text()


class _Hierarchy:
    def __init__(self, agent: SkillAgent) -> None:
        self._knowledge, domain = agent.knowledge, agent.knowledge.domain
        self._domain, self._writer = domain, HddlWriter(domain)
        literals = [literal for skill in agent.program.skills for literal in (skill.head, *skill.subgoals)]
        literals += (effect for pairs in self._knowledge.achievers.values() for _, effect in pairs)
        self._arities = {key_of(literal): len(goal_of(literal, {}).fact) - 1 for literal in literals}
        # A negative goal holds of an object of the wrong type, which matters only if a skill asks for it.
        self._loosely_typed = {
            key_of(literal)
            for skill in agent.program.skills
            for literal in (skill.head, *skill.subgoals)
            if not self._fits(literal, widened({}, skill.variables))
        }
        self._tasks = {
            (name, wanted): self._writer.task(
                f"achieve-{'' if wanted else 'not-'}{name}", self._parameters((name, wanted))
            )
            for name, wanted in self._arities
        }

    def text(self) -> str:
        for key in self._tasks:
            self._methods(key)
        return self._writer.text()

    def _fits(self, literal: Literal, scope: Scope) -> bool:
        name, *terms = goal_of(literal, {}).fact
        return all(
            self._domain.is_subtype(self._writer.expander.types_of(term, scope), declared.types)
            for term, declared in zip(terms, self._domain.predicates[name], strict=True)
        )

    def _parameters(self, key: Key) -> list[Variable]:
        """A task takes any object. Its methods have the types."""
        return [Variable(f"?x{number}") for number in range(1, self._arities[key] + 1)]

    def _methods(self, key: Key) -> None:
        task, parameters = self._tasks[key], self._parameters(key)
        declared = self._domain.predicates[key[0]]
        if key[0] not in self._knowledge.derived if key[1] else key not in self._loosely_typed:
            typed = zip(parameters, declared, strict=True)
            parameters = [Variable(p.name, d.types) if len(d.types) == 1 else p for p, d in typed]
        goal = Goal((key[0], *(parameter.name for parameter in parameters)), key[1])
        self._writer.method(f"{task}-done", parameters, self._task_call(goal.literal), [goal.literal], [])
        for number, skill in enumerate(self._knowledge.skills_for(goal), 1):
            self._skill_method(f"{task}-{number}", skill)

    def _skill_method(self, name: str, skill: Skill) -> None:
        """There is none if no objects have the types that both the skill and its action ask for."""
        variables = {variable.name: variable for variable in skill.variables}
        steps, achieves = list(map(self._task_call, skill.subgoals)), False
        if skill.primitive:
            primitive = self._knowledge.primitives[skill.primitive.predicate]
            terms = primitive.binding(skill.primitive.args)
            for parameter in primitive.parameters:
                own = variables.get(terms[parameter.name])
                if own and not self._domain.is_subtype(own.types, parameter.types):
                    if not self._domain.is_subtype(parameter.types, own.types):
                        return
                    variables[own.name] = Variable(own.name, parameter.types)
            steps.append(substitute(primitive.actions[0][1], terms))
            effects = self._knowledge.effects_of(skill.primitive)
            achieves = primitive.name in self._domain.actions and skill.head in effects
        if not achieves:
            steps.append(self._task_call(skill.head))
        self._method(name, skill, variables, steps)

    def _method(
        self, name: str, skill: Skill, variables: dict[str, Variable], steps: Sequence[Formula]
    ) -> None:
        """The task of a method takes distinct variables only, so a repeat or a constant gets an alias."""
        goal, conditions = goal_of(skill.head, {}), [negate(skill.head), *skill.start, *skill.provided]
        args: list[str] = []
        for term in goal.fact[1:]:
            if term in args or not is_variable(term):
                alias = fresh_name("?same", variables)
                variables[alias] = Variable(
                    alias, self._writer.expander.types_of(term, widened({}, [*variables.values()]))
                )
                conditions.append(Atom(EQUALS, (alias, term)))
                term = alias
            args.append(term)
        head = Goal((goal.fact[0], *args), goal.wanted).literal
        self._writer.method(name, [*variables.values()], self._task_call(head), conditions, steps, skill.head)

    def _task_call(self, literal: Literal) -> Formula:
        return Atom(self._tasks[key_of(literal)], goal_of(literal, {}).fact[1:])
