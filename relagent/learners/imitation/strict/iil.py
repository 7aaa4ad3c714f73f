"""Incremental imitation as in Bombini et al. (2009): the loop IIL over a learner in the manner of INTHELEX.

After every observation the theory covers each positive example in the memory and no negative one. Departures:

- Line 20 of algorithm 2 stores the negative example, where the paper repeats line 14.
- `errors` counts as lines 9 and 18 do, by the one action chosen. But the theory is specialised for every
  wrong action that it allows, so there can be more revisions than errors.
- An action that differs from the teacher's only in the names of its objects is not assumed to be negative.
- An observation's new negatives already restrain the generalisation for its positive.
- A revision that runs out of work, its own budget or the reserve of all, ends in an exception.
- Where no action has objects to choose among, the policy ends with the teacher's commonest action.
"""

from __future__ import annotations

from collections.abc import Callable

from relagent.agents.policy import PolicyRule
from relagent.budget import Budget
from relagent.ilp.examples import without
from relagent.learners.imitation.observations import Observation
from relagent.learners.imitation.strict.clauses import Clause
from relagent.learners.imitation.strict.generalisation import generalised
from relagent.learners.imitation.strict.history import CoverageChecker, History
from relagent.learners.imitation.strict.rules import policy_rules
from relagent.learners.imitation.strict.situations import ActionExample
from relagent.learners.imitation.strict.specialisation import kept_apart, specialised
from relagent.learners.imitation.strict.theory import StrictTheory
from relagent.logic.evaluator import TooManyRowsError
from relagent.logic.relations import Rows
from relagent.pddl.model import Domain

_REVISION_BUDGET = 400_000  # in rows, so that the theory does not depend on the machine's speed
# All revisions draw on a reserve that each observation tops up, so no teacher makes them all dear.
_FULL_RESERVE, _RESERVE_PER_OBSERVATION = 6_000_000, 12_000

Operator = Callable[[list[Clause], ActionExample, Rows, CoverageChecker], list[Clause] | None]


class StrictImitator:
    def __init__(self, domain: Domain, most_work: float = _REVISION_BUDGET) -> None:
        self.memory = History(domain)
        self.theory = StrictTheory(self.memory)
        self.errors = self.generalisations = self.specialisations = 0
        self.most_work = most_work
        self._reserve = _FULL_RESERVE

    def observe(self, observation: Observation) -> None:
        """One turn of the loop of algorithm 2, whose lines the comments give."""
        memory, theory = self.memory, self.theory
        self._reserve = min(self._reserve + _RESERVE_PER_OBSERVATION, _FULL_RESERVE)
        taken, others = memory.examples_in(observation)  # 5, 6
        if taken in memory.positives and all(other in memory.negatives for other in others):
            return  # the theory already agrees with the memory
        assumed = [other for other in others if other not in memory.positives]  # 16
        chosen = theory.classify([*others, taken])  # 7
        self.errors += (chosen != taken) + (chosen in assumed)  # 9, 18
        missed = not theory.covered([taken])

        memory.negatives.discard(taken)  # 10 to 12
        theory.forbidden.discard(taken)
        memory.positives.add(taken)  # 14
        for example in assumed:
            memory.negatives.add(example)  # 20

        if missed:
            self._generalise(taken)  # 13
        self._specialise(assumed)  # 19

    def rules(self, budget: Budget | None = None) -> tuple[PolicyRule, ...]:
        return policy_rules(self.theory, self.most_work, budget or Budget())

    @property
    def clauses(self) -> list[Clause]:
        return self.theory.clauses

    @property
    def exceptions(self) -> int:
        return len(self.theory.allowed) + len(self.theory.forbidden)

    def _generalise(self, positive: ActionExample) -> None:
        self.generalisations += 1
        if self.theory.covered([positive]):
            return  # retracting an exception was enough
        if not self._revise(generalised, positive):
            self.theory.allowed.add(positive)

    def _specialise(self, negatives: list[ActionExample]) -> None:
        wrong = self.theory.covered(negatives)
        while wrong:
            self.specialisations += 1
            if self._revise(specialised, wrong[0]):
                wrong = self.theory.covered(wrong)
                continue
            # What stood in the way of one would do so for the others of its head, at the same cost.
            for example in wrong:
                if example.head == wrong[0].head:
                    self.theory.forbidden.add(example)
            wrong = [example for example in wrong if example not in self.theory.forbidden]

    def _revise(self, operator: Operator, example: ActionExample) -> bool:
        """False if the clauses stay as they were, so that the example has to become an exception."""
        if self._reserve <= 0:
            return False
        theory, checker = self.theory, self.memory.checker(self.most_work)
        negatives = without(self.memory.negatives.of(example.head), theory.forbidden.of(example.head))
        try:
            if (revised := operator(theory.clauses, example, negatives, checker)) is None:
                return False
            theory.clauses = kept_apart(revised, checker)
            return True
        except TooManyRowsError:
            return False
        finally:
            self._reserve -= checker.model.work
