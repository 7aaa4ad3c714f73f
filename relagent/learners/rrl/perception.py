"""Percepts as the model that a tree's tests are asked of: facts, the goal, concepts and numbers."""

from __future__ import annotations

from collections.abc import Iterable
from itertools import product

from relagent.agents.beliefs import Beliefs, Programs
from relagent.agents.comparisons import Values, tests_in
from relagent.agents.protocols import Percept
from relagent.learners.rrl.declarations import Declarations
from relagent.logic.evaluator import Model
from relagent.logic.formulas import Formula
from relagent.pddl.model import Domain, Problem


class Perception:
    """For one episode after another. `conditions` has every comparison of numbers that may be asked."""

    def __init__(self, declarations: Declarations, conditions: Iterable[Formula]) -> None:
        self._declarations = declarations
        self._tests = tests_in(conditions, self._numbers)
        self._programs: Programs = {}

    def start(self, domain: Domain, problem: Problem) -> None:
        self._beliefs = Beliefs(domain, problem, self._declarations.concepts, self._tests, self._programs)

    def update(self, percept: Percept) -> Model:
        self._model, self._perceived = self._beliefs.update(percept), percept.values
        self._known: Values | None = None
        return self._model

    def _numbers(self) -> Values:
        if self._known is None:
            numbers = dict(self._perceived)
            for count in self._declarations.counts:
                members = [self._model.objects.of(parameter.types) for parameter in count.parameters]
                numbers.update(dict.fromkeys(product([count.name], *members), 0))
                for row in self._model.solve(count.condition, unknown=count.parameters + count.counted).rows:
                    numbers[(count.name, *row[: len(members)])] += 1
            self._known = numbers
        return self._known
