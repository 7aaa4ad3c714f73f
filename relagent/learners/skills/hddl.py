"""A program as an HDDL domain: a task for each kind of goal, and a method for each skill.

A method that does not end in an action with its goal as an effect ends in its own task again. That is the
interpreter's "until the goal holds", and it makes every decomposition end with the goal true.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace

from relagent.learners.skills.agent import SkillAgent
from relagent.learners.skills.hddl_conditions import Expander, check_declaration, refusal
from relagent.learners.skills.knowledge import Key, key_of
from relagent.learners.skills.program import Goal, Literal, Skill, goal_of
from relagent.logic.formulas import (
    EQUALS,
    And,
    Atom,
    Formula,
    Variable,
    fresh_name,
    is_variable,
    negate,
    substitute,
)
from relagent.pddl.conditions import widened
from relagent.pddl.layout import Block, after, aligned, declaration, filled, formula_block, hanging
from relagent.pddl.model import Action, Domain
from relagent.pddl.writer import domain_sections, typed_names

_REQUIREMENTS = (":hierarchy", ":method-preconditions", ":typing", ":adl")


def skills_hddl(agent: SkillAgent) -> str:
    if not agent.domain.models_actions:
        raise refusal(f"the domain '{agent.domain.name}' does not say what its actions do")
    for primitive in agent.program.primitives:
        raise refusal(f"HDDL has no durative skills, such as the primitive '{primitive.name}'")
    return _Hierarchy(agent).text()


class _Hierarchy:
    def __init__(self, agent: SkillAgent) -> None:
        self._knowledge, domain = agent.knowledge, agent.knowledge.domain
        self._domain, self._expander = domain, Expander(domain)
        self._taken = {*domain.predicates, *domain.types, *domain.constants, *domain.actions}
        for name, types in (*domain.types.items(), *domain.constants.items()):
            check_declaration(name, types)
        for name in (domain.name, *domain.predicates, *domain.actions):
            check_declaration(name)
        literals = [literal for skill in agent.program.skills for literal in (skill.head, *skill.subgoals)]
        literals += (effect for pairs in self._knowledge.achievers.values() for _, effect in pairs)
        self._arities = {key_of(literal): len(goal_of(literal, {}).fact) - 1 for literal in literals}
        self._tasks = {
            (name, wanted): self._new_name(f"achieve-{'' if wanted else 'not-'}{name}")
            for name, wanted in self._arities
        }

    def text(self) -> str:
        domain, expander = self._domain, self._expander
        methods = [line for key in self._tasks for block in self._methods(key) for line in ("", *block)]
        actions = domain_sections(Domain("", actions={n: self._action(a) for n, a in domain.actions.items()}))
        predicates = [[declaration(name, parameters)] for name, parameters in expander.predicates.items()]
        lines = [
            *aligned("(:requirements", [filled(_REQUIREMENTS, 17)]),
            *typed_names("(:types", domain.types),
            *typed_names("(:constants", domain.constants),
            *hanging("(:predicates", predicates),
            "",
            *(
                f"(:task {t} :parameters {declaration('', self._parameters(k))})"
                for k, t in self._tasks.items()
            ),
            *methods,
            *actions[actions.index("") :],
        ]
        notes = [
            f"; A problem lists in :init, as ({name} ...), the facts that the skills know as {own}."
            for own, name in expander.goal_predicates.items()
        ]
        return "\n".join([*notes, *hanging(f"(define (domain {domain.name})", [lines])]) + "\n"

    def _parameters(self, key: Key) -> list[Variable]:
        """A task takes any object. Its methods have the types."""
        return [Variable(f"?x{number}") for number in range(1, self._arities[key] + 1)]

    def _methods(self, key: Key) -> Iterator[Block]:
        task, parameters = self._tasks[key], self._parameters(key)
        declared = self._domain.predicates[key[0]]
        if key[1] and key[0] not in self._knowledge.derived:
            typed = zip(parameters, declared, strict=True)
            parameters = [Variable(p.name, d.types) if len(d.types) == 1 else p for p, d in typed]
        goal = Goal((key[0], *(parameter.name for parameter in parameters)), key[1])
        yield self._method(f"{task}-done", parameters, goal.literal, [goal.literal], [])
        for number, skill in enumerate(self._knowledge.skills_for(goal), 1):
            if (block := self._skill_method(f"{task}-{number}", skill)) is not None:
                yield block

    def _skill_method(self, name: str, skill: Skill) -> Block | None:
        """None if no objects have the types that both the skill and its action ask for."""
        variables = {variable.name: variable for variable in skill.variables}
        steps, achieves = list(map(self._task_call, skill.subgoals)), False
        if skill.primitive:
            primitive = self._knowledge.primitives[skill.primitive.predicate]
            terms = dict(zip((p.name for p in primitive.parameters), skill.primitive.args, strict=True))
            for parameter in primitive.parameters:
                own = variables.get(terms[parameter.name])
                if own and not self._domain.is_subtype(own.types, parameter.types):
                    if not self._domain.is_subtype(parameter.types, own.types):
                        return None
                    variables[own.name] = Variable(own.name, parameter.types)
            steps.append(substitute(primitive.actions[0][1], terms))
            effects = [substitute(effect, terms) for effect in primitive.effects]
            achieves = primitive.name in self._domain.actions and skill.head in effects
        if not achieves:
            steps.append(self._task_call(skill.head))
        # The task of a method takes distinct variables only.
        goal, conditions = goal_of(skill.head, {}), [negate(skill.head), *skill.start, *skill.provided]
        args: list[str] = []
        for term in goal.fact[1:]:
            if term in args or not is_variable(term):
                alias = fresh_name("?same", variables)
                variables[alias] = Variable(
                    alias, self._expander.types_of(term, widened({}, [*variables.values()]))
                )
                conditions.append(Atom(EQUALS, (alias, term)))
                term = alias
            args.append(term)
        head = Goal((goal.fact[0], *args), goal.wanted).literal
        return self._method(name, list(variables.values()), head, conditions, steps)

    def _method(
        self,
        name: str,
        variables: Sequence[Variable],
        head: Literal,
        conditions: Sequence[Formula],
        steps: Sequence[Formula],
    ) -> Block:
        for variable in variables:
            check_declaration(variable.name, variable.types)
        precondition = self._expander.expand(And(tuple(conditions)), widened({}, variables))
        fields = [
            [f":parameters {declaration('', variables)}"],
            [f":task {self._task_call(head)}"],
            after(":precondition", formula_block(precondition, 18)),
            after(":ordered-subtasks", formula_block(And(tuple(steps)), 22)) if steps else [],
        ]
        return hanging(f"(:method {self._new_name(name)}", fields)

    def _action(self, action: Action) -> Action:
        scope, effects = widened({}, action.parameters), []
        for variable in (*action.parameters, *(v for effect in action.effects for v in effect.variables)):
            check_declaration(variable.name, variable.types)
        for effect in action.effects:
            inner = widened(scope, effect.variables)
            self._expander.expand(And((*effect.adds, *effect.deletes)), inner)
            if effect.adds or effect.deletes:  # HDDL has no costs
                effects.append(
                    replace(effect, condition=self._expander.expand(effect.condition, inner), costs=())
                )
        precondition = self._expander.expand(action.precondition, scope)
        return replace(action, precondition=precondition, effects=tuple(effects))

    def _task_call(self, literal: Literal) -> Formula:
        return Atom(self._tasks[key_of(literal)], goal_of(literal, {}).fact[1:])

    def _new_name(self, name: str) -> str:
        self._taken.add(name := fresh_name(name, self._taken))
        return name
