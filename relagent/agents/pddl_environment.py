"""Any PDDL domain with its problems, as an environment."""

from __future__ import annotations

from collections.abc import Sequence

from relagent.agents.goal_watch import GoalWatch
from relagent.agents.protocols import Percept, Transition, UnavailableActionError
from relagent.errors import InputError
from relagent.logic.program import Program
from relagent.pddl.model import Domain, Problem, Step
from relagent.planning.task import Change, Task, World, size_class


class PddlEnvironment:
    """A PDDL domain as a world, with reward 1 at the goal. A step costs about as much as it changes.

    A simulator with a PDDL model is a subclass that overrides `task_for`.
    """

    has_model = True
    deterministic = True

    def __init__(self, domain: Domain, problems: Sequence[Problem] = ()) -> None:
        self.domain = domain
        self.problems = problems
        self._world: World | None = None
        self._programs: dict[int, Program] = {}

    @property
    def world(self) -> World:
        if self._world is None:
            raise RuntimeError("the environment has not been reset")
        return self._world

    @property
    def problem(self) -> Problem:
        return self.world.task.problem

    def task_for(self, seed: int) -> Problem:
        if not self.problems:
            raise InputError(f"no problem was given for the domain '{self.domain.name}'")
        return self.problems[seed % len(self.problems)]

    def reset(self, seed: int | None = None, task: Problem | None = None) -> Transition:
        problem = task or self.task_for(seed or 0)
        self._world = World(Task(self.domain, problem, self._programs.get(size_class(problem))))
        self._programs[size_class(problem)] = self._world.task.program
        self.facts = set(problem.init)
        self._goal = GoalWatch(self.domain, problem.goal, self.facts)
        return self._transition(None)

    def actions(self) -> Sequence[Step]:
        return self.world.applicable()

    def step(self, action: Step) -> Transition:
        world, task = self.world, self.world.task
        if misfit := task.misfit(action):
            raise UnavailableActionError(misfit)
        if not world.model.holds(task.action(action).precondition, task.binding(action)):
            reason, _ = task.obstacle(action, world.model)
            raise UnavailableActionError(
                f"{action} cannot be done: {reason}"
                if reason
                else f"the precondition of {action} does not hold"
            )
        change = world.apply(action)
        self.facts.difference_update(change.deletes)
        self.facts.update(change.adds)
        self._goal.note(change)
        return self._transition(change)

    def _transition(self, change: Change | None) -> Transition:
        solved = self._goal.holds(self.world.model)
        percept = Percept(self.facts, self.problem.function_values, change)
        return Transition(percept, float(solved and change is not None), solved, solved)
