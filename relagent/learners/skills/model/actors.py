"""Where problem solving happens: in a model of the world, which can go back, or in the world itself."""

from __future__ import annotations

from collections.abc import Sequence

from relagent.agents.protocols import Environment, Percept, UnavailableActionError
from relagent.budget import Budget
from relagent.learners.skills.model.belief_state import BeliefState
from relagent.learners.skills.model.knowledge import Knowledge
from relagent.pddl.model import Problem, Step
from relagent.planning.task import Change


class EndedError(Exception):
    """The world has ended the episode."""


class _Actor(BeliefState):
    cycles: Budget  # a cycle is one action, or one step of the problem solver

    def tick(self) -> None:
        self.cycles.spend(1)
        self.budget.spend(1)


class InModel(_Actor):
    """`steps` leads from the initial state to this one, and holds nothing that was taken back."""

    can_go_back = True

    def __init__(self, knowledge: Knowledge, problem: Problem, budget: Budget, cycles: Budget) -> None:
        self.cycles = cycles
        self.facts = set(problem.init)
        self.steps: list[Step] = []
        self.keys = [0]  # of the state before each step, and of this one
        self._changes: list[Change] = []
        super().__init__(knowledge, problem, Percept(self.facts, problem.function_values), budget)

    def do(self, step: Step) -> None:
        self.budget.spend(1)
        change = self.task.change(self.task.firings(step, self.model))
        adds = tuple(fact for fact in change.adds if fact not in self.facts)
        change = Change(adds, tuple(fact for fact in change.deletes if fact in self.facts), change.cost)
        self.steps.append(step)
        self._changes.append(change)
        self._make(change)
        self.keys.append(self._key)

    def go_back(self, steps: int) -> None:
        """To the state after so many steps."""
        while len(self.steps) > steps:
            change = self._changes.pop()
            del self.steps[-1], self.keys[-1]
            self._make(Change(change.deletes, change.adds, 0))

    def redo(self, begin: int, steps: Sequence[Step]) -> None:
        """These take the place of all that was done after so many steps."""
        self.go_back(begin)
        for step in steps:
            self.do(step)

    def without_loops(self) -> list[Step]:
        last = {key: number for number, key in enumerate(self.keys)}
        plan, number = [], last[self.keys[0]]
        while number < len(self.steps):
            plan.append(self.steps[number])
            number = last[self.keys[number + 1]]
        return plan

    def _make(self, change: Change) -> None:
        self.facts.difference_update(change.deletes)
        self.facts.update(change.adds)
        self.perceive(Percept(self.facts, self.problem.function_values, change))


class InWorld(_Actor):
    """One episode. What is done stays done."""

    can_go_back = False

    def __init__(
        self,
        knowledge: Knowledge,
        environment: Environment,
        seed: int,
        task: Problem,
        budget: Budget,
        cycles: Budget,
    ) -> None:
        self.cycles = cycles
        self.steps: list[Step] = []
        self._environment = environment
        self.now = environment.reset(seed, task)
        super().__init__(knowledge, environment.problem, self.now.percept, budget)

    @property
    def key(self) -> None:
        """The paper's agent knows no state again."""

    def do(self, step: Step) -> None:
        if self.now.ended:
            raise EndedError
        try:
            self.now = self._environment.step(step)
        except UnavailableActionError:
            raise EndedError from None
        self.steps.append(step)
        self.perceive(self.now.percept)

    def go_back(self, steps: int) -> None:
        """Nothing can be taken back."""


Actor = InModel | InWorld
