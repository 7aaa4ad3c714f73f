"""What is done when the skills stop short of a goal: means-ends first, then the complete search."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from itertools import islice
from math import inf
from random import Random
from typing import NamedTuple

from relagent.learners.skills.interpreter.agenda import GoalAgenda
from relagent.learners.skills.interpreter.chooser import Chooser
from relagent.learners.skills.learning.experience import Experience
from relagent.learners.skills.learning.explanation import PlanExplainer
from relagent.learners.skills.model.actors import Actor, InModel
from relagent.learners.skills.model.program import Goal
from relagent.learners.skills.solver.execution import Execution, execute, execute_otherwise
from relagent.learners.skills.solver.means_ends import MeansEnds
from relagent.learners.skills.solver.searching import Found, Searcher
from relagent.learners.skills.solver.settings import Settings
from relagent.logic.formulas import Formula

# Some 20,000 units of work take a second.
_WORK_FOR_STALLS = 10_000  # for one, and for all beyond half the work that the skills have done
_WORK_TO_LEARN = 20_000  # for means-ends on one goal, and as much again for the search
_PROVISOS_TRIED = 8


class Impasse(NamedTuple):
    goal: Goal
    protected: set[Goal]
    chooser: Chooser
    begin: int  # the steps taken before the skills began on this goal
    run: Execution  # what they did

    @property
    def wanted(self) -> list[Formula]:
        return [goal.literal for goal in (self.goal, *sorted(self.protected))]


class ImpasseSolver:
    """For one problem. It counts its `calls`. It uses the complete search once it is given a `searcher`."""

    def __init__(self, experience: Experience | None, settings: Settings, random: Random) -> None:
        self.calls = 0
        self.searcher: Searcher | None = None
        self._experience, self._settings, self._random = experience, settings, random
        self._on_stalls = self._on_searches = 0  # work

    @property
    def searches(self) -> int:
        return self.searcher.count if self.searcher else 0

    def resolve(self, actor: Actor, impasse: Impasse) -> bool:
        """Whether the goal was reached."""
        self.calls += 1
        if not isinstance(actor, InModel):
            solver = MeansEnds(actor, impasse.chooser, self._experience, self._random)
            return solver.solve(impasse.goal, impasse.protected, self._settings.depth)
        if self._experience:
            return self._in_model(actor, impasse, self._teach)
        return self._unstall(actor, impasse) or self._search_past(actor, impasse)

    def search_whole(self, actor: InModel, agenda: GoalAgenda) -> bool:
        """For all goals at once: from where the agent stands, or else from the start."""
        assert self.searcher
        work = _WORK_TO_LEARN if self._experience else inf
        found = self.searcher.from_here(agenda.parts, work) if actor.steps else None
        return self._take(actor, found or self.searcher.from_start(), agenda.goals, agenda.parts)

    def _unstall(self, actor: InModel, impasse: Impasse) -> bool:
        """Other choices of objects, then means-ends, for so long only that the search is not starved."""
        solved, before = False, actor.budget.work
        by_skills = before - self._on_stalls - self._on_searches
        work = _WORK_FOR_STALLS + min(by_skills // 2 - self._on_stalls, 0)
        with actor.budget.allowance(work if self.searcher else inf):
            run = execute_otherwise(actor, impasse.goal, impasse.protected, impasse.begin, impasse.run)
            solved = run.achieved or (
                not self._settings.planner and self._in_model(actor, impasse, self._means_ends)
            )
        self._on_stalls += actor.budget.work - before
        return solved

    def _search_past(self, actor: InModel, impasse: Impasse) -> bool:
        if not self.searcher:
            return False
        before = actor.budget.work
        actor.go_back(impasse.begin)
        found = self.searcher.catch_up(before - 2 * self._on_searches) or self.searcher.from_here(
            impasse.wanted
        )
        solved = self._take(actor, found, [impasse.goal], impasse.wanted)
        self._on_searches += actor.budget.work - before
        return solved

    def _in_model(self, actor: InModel, impasse: Impasse, solve: Callable[[InModel, Impasse], bool]) -> bool:
        """Goes on from where the skills stopped; failing that, from where they began, and blames them."""
        if impasse.run.skill and not impasse.run.looped and solve(actor, impasse):
            return True
        actor.go_back(impasse.begin)
        if not solve(actor, impasse):
            return False
        if self._experience:
            _blame(actor, impasse, self._experience)
        return True

    def _teach(self, actor: InModel, impasse: Impasse) -> bool:
        if not self.searcher:
            return self._means_ends(actor, impasse)
        begin, skills = len(actor.steps), actor.knowledge.program.skills
        with actor.budget.allowance(_WORK_TO_LEARN):
            if self._means_ends(actor, impasse):
                return True
        actor.go_back(begin)
        actor.knowledge.set_skills(skills)
        found = self.searcher.from_here(impasse.wanted, _WORK_TO_LEARN)
        return self._take(actor, found, [impasse.goal], impasse.wanted)

    def _means_ends(self, actor: InModel, impasse: Impasse) -> bool:
        """Shallow attempts come first, as they teach the plainest skills."""
        begin, skills = len(actor.steps), actor.knowledge.program.skills
        for attempt in range(1, self._settings.attempts + 1):
            solver = MeansEnds(actor, impasse.chooser, self._experience, self._random)
            with actor.cycles.allowance(self._settings.cycles):
                if solver.solve(impasse.goal, impasse.protected, min(4 * attempt, self._settings.depth)):
                    return True
                if not solver.was_cut and attempt > 2:
                    break
                continue
            actor.go_back(begin)  # the cycles ran out in the middle of a branch
            actor.knowledge.set_skills(skills)
        return False

    def _take(
        self, actor: InModel, found: Found | None, goals: Sequence[Goal], wanted: Sequence[Formula]
    ) -> bool:
        """The steps are taken, and it is learned how they achieve the `goals`."""
        if found is None:
            return False
        begin, steps = found
        if self._experience and self.searcher and self._settings.planner:
            actor.go_back(begin)
            steps = self.searcher.shortened(steps, wanted)
        actor.redo(begin, steps)
        if self._experience:
            PlanExplainer(actor.knowledge, self._experience, actor.problem, actor.steps).learn(goals, begin)
        return True


def _blame(actor: InModel, impasse: Impasse, experience: Experience) -> None:
    """Specialises a skill on the path that chose the failed run's first step away from the solution.

    A narrower start condition is kept only if the skills then reach the goal.
    """
    right, knowledge = actor.steps[impasse.begin :], actor.knowledge
    wrong = (path for (step, path), own in zip(impasse.run.moves, right, strict=False) if step != own)
    if (culprits := next(wrong, None)) is None:
        return
    skills, works = knowledge.program.skills, False
    for narrowed in islice(experience.narrowings(culprits), _PROVISOS_TRIED):
        try:
            knowledge.set_skills(narrowed)
            actor.go_back(impasse.begin)
            works = execute(actor, impasse.chooser, impasse.goal, impasse.protected, None).achieved
        finally:  # also at the time limit and on Ctrl-C, after which the program is saved
            if not works:
                knowledge.set_skills(skills)
        if works:
            break
    actor.redo(impasse.begin, right)
