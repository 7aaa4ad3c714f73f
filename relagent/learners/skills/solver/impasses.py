"""What is done when the skills stop short of a goal: means-ends first, then a short complete search."""

from __future__ import annotations

import time
from collections.abc import Sequence
from itertools import islice
from math import inf
from random import Random
from typing import NamedTuple

from relagent.learners.skills.interpreter.agenda import Agenda
from relagent.learners.skills.interpreter.chooser import Chooser
from relagent.learners.skills.learning.experience import Experience
from relagent.learners.skills.learning.explanation import Observation
from relagent.learners.skills.model.actors import Actor, InModel, OutOfCyclesError, OutOfTimeError
from relagent.learners.skills.model.program import Goal
from relagent.learners.skills.solver.complete_search import complete_search
from relagent.learners.skills.solver.execution import Run, execute, execute_otherwise
from relagent.learners.skills.solver.means_ends import MeansEnds
from relagent.learners.skills.solver.settings import Settings
from relagent.logic.formulas import Formula

_FEW_STATES = 2000  # for a search that is not the last resort
_FOR_STALLS = 0.3  # of the time limit
_PROVISOS_TRIED = 8


class Impasse(NamedTuple):
    goal: Goal
    protected: set[Goal]
    chooser: Chooser
    begin: int  # the steps taken before the skills began on this goal
    run: Run  # what they did


class ImpasseSolver:
    """For one problem. It counts its `calls` and its complete `searches`."""

    def __init__(self, experience: Experience | None, settings: Settings, random: Random) -> None:
        self.calls = self.searches = 0
        self._experience, self._settings, self._random = experience, settings, random
        self._time_for_stalls = (settings.time_limit or inf) * (_FOR_STALLS if settings.search else 1)

    def resolve(self, actor: Actor, impasse: Impasse) -> bool:
        """Whether the goal was reached."""
        if not isinstance(actor, InModel):
            self.calls += 1
            solver = MeansEnds(actor, impasse.chooser, self._experience, self._random)
            return solver.solve(impasse.goal, impasse.protected, self._settings.depth)
        return self._in_model(actor, impasse) if self._experience else self._without_learning(actor, impasse)

    def search_whole(self, actor: InModel, agenda: Agenda) -> bool:
        """For all goals at once: briefly from where the agent stands, then without limit from the start."""
        if actor.steps and self._search(actor, agenda.goals, (), agenda.others, _FEW_STATES):
            return True
        actor.go_back(0)
        return self._search(actor, agenda.goals, (), agenda.others, inf)

    def _without_learning(self, actor: InModel, impasse: Impasse) -> bool:
        """Stalls get a share of the time, so that poor skills do not starve the complete search."""
        clock, start = actor.clock, time.monotonic()
        deadline, clock.deadline = clock.deadline, min(clock.deadline, start + self._time_for_stalls)
        try:
            run = execute_otherwise(actor, impasse.goal, impasse.protected, impasse.begin, impasse.run)
            return run.achieved or self._in_model(actor, impasse)
        except OutOfTimeError:
            if time.monotonic() > deadline:
                raise
            return False
        finally:
            clock.deadline = deadline
            self._time_for_stalls -= time.monotonic() - start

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
        kept = sorted(impasse.protected)
        return self._settings.search and self._search(actor, [impasse.goal], kept, (), _FEW_STATES)

    def _means_ends(self, actor: InModel, impasse: Impasse) -> bool:
        """Shallow attempts come first, as they teach the plainest skills."""
        clock, begin, skills = actor.clock, len(actor.steps), actor.knowledge.program.skills
        for attempt in range(1, self._settings.attempts + 1):
            solver = MeansEnds(actor, impasse.chooser, self._experience, self._random)
            clock.last_cycle = clock.cycles + self._settings.cycles
            try:
                if solver.solve(impasse.goal, impasse.protected, min(4 * attempt, self._settings.depth)):
                    return True
                if not solver.was_cut and attempt > 2:
                    break
            except OutOfCyclesError:
                actor.go_back(begin)
                actor.knowledge.set_skills(skills)
            finally:
                clock.last_cycle = inf
        return False

    def _search(
        self,
        actor: InModel,
        goals: Sequence[Goal],
        kept: Sequence[Goal],
        others: Sequence[Formula],
        most_states: float,
    ) -> bool:
        """The steps that it finds are taken, and it is learned how they achieve the `goals`."""
        self.searches += 1
        if (found := complete_search(actor, [*goals, *kept], others, most_states)) is None:
            return False
        begin = len(actor.steps)
        for step in found:
            actor.do(step)
        if self._experience:
            Observation(actor.knowledge, self._experience, actor.problem, actor.steps).learn(goals, begin)
        return True


def _blame(actor: InModel, impasse: Impasse, experience: Experience) -> None:
    """The fault lies where the failed run first parted from the one that worked.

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
