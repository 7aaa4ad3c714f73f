"""The work on one problem: skills first, means-ends at an impasse, and in a model a complete search last."""

from __future__ import annotations

import time
from collections.abc import Sequence
from contextlib import suppress
from functools import partial
from itertools import islice
from math import inf
from random import Random

from relagent.agents.protocols import Environment
from relagent.learners.skills.acting import (
    Actor,
    Clock,
    EndedError,
    InModel,
    InWorld,
    OutOfCyclesError,
    OutOfTimeError,
)
from relagent.learners.skills.agenda import Agenda
from relagent.learners.skills.detours import Detours
from relagent.learners.skills.effort import HASTY
from relagent.learners.skills.execution import Run, execute, execute_otherwise
from relagent.learners.skills.experience import Experience
from relagent.learners.skills.knowledge import Knowledge
from relagent.learners.skills.means_ends import MeansEnds
from relagent.learners.skills.observation import Observation
from relagent.learners.skills.program import Goal
from relagent.learners.skills.search import search
from relagent.learners.skills.settings import Settings
from relagent.learners.skills.tuning import Outcome, Tuner
from relagent.pddl.model import Problem, Step

_STATES_FOR_ONE_GOAL = 2000
_FOR_STALLS = 0.3  # of the time limit
_REHEARSALS = 3
_PROVISOS_TRIED = 8


