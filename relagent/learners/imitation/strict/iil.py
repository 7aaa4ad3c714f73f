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

import time
from collections.abc import Callable, Iterator
from math import inf

from relagent.agents.policy import PolicyRule
from relagent.learners.imitation.observations import Observation
from relagent.learners.imitation.strict.clauses import Clause, Head
from relagent.learners.imitation.strict.generalisation import generalised
from relagent.learners.imitation.strict.history import ExampleSet, History, Matcher, count, without
from relagent.learners.imitation.strict.situations import Example
from relagent.learners.imitation.strict.specialisation import kept_apart, specialised
from relagent.logic.evaluator import TooManyRowsError
from relagent.logic.formulas import And, Exists, Formula, Not, Variable, substitute
from relagent.logic.relations import Rows
from relagent.pddl.model import Domain

REVISION_BUDGET = 400_000  # in rows, so that the theory does not depend on the machine's speed
# All revisions draw on a reserve that each observation tops up, so no teacher makes them all dear.
_FULL_RESERVE, _RESERVE_PER_OBSERVATION = 6_000_000, 12_000
_MOST_EXCEPTIONS_WRITTEN = 20  # of one head and sign; each is a long condition

Operator = Callable[[list[Clause], Example, Rows, Matcher], list[Clause] | None]


class StrictImitator:
    """The theory is `clauses`, plus the examples in `allowed`, less those in `forbidden`."""

    def __init__(self, domain: Domain, budget: float = REVISION_BUDGET) -> None:
        self.domain = domain
        self.memory = History(domain)
        self.clauses: list[Clause] = []
        self.allowed, self.forbidden = ExampleSet(), ExampleSet()
        self.errors = self.generalisations = self.specialisations = 0
        self.budget = budget
        self._reserve = _FULL_RESERVE

    @property
    def exceptions(self) -> int:
        return len(self.allowed) + len(self.forbidden)

    def observe(self, observation: Observation) -> None:
        """Algorithm 2, from line 5."""
        memory = self.memory
        self._reserve = min(self._reserve + _RESERVE_PER_OBSERVATION, _FULL_RESERVE)
        taken, others = memory.examples_in(observation)
        if taken in memory.positives and all(other in memory.negatives for other in others):
            return  # the theory already agrees with the memory
        assumed = [other for other in others if other not in memory.positives]
        chosen = self._classify([*others, taken])
        self.errors += (chosen != taken) + (chosen in assumed)

        missed = not self._covered([taken])
        memory.negatives.discard(taken)
        self.forbidden.discard(taken)
        memory.positives.add(taken)
        for example in assumed:
            memory.negatives.add(example)

        self.generalisations += missed
        if missed and not self._covered([taken]):  # retracting an exception may have been enough
            self._revise(generalised, taken, self.allowed)
        wrong = self._covered(assumed)
        while wrong:
            self.specialisations += 1
            if self._revise(specialised, wrong[0], self.forbidden):
                wrong = self._covered(wrong)
            else:  # what stood in the way of one would do so again, at the same cost
                alike = [example for example in wrong if example.head == wrong[0].head]
                for example in alike:
                    self.forbidden.add(example)
                wrong = [example for example in wrong if example not in self.forbidden]

    def _classify(self, candidates: list[Example]) -> Example | None:
        """The first candidate that the shortest clause with any allows, or else an exception."""
        matcher = self.memory.matcher()
        for clause in self._in_order():
            own = [e for e in candidates if e.head == clause.head and e not in self.forbidden]
            covered = matcher.covered(clause, {example.row: example.situation.bit for example in own})
            if covered:
                return next(example for example in own if example.row in covered)
        return next((example for example in candidates if example in self.allowed), None)

    def _in_order(self) -> list[Clause]:
        return sorted(self.clauses, key=lambda clause: len(clause.body))

    def _covered(self, examples: list[Example]) -> list[Example]:
        asked, matcher = ExampleSet(), self.memory.matcher()
        for example in examples:
            asked.add(example)
        for head, rows in asked.by_head.items():
            asked.by_head[head] = without(rows, matcher.uncovered(self.clauses, head, rows))
        return [e for e in examples if e in self.allowed or (e in asked and e not in self.forbidden)]

    def _revise(self, operator: Operator, example: Example, exceptions: ExampleSet) -> bool:
        """Algorithm 1. False if the example had to become an exception."""
        revised = self._attempt(operator, example) if self._reserve > 0 else None
        if revised is None:
            exceptions.add(example)
        else:
            self.clauses = revised
        return revised is not None

    def _attempt(self, operator: Operator, example: Example) -> list[Clause] | None:
        negatives = without(self.memory.negatives.of(example.head), self.forbidden.of(example.head))
        matcher = self.memory.matcher(self.budget)
        try:
            revised = operator(self.clauses, example, negatives, matcher)
            return revised and kept_apart(revised, matcher)
        except TooManyRowsError:
            return None
        finally:
            self._reserve -= matcher.model.work

    def rules(self, deadline: float = inf) -> tuple[PolicyRule, ...]:
        """The shortest clause comes first. Exceptions are written out until the deadline.

        A rule cannot name a problem's objects, so an exception is given by its description. Positive ones
        come last, and a negative one is left out if its description also fits a positive example.
        """
        matcher = self.memory.matcher()
        clauses = self._in_order()
        vetoes = {head: list(self._vetoes(head, deadline)) for head in self.forbidden.by_head}
        rules = [self._rule(f"clause-{n}", c, vetoes.get(c.head, [])) for n, c in enumerate(clauses, 1)]
        described = (
            description
            for head, rows in self.allowed.by_head.items()
            for description in self._descriptions(head, matcher.uncovered(clauses, head, rows), deadline)
        )
        rules += [self._rule(f"exception-{n}", clause, []) for n, clause in enumerate(described, 1)]
        return (*rules, *self._last_resort())

    def _last_resort(self) -> Iterator[PolicyRule]:
        """In a situation like none before, an agent that has no objects to choose among need not halt."""
        taken = self.memory.positives.by_head
        if taken and not any(head.variables for head in taken):
            yield PolicyRule("otherwise", (), And(), max(taken, key=lambda head: count(taken[head])).action)

    def _rule(self, name: str, clause: Clause, vetoes: list[Formula]) -> PolicyRule:
        condition = clause.condition(self.domain)
        variables = (*clause.head.variables, *clause.others)
        return PolicyRule(
            name, variables, And((condition, *vetoes)) if vetoes else condition, clause.head.action
        )

    def _vetoes(self, head: Head, deadline: float) -> Iterator[Formula]:
        for description in self._descriptions(head, self.forbidden.of(head), deadline):
            try:
                if self.memory.matcher(self.budget).positives(description):
                    continue
            except TooManyRowsError:
                continue
            apart = {other.name: f"?z{number}" for number, other in enumerate(description.others, 1)}
            variables = tuple(Variable(apart[other.name], other.types) for other in description.others)
            body = substitute(description.condition(self.domain), apart)
            yield Not(Exists(variables, body) if variables else body)

    def _descriptions(self, head: Head, rows: Rows, deadline: float) -> list[Clause]:
        found: dict[Clause, None] = {}
        for example in self.memory.examples(head, rows):
            if len(found) == _MOST_EXCEPTIONS_WRITTEN or time.monotonic() > deadline:
                break
            found[example.description(self.memory.predicates)] = None
        return list(found)
