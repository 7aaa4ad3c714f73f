"""The work on one problem: skills first, means-ends at an impasse, and in a model a complete search last.

`_all_goals` is the loop of Choi and Langley (2005): execute, and solve what that leaves. `in_world` runs it
as they do. `in_model` goes past them: it can start again, to test and tune what was just learned.
"""

from __future__ import annotations

import time
from contextlib import suppress
from dataclasses import replace
from functools import partial
from random import Random

from relagent.agents.protocols import Environment
from relagent.learners.skills.interpreter.agenda import Agenda
from relagent.learners.skills.interpreter.detours import Detours
from relagent.learners.skills.interpreter.effort import HASTY
from relagent.learners.skills.learning.experience import Experience
from relagent.learners.skills.learning.tuning import Outcome, Tuner
from relagent.learners.skills.model.actors import (
    Actor,
    Clock,
    EndedError,
    InModel,
    InWorld,
    OutOfCyclesError,
    OutOfTimeError,
)
from relagent.learners.skills.model.knowledge import Knowledge
from relagent.learners.skills.solver.execution import execute
from relagent.learners.skills.solver.impasses import Impasse, ImpasseSolver
from relagent.learners.skills.solver.settings import Settings
from relagent.pddl.model import Problem, Step

_REPEATS = 3


class Pursuit:
    """`steps` is the best plan so far, and stands if the time runs out. To learn, it needs `experience`."""

    def __init__(
        self,
        knowledge: Knowledge,
        experience: Experience | None,
        tuner: Tuner | None,
        settings: Settings,
        random: Random,
    ) -> None:
        self.steps: list[Step] | None = None
        self.stuck_on = ""
        self.impasses = ImpasseSolver(experience, settings, random)
        self._knowledge, self._experience, self._tuner = knowledge, experience, tuner
        self._settings, self._random = settings, random
        self._reordered = False

    def in_world(self, environment: Environment, problem: Problem, seed: int, clock: Clock) -> None:
        """An attempt that fails or runs out of cycles starts over, with what it has learned.

        Skills alone would only repeat themselves, so they have one attempt with the cycles of all.
        """
        attempts, cycles = self._settings.attempts, self._settings.cycles
        for limit in [cycles] * attempts if self._settings.means_ends else [cycles * attempts]:
            clock.last_cycle = clock.cycles + limit
            actor = InWorld(self._knowledge, environment, seed, problem, clock)
            with suppress(OutOfCyclesError, EndedError):
                self._all_goals(actor, Agenda(actor))
            if actor.now.solved:
                self.steps = actor.steps
                return

    def in_model(self, actor: InModel) -> None:
        agenda = Agenda(actor)
        solved = self._attempt(actor, agenda)
        if self._tuner and (not solved or self.impasses.calls) and self._mend(actor, agenda, self._tuner):
            actor.go_back(0)
            agenda.reorder()
            self._attempt(actor, agenda)
        if self.steps is None and self._settings.search:
            if self.impasses.search_whole(actor, agenda):
                self.steps = actor.without_loops()
            else:
                self.stuck_on += "; the problem has no solution"
        if self._experience and self.steps:
            self._repeat(actor, agenda)
        if self._tuner and self.steps:
            self._tuner.take_chances(self._detours.found, partial(self._rehearse, actor.clock.deadline))

    def _all_goals(self, actor: Actor, agenda: Agenda, hasty: bool = False) -> bool:
        """Whether the task's goal holds in the end."""
        self._detours, seen = Detours(actor, agenda, asks_goals=not hasty), set[int | None]()
        while (goal := agenda.nearest()) is not None:
            self.stuck_on = str(goal)
            if actor.key is not None and actor.key in seen:
                return False
            seen.add(actor.key)
            held = [goal for goal in agenda.goals if actor.holds(goal)] if self._experience else []
            begin, protected = len(actor.steps), set(agenda.achieved())
            run = execute(actor, agenda.chooser, goal, protected, self._experience, detour=self._detours)
            at_impasse = not run.achieved and self._settings.means_ends
            if at_impasse and not self.impasses.resolve(
                actor, Impasse(goal, protected, agenda.chooser, begin, run)
            ):
                return False
            if actor.holds(goal):
                if self._experience:
                    self._experience.confirm(actor)
                self._reordered |= bool(held) and agenda.note(goal, held)
            elif len(actor.steps) == begin or run.looped:
                return False
        unmet = [part for part in agenda.others if not actor.model.holds(part)]
        self.stuck_on = str(unmet[0]) if unmet else ""
        return not unmet

    def _attempt(self, actor: InModel, agenda: Agenda) -> bool:
        if solved := self._all_goals(actor, agenda):
            self.steps = actor.without_loops()
        return solved

    def _repeat(self, actor: InModel, agenda: Agenda) -> None:
        """What has just been learned is tried from the start. That fills gaps, and may shorten the plan."""
        impasses, known = 0, -1
        for _ in range(_REPEATS):
            solved, skills = self.impasses.calls + self.impasses.searches, len(self._knowledge.program.skills)
            has_learned = solved > impasses and skills > known
            if not (has_learned or self._reordered):
                break
            impasses, known, self._reordered = solved, skills, False
            actor.go_back(0)
            if self._all_goals(actor, agenda) and self.steps:
                self.steps = min(self.steps, actor.without_loops(), key=len)

    def _mend(self, actor: InModel, agenda: Agenda, tuner: Tuner) -> bool:
        """In half of the time that is left, as the problem itself is still to be solved."""
        now = time.monotonic()
        rehearse = partial(self._rehearse, now + (actor.clock.deadline - now) / 2)
        try:
            return not rehearse(actor.problem).solved and tuner.mend(agenda.goals, rehearse)
        except OutOfTimeError:
            return False

    def _rehearse(self, deadline: float, problem: Problem) -> Outcome:
        """From the skills alone, as hastily as in a large task."""
        actor = InModel(self._knowledge, problem, Clock(deadline))
        alone = Pursuit(self._knowledge, None, None, replace(self._settings, means_ends=False), self._random)
        return Outcome(alone._all_goals(actor, Agenda(actor, HASTY), hasty=True), len(actor.steps))
