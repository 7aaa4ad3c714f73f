"""Running lists of stages on the training problems. What a stage proposes in a state is worked out once."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from relagent.agents.beliefs import Beliefs, Programs
from relagent.agents.policy import Firing
from relagent.budget import Budget
from relagent.ilp.paths import Distances
from relagent.learners.imitation.regression.operators import Operators
from relagent.learners.imitation.regression.stages import Stage
from relagent.logic.evaluator import Model
from relagent.logic.formulas import State, conjuncts
from relagent.pddl.model import Problem, Step
from relagent.planning.task import Task

_UNSOLVED = 10.0  # a solved problem costs its steps over the teacher's
_STEPS_PER_TEACHER_STEP, _SPARE_STEPS = 4, 20
_WORK_OF_A_QUERY, _WORK_OF_A_STATE, _ROWS_IN_A_UNIT = 2, 3, 30


@dataclass(frozen=True)
class Rollout:
    cost: float
    fired: tuple[int, ...]  # the numbers of the stages, step by step
    stuck_in: State | None  # None if it reached the goal
    cycle: tuple[int, ...] = ()  # the stages of its loop, if it ended in one


class Library:
    """Stages by number, ready to fire."""

    def __init__(self, operators: Operators) -> None:
        self.operators = operators
        self.stages: list[Stage] = []
        self.firings: list[list[Firing]] = []
        self.programs: Programs = {}
        self._numbers: dict[Stage, int] = {}

    def number(self, stage: Stage) -> int:
        if stage not in self._numbers:
            rules, concept = stage.rules(self.operators, "nearer:")
            concepts = [concept] if concept else []
            self.firings.append([Firing.of(rule, self.operators.domain, concepts) for rule in rules])
            self._numbers[stage] = len(self.stages)
            self.stages.append(stage)
        return self._numbers[stage]


class Trial:
    """One problem, with all that has been worked out about its states."""

    def __init__(self, library: Library, problem: Problem, teacher_steps: int, budget: Budget) -> None:
        domain = library.operators.domain
        self.task = Task(domain, problem)
        self._library, self._teacher_steps, self._budget = library, teacher_steps, budget
        self._beliefs = Beliefs(domain, problem, library.operators.concepts, programs=library.programs)
        self._model, self._here = self._beliefs.revise(problem.init, ()), self.task.initial
        self._distances = Distances()
        self._solved: dict[State, bool] = {}
        self._steps: dict[tuple[State, int], Step] = {}
        self._results: dict[State, dict[int, State | None]] = {}

    def run(self, policy: Sequence[int]) -> Rollout:
        state, goal = self.task.initial, self.task.problem.goal
        seen: dict[State, int] = {}
        fired: list[int] = []
        while state not in seen and len(seen) < _STEPS_PER_TEACHER_STEP * self._teacher_steps + _SPARE_STEPS:
            self._budget.spend(1)
            if state not in self._solved:
                self._solved[state], self._results[state] = bool(self._at(state).holds(goal)), {}
            if self._solved[state]:
                return Rollout(len(fired) / self._teacher_steps, tuple(fired), None)
            seen[state], results = len(fired), self._results[state]
            for number in policy:
                if number not in results:
                    results[number] = self._result(state, number)
                if (after := results[number]) is not None:
                    break
            else:
                del seen[state]
                break
            fired.append(number)
            state = after
        # Part of the goal is better than none, which gives the search a slope to start on.
        parts, model = conjuncts(goal), self._at(state)
        cost = 2 * _UNSOLVED - _UNSOLVED * sum(map(model.holds, parts)) / max(len(parts), 1)
        return Rollout(cost, tuple(fired), state, tuple(fired[seen.get(state, len(fired)) :]))

    def steps(self, rollout: Rollout) -> list[Step]:
        state, steps = self.task.initial, []
        for number in rollout.fired:
            steps.append(self._steps[state, number])
            state = self._results[state][number] or frozenset()
        return steps

    def _result(self, state: State, number: int) -> State | None:
        model = self._at(state)
        for firing in self._library.firings[number]:
            before, rows = model.work, firing.options(model, self._distances)
            self._budget.spend(_WORK_OF_A_QUERY + (model.work - before) // _ROWS_IN_A_UNIT)
            if rows:
                step = self._steps[state, number] = Step(firing.rule.action.predicate, rows[0])
                return self.task.change(self.task.firings(step, model)).applied_to(state)
        return None

    def _at(self, state: State) -> Model:
        if state is not self._here:
            self._budget.spend(_WORK_OF_A_STATE)
            adds, deletes = sorted(state - self._here), sorted(self._here - state)
            self._model, self._here = self._beliefs.revise(adds, deletes), state
            self._distances.forget(self._model, {fact[0] for fact in (*adds, *deletes)})
        return self._model
