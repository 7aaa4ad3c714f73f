"""What the strict imitator has learned: clauses, and exceptions to them."""

from __future__ import annotations

from relagent.ilp.examples import without
from relagent.learners.imitation.strict.clauses import Clause
from relagent.learners.imitation.strict.history import ExampleSet, History
from relagent.learners.imitation.strict.situations import ActionExample


class StrictTheory:
    """It covers what the `clauses` do, plus the examples in `allowed`, less those in `forbidden`."""

    def __init__(self, memory: History) -> None:
        self.memory = memory
        self.clauses: list[Clause] = []
        self.allowed, self.forbidden = ExampleSet(), ExampleSet()

    def shortest_first(self) -> list[Clause]:
        return sorted(self.clauses, key=lambda clause: len(clause.body))

    def classify(self, candidates: list[ActionExample]) -> ActionExample | None:
        """The first candidate of the shortest clause that covers any, or else one that is an exception."""
        checker = self.memory.checker()
        for clause in self.shortest_first():
            own = [e for e in candidates if e.head == clause.head and e not in self.forbidden]
            covered = checker.covered(clause, {example.row: example.situation.bit for example in own})
            if covered:
                return next(example for example in own if example.row in covered)
        return next((example for example in candidates if example in self.allowed), None)

    def covered(self, examples: list[ActionExample]) -> list[ActionExample]:
        asked, by_clause, checker = ExampleSet(), ExampleSet(), self.memory.checker()
        for example in examples:
            asked.add(example)
        for head, rows in asked.by_head.items():
            by_clause.by_head[head] = without(rows, checker.uncovered(self.clauses, head, rows))
        return [e for e in examples if e in self.allowed or (e in by_clause and e not in self.forbidden)]
