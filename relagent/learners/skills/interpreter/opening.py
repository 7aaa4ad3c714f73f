"""A program's policy, if it has one, acts before its skills, which go on from where it stops."""

from __future__ import annotations

from collections.abc import Hashable
from copy import copy

from relagent.agents.protocols import Decision
from relagent.learners.skills.interpreter.agenda import GoalAgenda
from relagent.learners.skills.model.belief_state import BeliefState

_IDLE_STEPS, _IDLE_STEPS_FOR_AN_OBJECT = 50, 2  # with no more goals achieved, after which it is wandering
_WORK_OF_A_STEP = 10


class Opening:
    """For one episode. It is over for good once the goal holds, no rule applies, or the policy wanders."""

    def __init__(self, situation: BeliefState, agenda: GoalAgenda) -> None:
        self._situation, self._agenda = situation, agenda
        self._policy = copy(situation.knowledge.program.policy)
        self._seen: set[Hashable] = set()
        self._most_achieved = self._idle = 0
        self._most_idle = _IDLE_STEPS + _IDLE_STEPS_FOR_AN_OBJECT * len(situation.problem.objects)
        if self._policy:
            self._policy.start(self._policy.domain, situation.problem)

    @property
    def steps(self) -> int:
        return len(self._seen)

    def decide(self) -> Decision | None:
        """To be asked in each state from the first, until it gives None."""
        if (policy := self._policy) is None:
            return None
        situation, agenda, decision = self._situation, self._agenda, None
        situation.budget.spend(_WORK_OF_A_STEP)
        self._idle += 1
        if (achieved := len(agenda.achieved())) > self._most_achieved:
            self._most_achieved, self._idle = achieved, 0
        is_done = not agenda.ready() and all(map(situation.model.holds, agenda.others))
        here = situation.key, policy.memory()
        if not (is_done or here in self._seen or self._idle > self._most_idle):
            self._seen.add(here)
            decision = policy.decide(situation.percept, tuple)
        if decision is None:
            self._policy = None
        return decision
