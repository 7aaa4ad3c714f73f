"""Learning from a finished plan, by explaining it with the goal stack that means-ends would have had."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence

from relagent.agents.beliefs import goal_facts
from relagent.learners.skills.learning.composition import from_concept_chaining, from_skill_chaining
from relagent.learners.skills.learning.experience import Experience, Use
from relagent.learners.skills.model.knowledge import Knowledge
from relagent.learners.skills.model.program import Binding, Goal, Skill, goal_of, unify
from relagent.logic.evaluator import Table
from relagent.logic.formulas import And, Formula, Variable
from relagent.pddl.model import Problem, Step
from relagent.planning.replay import changes_along, states_after
from relagent.planning.task import Task

_DEEPEST = 60


class PlanExplainer:
    """States are numbered from 0, and step n leads to state n."""

    def __init__(
        self, knowledge: Knowledge, experience: Experience, problem: Problem, plan: Sequence[Step]
    ) -> None:
        self._knowledge, self._experience, self._plan = knowledge, experience, plan
        self._task = Task(knowledge.domain, problem)
        self._states = list(states_after(self._task, changes_along(self._task, plan)))
        self._model = self._task.model(self._states)

    def learn(self, goals: Iterable[Goal], begin: int) -> None:
        """Composes skills from the steps after state `begin` that made each goal hold for good."""
        self._in_turn(goals, begin, len(self._plan), _DEEPEST)

    def _in_turn(self, goals: Iterable[Goal], begin: int, end: int, depth: int) -> list[Goal]:
        """Explains the goals that had to be achieved, each from the one before it. Gives their order."""
        risen = {goal: self._rise(goal, end) for goal in goals}
        order = sorted((goal for goal, time in risen.items() if begin < time <= end), key=risen.__getitem__)
        for goal in order:
            if risen[goal] > begin:
                self._explain(goal, begin, risen[goal], depth)
            begin = risen[goal]
        return order

    def _rise(self, goal: Goal, end: int) -> int:
        """The first state from which the goal holds without a break until `end`."""
        return (~self._model.holds(goal.literal) & (2 << end) - 1).bit_length()

    def _explain(self, goal: Goal, begin: int, end: int, depth: int) -> Skill | None:
        knowledge = self._knowledge
        if depth == 0:
            return None
        for way in knowledge.ways.get(goal.fact[0], ()) if goal.wanted else ():
            for binding in self._bindings(way.variables, And(way.parts), unify(way.head, goal), end):
                parts = {goal_of(part, binding): part for part in way.parts if knowledge.is_achievable(part)}
                if order := self._in_turn(parts, begin, end, depth - 1):
                    return self._learn(
                        from_concept_chaining(way, [parts[each] for each in order]), binding, begin
                    )
        self._in_turn(self._counterexamples(goal, begin), begin, end, depth - 1)
        step = self._plan[end - 1]
        for primitive, effect in knowledge.achievers_of(goal):
            action = primitive.actions[0][1]
            given = unify(action, Goal((step.action, *step.args[: len(action.args)])))  # less any :vars
            given = given if given is None else unify(effect, goal, given)
            for binding in self._bindings(primitive.parameters, primitive.start, given, end - 1):
                start, first = knowledge.start_of[primitive.name], None
                if start and (ready := self._rise(goal_of(start, binding), end - 1)) > begin:
                    first = self._explain(goal_of(start, binding), begin, ready, depth - 1)
                skill = from_skill_chaining(knowledge, primitive, effect, first)
                return self._learn(skill, binding, begin if first else end - 1)
        return None

    def _counterexamples(self, goal: Goal, begin: int) -> Iterator[Goal]:
        """What had to be achieved for a `forall` or a negated concept, which need no skill of their own."""
        for skill in self._knowledge.counterexample_skills(goal):
            for binding in self._bindings(
                skill.variables, And(skill.start), unify(skill.head, goal), begin, None
            ):
                yield goal_of(skill.subgoals[0], binding)

    def _bindings(
        self,
        variables: Sequence[Variable],
        condition: Formula,
        given: Binding | None,
        state: int,
        most: int | None = 1,
    ) -> list[Binding]:
        if given is None:
            return []
        unknown = [variable for variable in variables if variable.name not in given]
        table = self._model.solve(
            condition, Table(tuple(given), {tuple(given.values()): 1 << state}), unknown
        )
        return [dict(zip(table.columns, row, strict=True)) for row in sorted(table.rows)[:most]]

    def _learn(self, skill: Skill, binding: Binding, state: int) -> Skill:
        facts = self._states[state].union(self._task.static, goal_facts(self._task.problem.goal))
        return self._experience.worked(Use(skill, binding, facts))
