"""What is done when the skills stop short of a goal: means-ends first, then a short complete search."""

from __future__ import annotations

from collections.abc import Sequence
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
from relagent.learners.skills.solver.settings import Settings
from relagent.logic.formulas import And, Formula
from relagent.planning.best_first_search import best_first_search

_FEW_STATES = 2000  # for a search that is not the last resort
# Some 20,000 units of work take a second.
_WORK_FOR_STALLS = 100_000  # in one problem, so that poor skills do not starve the complete search
_PROVISOS_TRIED = 8


class Impasse(NamedTuple):
    goal: Goal
    protected: set[Goal]
    chooser: Chooser
    begin: int  # the steps taken before the skills began on this goal
    run: Execution  # what they did


class ImpasseSolver:
    """For one problem. It counts its `calls` and its complete `searches`."""

    def __init__(self, experience: Experience | None, settings: Settings, random: Random) -> None:
        self.calls = self.searches = 0
        self._experience, self._settings, self._random = experience, settings, random
        self._work_for_stalls = _WORK_FOR_STALLS if settings.search else inf

    def resolve(self, actor: Actor, impasse: Impasse) -> bool:
        """Whether the goal was reached."""
        if not isinstance(actor, InModel):
            self.calls += 1
            solver = MeansEnds(actor, impasse.chooser, self._experience, self._random)
            return solver.solve(impasse.goal, impasse.protected, self._settings.depth)
        return self._in_model(actor, impasse) if self._experience else self._without_learning(actor, impasse)

    def search_whole(self, actor: InModel, agenda: GoalAgenda) -> bool:
        """For all goals at once: briefly from where the agent stands, then without limit from the start."""
        if actor.steps and self._search(actor, agenda.goals, agenda.others, _FEW_STATES):
            return True
        actor.go_back(0)
        return self._search(actor, agenda.goals, agenda.others, inf)

    def _without_learning(self, actor: InModel, impasse: Impasse) -> bool:
        solved, before = False, actor.budget.work
        with actor.budget.allowance(self._work_for_stalls):
            run = execute_otherwise(actor, impasse.goal, impasse.protected, impasse.begin, impasse.run)
            solved = run.achieved or self._in_model(actor, impasse)
        self._work_for_stalls -= actor.budget.work - before
        return solved

    def _in_model(self, actor: InModel, impasse: Impasse) -> bool:
        """Goes on from where the skills stopped; failing that, from where they began, and blames them."""
        self.calls += 1
        if impasse.run.skill and not impasse.run.looped and self._solve(actor, impasse):
            return True
        actor.go_back(impasse.begin)
        if not self._solve(actor, impasse):
            return False
        if self._experience:
            _blame(actor, impasse, self._experience)
        return True

    def _solve(self, actor: InModel, impasse: Impasse) -> bool:
        if self._means_ends(actor, impasse):
            return True
        kept = [goal.literal for goal in sorted(impasse.protected)]
        return self._settings.search and self._search(actor, [impasse.goal], kept, _FEW_STATES)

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

    def _search(
        self, actor: InModel, goals: Sequence[Goal], others: Sequence[Formula], most_states: float
    ) -> bool:
        """The steps that it finds are taken, and it is learned how they achieve the `goals`."""
        self.searches += 1
        state = frozenset(actor.facts).difference(actor.task.static)
        wanted = And((*(goal.literal for goal in goals), *others))
        if (found := best_first_search(actor.task, state, wanted, actor.budget, most_states)) is None:
            return False
        begin = len(actor.steps)
        for step in found:
            actor.do(step)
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
