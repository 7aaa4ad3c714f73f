"""How two domains differ: a short plan that one accepts and the other refuses."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import count
from random import Random

from relagent.budget import Budget, CutShort, until_cut_short
from relagent.learners.repair.evidence.runs import Runs
from relagent.learners.repair.questions.comparison import Aspect, Contrast, Difference, behaviour
from relagent.learners.repair.questions.exploration import Steps, explore
from relagent.logic.formulas import TRUE, Atom, Formula, predicates_in
from relagent.pddl.model import Domain, Plan, Problem, Step
from relagent.planning.best_first_search import best_first_search
from relagent.planning.replay import Failure, proper_steps, replay, states_along
from relagent.planning.task import Task

DEFAULT_TIME_LIMIT = 30.0
_FIRST_WIDTH, _FIRST_DEPTH = 16, 8
_MOST_WIDTH, _MOST_DEPTH = 256, 128
_STATES_TO_THE_GOAL = 2000


@dataclass(frozen=True)
class Witness:
    """The domain of the number `accepted_by` accepts the plan, and the other has the `failure`.

    The problem is one of those given. It has another goal if `own_goal` is false.
    """

    problem: Problem
    plan: Plan
    accepted_by: int
    failure: Failure
    own_goal: bool


@dataclass(frozen=True)
class DomainDiff:
    """With no witness, the domains agree in the `states` that were tried; `complete` if those are all."""

    witness: Witness | None
    states: int
    complete: bool = False
    cut_short: CutShort | None = None


def diff(
    first: Domain,
    second: Domain,
    problems: Sequence[Problem],
    *,
    time_limit: float | None = None,
    seed: int = 0,
) -> DomainDiff:
    """Look for a short plan that one domain accepts and the other refuses, in the states that problems reach.

    The search ends at a witness, when all states have been compared, or at the limit, by default 30 seconds.
    """
    search = _Search(first, second, problems, Budget(time_limit or DEFAULT_TIME_LIMIT), Random(seed))
    cut_short = until_cut_short(search.run)
    complete = not (search.witness or cut_short)
    return DomainDiff(
        search.witness, sum(search.states.values()), complete, None if search.witness else cut_short
    )


class _Search:
    def __init__(
        self, first: Domain, second: Domain, problems: Sequence[Problem], budget: Budget, random: Random
    ) -> None:
        self.witness: Witness | None = None
        self.states: dict[int, int] = {}
        self._waiting = {
            n: (Task(first, problem), Task(second, problem)) for n, problem in enumerate(problems)
        }
        self._asked = sorted({name for problem in problems for name in predicates_in(problem.goal)})
        self._budget, self._random = budget, random

    def run(self) -> None:
        """Wider and deeper in each round."""
        for doubling in (2 ** min(number, 8) for number in count()):
            width, depth = (
                min(_FIRST_WIDTH * doubling, _MOST_WIDTH),
                min(_FIRST_DEPTH * doubling, _MOST_DEPTH),
            )
            for number, tasks in list(self._waiting.items()):
                plans, complete = explore(tasks, [()], width, depth, self._random, self._budget)
                self.states[number] = max(len(plans), self.states.get(number, 0))
                if found := self._difference(tasks, plans):
                    self._show(tasks, *found)
                    return
                if complete:
                    del self._waiting[number]
            if not self._waiting:
                return

    def _difference(self, tasks: Sequence[Task], plans: Sequence[Steps]) -> tuple[Steps, Difference] | None:
        # Past a step that is no action of the second domain there is nothing to compare.
        plans = [tuple(proper_steps(tasks[1], steps)) for steps in plans]
        runs = [Runs(task, plans) for task in tasks]
        first, second = (behaviour(own.task, own.replayed(own.task.program), self._asked) for own in runs)
        found = Contrast(runs[0], first, {key: second.get(key, {}) for key in first | second}).differences()
        nearest = min(
            found, key=lambda d: (d.aspect is Aspect.ATOM, len(runs[0].steps_to(d.state))), default=None
        )
        return nearest and (runs[0].steps_to(nearest.state), nearest)

    def _show(self, tasks: Sequence[Task], steps: Steps, difference: Difference) -> None:
        number, problem = int(not difference.holds), tasks[0].problem
        goal: Formula = (
            problem.goal if difference.aspect is Aspect.GOAL else Atom(difference.name, difference.args)
        )
        if difference.aspect is Aspect.STEP:
            steps, goal = (*steps, Step(difference.name, difference.args)), TRUE
        asked = [Task(task.domain, replace(problem, goal=goal), task.program) for task in tasks]
        self._note(asked, steps, number, goal is problem.goal)
        # Steps that do not matter go, one or two at a time, from the last.
        for end in reversed(range(1, len(steps) + 1)):
            for shorter in ((*steps[: end - n], *steps[end:]) for n in (2, 1) if n <= end):
                self._budget.spend()
                if len(shorter) < len(steps) and self._note(asked, shorter, number, goal is problem.goal):
                    steps = shorter
                    break
        # A plan for the user's own goal can be checked with `validate` as it is.
        task = tasks[number]
        rest = best_first_search(
            task, states_along(task, steps)[-1], problem.goal, self._budget, _STATES_TO_THE_GOAL
        )
        if rest is not None:
            self._note(tasks, (*steps, *rest), number, own_goal=True)

    def _note(self, tasks: Sequence[Task], steps: Steps, number: int, own_goal: bool) -> bool:
        plan = Plan(steps)
        if replay(tasks[number], plan).valid and (failure := replay(tasks[1 - number], plan).failure):
            self.witness = Witness(tasks[0].problem, plan, number, failure, own_goal)
            return True
        return False
