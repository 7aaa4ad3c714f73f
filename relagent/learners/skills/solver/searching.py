"""The complete searches for one problem, by the built-in search or by an outside planner."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from math import inf
from typing import TYPE_CHECKING, NamedTuple

from relagent.budget import Budget
from relagent.learners.skills.interpreter.goal_parts import goal_parts
from relagent.learners.skills.model.actors import InModel
from relagent.logic.formulas import And, Formula, State
from relagent.pddl.model import Domain, Step

if TYPE_CHECKING:  # they load numpy, which skills that work never need
    from relagent.planning.best_first_search import Search
    from relagent.planning.outside_planner import OutsidePlanner
    from relagent.planning.state_spaces import StateSpace

# Some 20,000 units of work take a second.
_TURN = 2_000
_EVEN_WORK = 20_000  # after so much, a search from a stall gets a third of what the one from the start does
_PLANNER_SHARE = 0.2  # of the time limit, for all its calls but the last
_FIRST_SHARE = 0.7
_PLANNER_SECONDS = 12.0  # for those, without a limit


class Found(NamedTuple):
    begin: int  # the actor's steps that it keeps
    steps: list[Step]


class Searcher:
    """`count` is the number of searches begun to solve it, so without those for practice."""

    def __init__(self, domain: Domain, actor: InModel, planner: OutsidePlanner | None) -> None:
        self.count = 0
        self.spare: list[Step] | None = None  # a plan from the start that the built-in search did not find
        self._domain, self._actor, self._planner = domain, actor, planner
        self._is_secured = False
        self._whole: Search | None = None
        limit = actor.budget.seconds
        self._planner_seconds = _PLANNER_SECONDS if limit == inf else _PLANNER_SHARE * limit

    @cached_property
    def _goal(self) -> list[Formula]:
        return list(goal_parts(self._actor, self._actor.problem.goal))

    @cached_property
    def space(self) -> StateSpace:
        from relagent.planning.state_spaces import state_space

        actor = self._actor
        return state_space(actor.task, actor.task.initial, self._goal, actor.budget)

    @property
    def plan(self) -> list[Step] | None:
        """The best from the start so far, which stands if the time runs out."""
        return self._whole.plan if self._whole and self._whole.plan is not None else self.spare

    def briefly(self, goal: Sequence[Formula], work: float) -> list[Step] | None:
        """The built-in search from where the actor stands."""
        search = self._search(self._state(), goal)
        search.run(work)
        return search.plan

    def from_here(self, goal: Sequence[Formula], work: float = inf) -> Found | None:
        """For some parts of the goal. With no bound on `work`, the search from the start takes turns with it
        and may answer first: the skills may have led to a dead end, and must not starve that search."""
        begin = len(self._actor.steps)
        self.count += not self._planner
        if self._planner or work < inf:
            steps = self._ask_in_passing(self._planner, goal) if self._planner else self.briefly(goal, work)
            return None if steps is None else Found(begin, steps)
        search = self._search(self._state(), goal)
        while search.plan is None and not search.is_over:
            search.run(_TURN if search.work < _EVEN_WORK else _TURN // 3)
            if search.plan is None and self._run_whole(_TURN):
                return self.from_start()
        return None if search.plan is None else Found(begin, search.plan)

    def catch_up(self, work: float) -> Found | None:
        """A turn for the built-in search from the start, as skills that stall may also be slow."""
        return self.from_start() if not self._planner and self._run_whole(work) else None

    def from_start(self) -> Found | None:
        """For the whole goal, with all the time that is left. None if there is no plan."""
        if not self._planner:
            self._run_whole(inf)
        elif not self._is_secured:
            self.secure(1.0)
        return None if self.plan is None else Found(0, self.plan)

    def secure(self, share: float = _FIRST_SHARE) -> None:
        """The planner's plan for the whole problem, in a share of the time left."""
        assert self._planner
        budget, self.count = self._actor.budget, self.count + 1
        seconds = None if budget.seconds == inf else share * budget.left
        if plan := self._planner.plan(self._domain, self._actor.problem, seconds):
            self.spare, self._is_secured = list(plan.steps), True
        budget.spend()

    def shortened(self, steps: Sequence[Step], goal: Sequence[Formula]) -> list[Step]:
        """Steps from where the actor stands, less those that the goal does not need."""
        from relagent.planning.action_elimination import shortened

        return shortened(self.space, self._state(), steps, goal)

    def _run_whole(self, work: float) -> bool:
        """Whether the search from the start has an answer."""
        self.count += self._whole is None
        self._whole = self._whole or self._search(self._actor.task.initial, self._goal)
        self._whole.run(work)
        return self._whole.is_over or self._whole.plan is not None

    def _state(self) -> State:
        return frozenset(self._actor.facts).difference(self._actor.task.static)

    def _search(self, start: State, goal: Sequence[Formula]) -> Search:
        from relagent.planning.best_first_search import Search

        return Search(self.space, start, goal)

    def _ask_in_passing(self, planner: OutsidePlanner, goal: Sequence[Formula]) -> list[Step] | None:
        if self._planner_seconds <= 0:
            return None
        self.count += 1
        actor, clock = self._actor, Budget()
        problem = replace(actor.problem, init=tuple(sorted(actor.facts)), goal=And(tuple(goal)))
        plan = planner.plan(self._domain, problem, min(self._planner_seconds, actor.budget.left))
        self._planner_seconds -= clock.elapsed
        return None if plan is None else list(plan.steps)
