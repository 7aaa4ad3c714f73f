"""The work on one problem: skills first, means-ends at an impasse, and in a model a complete search last.

`_all_goals` is the loop of Choi and Langley (2005): execute, and solve what that leaves. `in_world` runs it
as they do. `in_model` goes past them: it can start again, to test and tune what was just learned.
"""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from random import Random

from relagent.agents.protocols import Environment
from relagent.budget import Budget
from relagent.learners.skills.interpreter.agenda import GoalAgenda
from relagent.learners.skills.interpreter.chooser import HASTY
from relagent.learners.skills.interpreter.detours import Detours
from relagent.learners.skills.interpreter.opening import Opening
from relagent.learners.skills.interpreter.ruts import Ruts
from relagent.learners.skills.learning.experience import Experience
from relagent.learners.skills.learning.explanation import PlanExplainer
from relagent.learners.skills.learning.tuning import RehearsalResult, Tuner
from relagent.learners.skills.model.actors import Actor, EndedError, InModel, InWorld
from relagent.learners.skills.model.knowledge import Knowledge
from relagent.learners.skills.model.program import Macro
from relagent.learners.skills.solver.execution import execute
from relagent.learners.skills.solver.impasses import Impasse, ImpasseSolver
from relagent.learners.skills.solver.practice import MacroTrainer
from relagent.learners.skills.solver.searching import Searcher
from relagent.learners.skills.solver.settings import Settings
from relagent.pddl.model import Attempt, Domain, Problem, Step

_WORK_FOR_MENDING = 60_000  # in one problem, which is still to be solved afterwards
_WORK_FOR_A_TRIAL = _WORK_BEFORE_A_PLANNER = 10_000
_WORK_FOR_SHORTENING, _LONGEST_SHORTENED = 30_000, 2_000


