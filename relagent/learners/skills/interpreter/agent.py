"""A program as an agent: it acts from its skills alone, and gives up at an impasse."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Sequence

from relagent.agents.protocols import Decision, Percept
from relagent.learners.skills.interpreter.agenda import GoalAgenda
from relagent.learners.skills.interpreter.cycle import Interpreter
from relagent.learners.skills.interpreter.detours import Detours
from relagent.learners.skills.interpreter.opening import Opening
from relagent.learners.skills.interpreter.ruts import Ruts
from relagent.learners.skills.model.belief_state import BeliefState
from relagent.learners.skills.model.knowledge import Knowledge
from relagent.learners.skills.model.program import SkillProgram
from relagent.pddl.model import Domain, Problem, Step


class SkillAgent:
    """Acts from a skill program alone, with no problem solving."""

    def __init__(self, program: SkillProgram, domain: Domain, name: str = "") -> None:
        self.program, self.domain, self.name = program, domain, name or f"{domain.name}-skills"
        self.knowledge = Knowledge(domain, program, domain.models_actions)

    def start(self, domain: Domain, problem: Problem, seed: int = 0) -> None:
        self.knowledge = Knowledge(domain, self.program, domain.models_actions)
        self._problem = problem
        self._episode: _Episode | None = None

    def decide(self, percept: Percept, actions: Callable[[], Sequence[Step]]) -> Decision | None:
        if self._episode is None:
            self._episode = _Episode(BeliefState(self.knowledge, self._problem, percept))
        else:
            self._episode.situation.perceive(percept)
        return self._episode.decide()

    def memory(self) -> Hashable:
        return self._episode and self._episode.memory()


class _Episode:
    """A goal is kept until it holds or its skills stop, and then the nearest is taken up."""

    def __init__(self, situation: BeliefState) -> None:
        self.situation = situation
        self._agenda = GoalAgenda(situation, ruts=Ruts(situation.budget))
        self._detours = Detours(situation, self._agenda)
        self._opening = Opening(situation, self._agenda)
        self._interpreter: Interpreter | None = None
        self._detours_taken = 0

    @property
    def _ruts(self) -> Ruts | None:
        ruts = self._agenda.ruts
        return None if ruts is None or ruts.is_hopeless else ruts

    def decide(self) -> Decision | None:
        if decision := self._opening.decide():
            return decision
        interpreter, agenda = self._interpreter, self._agenda
        if interpreter and not self.situation.holds(interpreter.goal) and (step := interpreter.next_step()):
            return self._decision(interpreter, step)
        if (goal := agenda.nearest()) is None:
            return None
        ruts = self._ruts
        interpreter = self._interpreter = Interpreter(agenda.chooser, goal, agenda.achieved(), (), ruts)
        if step := interpreter.next_step():
            return self._decision(interpreter, step)
        return self.decide() if ruts and not self._ruts else None

    def memory(self) -> Hashable:
        path = self._interpreter.path if self._interpreter else []
        turns = self._ruts and self._ruts.turns  # while loops are charged for, none is there to stay
        return (
            self._opening.steps,
            self._detours_taken,
            turns,
            *((i.goal, i.skill, frozenset(i.binding.items())) for i in path),
        )

    def _decision(self, interpreter: Interpreter, step: Step) -> Decision:
        goals = [instance.goal for instance in interpreter.path]
        rule = " > ".join(map(str, goals))
        if (chosen := self._detours(interpreter, step)) != step:
            self._detours_taken += 1
            return Decision(chosen, f"a detour from {rule}")
        # A fact has no sign, so a negative goal goes by a name of its own.
        pursuing = (goal.fact if goal.wanted else (f"not-{goal.fact[0]}", *goal.fact[1:]) for goal in goals)
        return Decision(step, rule, tuple(pursuing))
