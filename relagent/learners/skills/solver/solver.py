"""Solving one problem after another with a program, which may grow. Every plan is validated."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import dataclass, replace
from random import Random

from relagent.agents.policy import Policy
from relagent.agents.protocols import Environment
from relagent.budget import Budget, OutOfTimeError
from relagent.errors import InputError
from relagent.learners.skills.learning.analogy import share_routes
from relagent.learners.skills.learning.experience import Experience
from relagent.learners.skills.learning.tuning import Tuner
from relagent.learners.skills.model.knowledge import Knowledge
from relagent.learners.skills.model.program import Skill, SkillProgram
from relagent.learners.skills.solver.imitating import better_policy
from relagent.learners.skills.solver.practice import MacroTrainer
from relagent.learners.skills.solver.pursuit import GoalPursuit
from relagent.learners.skills.solver.settings import Settings
from relagent.pddl.model import Attempt, Domain, Plan, Problem, Step
from relagent.planning.replay import replay
from relagent.planning.task import Task

__all__ = ["Settings", "Solution", "Solver"]

_WORK_OF_A_TRIAL = 40_000  # about two seconds
_CHECKING_SECONDS = 0.4  # past the time limit, for validating a plan


@dataclass(frozen=True)
class Solution:
    """What a `Solver` did on one problem: the steps if it was solved, the effort and the new skills."""

    problem: Problem
    steps: tuple[Step, ...] | None  # None if unsolved
    cycles: int
    solver_calls: int
    searches: int
    learned: tuple[Skill, ...]
    stuck_on: str = ""
    out_of_time: bool = False

    @property
    def solved(self) -> bool:
        return self.steps is not None


class Solver:
    """Solves problems from skills, and by search at an impasse. With `settings.learn`, the program grows."""

    def __init__(
        self, domain: Domain, program: SkillProgram, settings: Settings, has_model: bool = True
    ) -> None:
        self.settings = settings
        self.knowledge = Knowledge(domain, program, has_model)
        self._domain, self._in_model = domain, has_model and settings.in_model
        self._experience, self._tuner = Experience(self.knowledge), Tuner(self.knowledge)
        self._plans: dict[object, Attempt] = {}  # one for each problem, a given one if there is one
        self._unused = 0.0  # of the time limits so far
        self._trainer = MacroTrainer(self.knowledge) if settings.learn and settings.search else None

    def solve(
        self, problem: Problem, environment: Environment | None = None, seed: int = 0, spent: float = 0.0
    ) -> Solution:
        """An environment is needed unless the problem is solved in the model.

        So many seconds of its time limit are `spent` already, as on reading it.
        """
        settings, known = self.settings, set(self.knowledge.program.skills)
        budget = Budget(settings.time_limit - spent if settings.time_limit else None)
        random = Random(f"{settings.seed} {seed} {problem.name}")
        experience, tuner = (self._experience, self._tuner) if settings.learn else (None, None)
        pursuit = GoalPursuit(self.knowledge, experience, tuner, settings, random, budget)
        if tuner:
            tuner.note(problem)
        self._experience.forget_pending()
        out_of_time = False
        try:
            if self._in_model:
                with budget.enforced():
                    pursuit.in_model(self._domain, problem, self._trainer)
            elif environment is not None:
                pursuit.in_world(environment, problem, seed)
        except OutOfTimeError:
            if pursuit.steps is None and (searcher := pursuit.impasses.searcher) and searcher.plan:
                pursuit.steps, searcher.count = searcher.plan, searcher.count or 1
            out_of_time = pursuit.steps is None
        if settings.learn and self.knowledge.has_model:
            share_routes(self.knowledge)
        try:
            with Budget(budget.left + _CHECKING_SECONDS).enforced():
                steps, stuck_on = self._validated(problem, pursuit)
        except OutOfTimeError:
            steps, stuck_on, out_of_time = None, "", True
        if settings.learn and steps:
            self._plans.setdefault((problem.init, problem.goal), Attempt(problem, Plan(steps)))
        self._unused += budget.left
        learned = tuple(skill for skill in self.knowledge.program.skills if skill not in known)
        calls, searches = pursuit.impasses.calls, pursuit.impasses.searches
        return Solution(problem, steps, pursuit.cycles.work, calls, searches, learned, stuck_on, out_of_time)

    def conclude(self) -> None:
        """After the last problem: a policy where the skills fail, in the time that was left unused."""
        program, budget = self.knowledge.program, Budget(self._unused)
        if program.policy or not (self._trainer and self._in_model):
            return

        def fails(problem: Problem, policy: Policy | None) -> bool:
            knowledge = Knowledge(self._domain, replace(program, policy=policy))
            alone = GoalPursuit(
                knowledge, None, None, Settings(means_ends=False, search=False), Random(0), budget
            )
            with budget.allowance(_WORK_OF_A_TRIAL):
                alone.in_model(self._domain, problem)
            return alone.steps is None

        with suppress(OutOfTimeError), budget.enforced():
            program.policy = better_policy(self._domain, list(self._plans.values()), fails, budget)

    def study(self, attempt: Attempt) -> None:
        """Learns skills from a plan, for as long as one problem may take. An invalid one is an error."""
        if failure := replay(Task(self._domain, attempt.problem), attempt.plan).failure:
            name = attempt.plan.path or f"the plan for '{attempt.problem.name}'"
            raise InputError(f"cannot learn from {name}, which fails at {failure}")
        budget = Budget(self.settings.time_limit or None)
        pursuit = GoalPursuit(self.knowledge, self._experience, None, self.settings, Random(0), budget)
        with suppress(OutOfTimeError), budget.enforced():
            pursuit.study(self._domain, attempt)
        self._plans[attempt.problem.init, attempt.problem.goal] = attempt
        share_routes(self.knowledge)

    def _validated(self, problem: Problem, pursuit: GoalPursuit) -> tuple[tuple[Step, ...] | None, str]:
        """The plan, or else why there is none. One that was carried out in the world needs no check."""
        if pursuit.steps is None:
            return None, pursuit.stuck_on
        steps = tuple(pursuit.steps)
        if self._in_model and (failure := replay(Task(self._domain, problem), Plan(steps)).failure):
            return None, f"the plan found fails at {failure}"
        return steps, ""