class GoalPursuit:
    """`steps` is the best plan so far, and stands if the time runs out. To learn, it needs `experience`."""

    def __init__(
        self,
        knowledge: Knowledge,
        experience: Experience | None,
        tuner: Tuner | None,
        settings: Settings,
        random: Random,
        budget: Budget,
    ) -> None:
        self.steps: list[Step] | None = None
        self.stuck_on, self.cycles = "", Budget()
        self.impasses = ImpasseSolver(experience, settings, random)
        self._knowledge, self._experience, self._tuner = knowledge, experience, tuner
        self._settings, self._random, self._budget = settings, random, budget
        # Skills learn from their failures, which macros would hide.
        self._macros: Sequence[Macro] = () if experience else knowledge.program.macros

    def in_world(self, environment: Environment, problem: Problem, seed: int) -> None:
        """An attempt that fails or runs out of cycles starts over, with what it has learned.

        Skills alone would only repeat themselves, so they have one attempt with the cycles of all.
        """
        attempts, cycles = self._settings.attempts, self._settings.cycles
        for limit in [cycles] * attempts if self._settings.means_ends else [cycles * attempts]:
            actor = InWorld(self._knowledge, environment, seed, problem, self._budget, self.cycles)
            with self.cycles.allowance(limit), suppress(EndedError):
                self._all_goals(actor, GoalAgenda(actor, None, self._macros))
            if actor.now.solved:
                self.steps = actor.steps
                return

    def in_model(self, domain: Domain, problem: Problem, trainer: MacroTrainer | None = None) -> None:
        actor = InModel(self._knowledge, problem, self._budget, self.cycles)
        searcher = Searcher(domain, actor, self._settings.planner)
        self.impasses.searcher = searcher if self._settings.search else None
        trainer = trainer if trainer and trainer.is_active else None
        asks_first = self._experience and self._settings.planner
        if trainer or asks_first:
            without = self._trial(problem, ())
            own = self._trial(problem, trainer.macros) if trainer else without
            if asks_first and not (own.solved or without.solved):
                searcher.secure()
        if not trainer:
            self._solve(actor)
            return
        if trainer.leads_clearly and own.solved:
            self._macros = trainer.macros
        try:
            trainer.practise(actor, searcher)
            self.cycles.work = 0  # those of practice are no part of the solving
            actor.go_back(0)
            self._solve(actor)
        finally:
            trainer.judge(own, without)

    def _solve(self, actor: InModel) -> None:
        ruts = Ruts(self._budget, _WORK_BEFORE_A_PLANNER) if self._settings.planner else Ruts(self._budget)
        agenda = GoalAgenda(actor, None, self._macros, None if self._experience else ruts)
        solved = self._attempt(actor, agenda)
        if self._tuner and (not solved or self.impasses.calls) and self._mend(actor, agenda, self._tuner):
            actor.go_back(0)
            agenda.reorder()
            self._attempt(actor, agenda)
        if self.steps is None and self._settings.search:
            if self.impasses.search_whole(actor, agenda):
                self.steps = actor.without_loops()
            else:
                planner = self._settings.planner
                self.stuck_on += "; the planner found no plan" if planner else "; the problem has no solution"
        if self._tuner and self.steps:
            self._tuner.take_chances(self._detours.found, self._rehearse)
        elif ruts.work:
            self._shorten(actor, agenda)

    def _shorten(self, actor: InModel, agenda: GoalAgenda) -> None:
        """Skills in trouble wander, and most of that was not needed."""
        if self.steps and len(self.steps) < _LONGEST_SHORTENED and (searcher := self.impasses.searcher):
            actor.go_back(0)
            with self._budget.allowance(_WORK_FOR_SHORTENING):
                self.steps = searcher.shortened(self.steps, agenda.parts)

    def study(self, domain: Domain, attempt: Attempt) -> None:
        """Learns from a valid plan, less the steps that it does not need."""
        assert self._experience
        actor = InModel(self._knowledge, attempt.problem, self._budget, self.cycles)
        agenda = GoalAgenda(actor)
        steps = Searcher(domain, actor, None).shortened(attempt.plan.steps, agenda.parts)
        PlanExplainer(self._knowledge, self._experience, attempt.problem, steps).learn(agenda.goals, 0)

    def _all_goals(self, actor: Actor, agenda: GoalAgenda, hasty: bool = False) -> bool:
        """Whether the task's goal holds in the end."""
        self._detours, seen = Detours(actor, agenda, asks_goals=not hasty), set[int | None]()
        ruts = agenda.ruts
        for decision in iter(Opening(actor, agenda).decide, None) if ruts else ():
            actor.tick()
            actor.do(decision.action)
        while (goal := agenda.nearest()) is not None:
            self.stuck_on = str(goal)
            if actor.key is not None and actor.key in seen and (not ruts or ruts.is_hopeless):
                return False
            seen.add(actor.key)
            held = [goal for goal in agenda.goals if actor.holds(goal)] if self._experience else []
            begin, protected = len(actor.steps), agenda.achieved()
            run = execute(actor, agenda.chooser, goal, protected, self._experience, (), self._detours, ruts)
            at_impasse = not run.achieved and self._settings.means_ends
            if at_impasse and not self.impasses.resolve(
                actor, Impasse(goal, set(protected), agenda.chooser, begin, run)
            ):
                return False
            if actor.holds(goal):
                if self._experience:
                    self._experience.confirm(actor)
                    agenda.note(goal, held)
            elif len(actor.steps) == begin or run.looped:
                return False
        unmet = [part for part in agenda.others if not actor.model.holds(part)]
        self.stuck_on = str(unmet[0]) if unmet else ""
        return not unmet

    def _attempt(self, actor: InModel, agenda: GoalAgenda) -> bool:
        if solved := self._all_goals(actor, agenda):
            self.steps = actor.without_loops()
        return solved

    def _mend(self, actor: InModel, agenda: GoalAgenda, tuner: Tuner) -> bool:
        with self._budget.allowance(_WORK_FOR_MENDING):
            return not self._rehearse(actor.problem).solved and tuner.mend(agenda.goals, self._rehearse)
        return False

    def _trial(self, problem: Problem, macros: Sequence[Macro]) -> RehearsalResult:
        with self._budget.allowance(_WORK_FOR_A_TRIAL):
            return self._rehearse(problem, macros)
        return RehearsalResult(False, 0, _WORK_FOR_A_TRIAL)

    def _rehearse(self, problem: Problem, macros: Sequence[Macro] | None = None) -> RehearsalResult:
        """From the skills alone, as hastily as in a large task."""
        settings = replace(self._settings, means_ends=False)
        alone = GoalPursuit(self._knowledge, None, None, settings, self._random, self._budget)
        actor = InModel(self._knowledge, problem, self._budget, alone.cycles)
        agenda = GoalAgenda(actor, HASTY, self._macros if macros is None else macros)
        before, solved = self._budget.work, alone._all_goals(actor, agenda, hasty=True)
        return RehearsalResult(solved, len(actor.steps), self._budget.work - before)