class Pursuit:
    def __init__(
        self,
        knowledge: Knowledge,
        experience: Experience | None,
        tuner: Tuner | None,
        settings: Settings,
        random: Random,
    ) -> None:
        self.steps: list[Step] | None = None
        self.calls = self.searches = 0
        self.stuck_on = ""
        self._knowledge, self._experience, self._settings, self._random = (
            knowledge,
            experience,
            settings,
            random,
        )
        self._tuner = tuner
        self._time_for_stalls = (settings.time_limit or inf) * (_FOR_STALLS if settings.search else 1)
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
                self._all_goals(actor, Agenda(actor), self._settings.means_ends)
            if actor.now.solved:
                self.steps = actor.steps
                return

    def in_model(self, actor: InModel) -> None:
        agenda = Agenda(actor)
        solved = self._all_goals(actor, agenda, self._settings.means_ends)
        if self._tuner and (not solved or self.calls) and self._mend(actor, agenda, self._tuner):
            before = actor.without_loops() if solved else None
            actor.go_back(0)
            agenda.reorder()
            solved, self.steps = self._all_goals(actor, agenda, self._settings.means_ends), before
        if solved:
            self.steps = actor.without_loops()
        elif self._settings.search and self.steps is None:
            self._search_whole(actor, agenda)
        # What has just been learned is tried from the start. That fills its gaps, and may shorten the plan.
        seen, known = 0, -1
        for _ in range(_REHEARSALS if self._experience and self.steps else 0):
            is_new = self.calls + self.searches > seen and len(self._knowledge.program.skills) > known
            if not (is_new or self._reordered):
                break
            known = len(self._knowledge.program.skills)
            seen, self._reordered = self.calls + self.searches, False
            actor.go_back(0)
            if self._all_goals(actor, agenda, self._settings.means_ends) and self.steps:
                self.steps = min(self.steps, actor.without_loops(), key=len)
        if self._tuner and self.steps:
            self._tuner.take_chances(self._detours.found, partial(self._rehearse, actor.clock.deadline))

    def _mend(self, actor: InModel, agenda: Agenda, tuner: Tuner) -> bool:
        """In half of the time that is left, as the problem itself is still to be solved."""
        now = time.monotonic()
        rehearse = partial(self._rehearse, now + (actor.clock.deadline - now) / 2)
        try:
            return not rehearse(actor.problem).solved and tuner.mend(agenda.goals, rehearse)
        except OutOfTimeError:
            return False

    def _rehearse(self, deadline: float, problem: Problem) -> Outcome:
        actor = InModel(self._knowledge, problem, Clock(deadline))
        alone = Pursuit(self._knowledge, None, None, self._settings, self._random)
        solved = alone._all_goals(actor, Agenda(actor, HASTY), may_solve=False, hasty=True)
        return Outcome(solved, len(actor.steps))

    def _all_goals(self, actor: Actor, agenda: Agenda, may_solve: bool, hasty: bool = False) -> bool:
        detours, seen = Detours(actor, agenda, asks_goals=not hasty), set[int | None]()
        self._chooser, self._detours = agenda.chooser, detours
        while (goal := agenda.nearest()) is not None:
            self.stuck_on = str(goal)
            if actor.key is not None and actor.key in seen:
                return False
            seen.add(actor.key)
            held = [goal for goal in agenda.goals if actor.holds(goal)] if self._experience else []
            begin, protected = len(actor.steps), set(agenda.achieved())
            run = execute(actor, self._chooser, goal, protected, self._experience, detour=detours)
            if not run.achieved and may_solve and not self._when_stalled(actor, goal, protected, begin, run):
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

    def _when_stalled(self, actor: Actor, goal: Goal, protected: set[Goal], begin: int, run: Run) -> bool:
        """Stalls get a share of the time, so that poor skills do not starve the complete search."""
        if self._experience or not isinstance(actor, InModel):
            return self._at_impasse(actor, goal, protected, begin, run)
        clock, start = actor.clock, time.monotonic()
        deadline, clock.deadline = clock.deadline, min(clock.deadline, start + self._time_for_stalls)
        try:
            run = execute_otherwise(actor, goal, protected, begin, run)
            return run.achieved or self._at_impasse(actor, goal, protected, begin, run)
        except OutOfTimeError:
            if time.monotonic() > deadline:
                raise
            return False
        finally:
            clock.deadline = deadline
            self._time_for_stalls -= time.monotonic() - start

    def _at_impasse(self, actor: Actor, goal: Goal, protected: set[Goal], begin: int, run: Run) -> bool:
        """Goes on from where the skills stopped; failing that, from where they began, and blames them."""
        self.calls += 1
        if not isinstance(actor, InModel):
            return MeansEnds(actor, self._chooser, self._experience, self._random).solve(
                goal, protected, self._settings.depth
            )
        if run.skill and not run.looped and self._solve_goal(actor, goal, protected):
            return True
        actor.go_back(begin)
        if not self._solve_goal(actor, goal, protected):
            return False
        self._blame(actor, goal, protected, begin, run)
        return True

    def _solve_goal(self, actor: InModel, goal: Goal, protected: set[Goal]) -> bool:
        if self._means_ends(actor, goal, protected):
            return True
        if not self._settings.search:
            return False
        self.searches += 1
        if (found := search(actor, [goal, *sorted(protected)], (), _STATES_FOR_ONE_GOAL)) is not None:
            self._adopt(actor, found, [goal])
        return found is not None

    def _means_ends(self, actor: InModel, goal: Goal, protected: set[Goal]) -> bool:
        """Shallow attempts come first, as they teach the plainest skills."""
        clock, begin, skills = actor.clock, len(actor.steps), self._knowledge.program.skills
        for attempt in range(1, self._settings.attempts + 1):
            solver, clock.last_cycle = (
                MeansEnds(actor, self._chooser, self._experience, self._random),
                clock.cycles + self._settings.cycles,
            )
            try:
                if solver.solve(goal, protected, min(4 * attempt, self._settings.depth)):
                    return True
                if not solver.was_cut and attempt > 2:
                    break
            except OutOfCyclesError:
                actor.go_back(begin)
                self._knowledge.set_skills(skills)
            finally:
                clock.last_cycle = inf
        return False

    def _search_whole(self, actor: InModel, agenda: Agenda) -> None:
        """Briefly from where the agent stands, then without limit from the start."""
        for most_states in (_STATES_FOR_ONE_GOAL, inf) if actor.steps else (inf,):
            if most_states == inf:
                actor.go_back(0)
            self.searches += 1
            if (found := search(actor, agenda.goals, agenda.others, most_states)) is not None:
                self._adopt(actor, found, agenda.goals)
                self.steps = actor.without_loops()
                return
        self.stuck_on += "; the problem has no solution"

    def _adopt(self, actor: InModel, found: Sequence[Step], goals: Sequence[Goal]) -> None:
        begin = len(actor.steps)
        for step in found:
            actor.do(step)
        if self._experience:
            Observation(self._knowledge, self._experience, actor.problem, actor.steps).learn(goals, begin)

    def _blame(self, actor: InModel, goal: Goal, protected: set[Goal], begin: int, run: Run) -> None:
        """The fault lies where the failed run first parted from the one that worked.

        A narrower start condition is kept only if the skills then reach the goal.
        """
        right, skills = actor.steps[begin:], self._knowledge.program.skills
        parted = next(
            (n for n, (move, step) in enumerate(zip(run.moves, right, strict=False)) if move[0] != step), None
        )
        if self._experience is None or parted is None:
            return
        for narrowed in islice(self._experience.narrowings(run.moves[parted][1]), _PROVISOS_TRIED):
            self._knowledge.set_skills(narrowed)
            actor.go_back(begin)
            if execute(actor, self._chooser, goal, protected, None).achieved:
                break
            self._knowledge.set_skills(skills)
        actor.go_back(begin)
        for step in right:
            actor.do(step)
