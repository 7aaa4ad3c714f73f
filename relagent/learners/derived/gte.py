"""GTE (Rao et al. 2010, algorithm 1): training examples from valid plans.

A derived precondition is an example in the state before its step. A derived goal is a positive example in
the last state and a negative one in every other. That last guess is often wrong, since most goal atoms become
true well before the end, and it is kept because the paper's learners are defined on it.

The paper assumes ground conjunctions. Here quantifiers are expanded over the objects that their basic
conditions leave. Of the alternatives of an `or` or an `exists`, those that the given rules confirm are taken.
If they confirm none, all are taken, as in the paper's table 2, except for an `exists` that no basic condition
narrows: that would call nearly every object a positive example. Where a guess about a goal contradicts a
precondition, the precondition wins. A correction made while following the plan is an example too.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence, Set
from dataclasses import dataclass
from functools import lru_cache
from math import prod

from relagent.learners.derived.states import PlanStates, follow
from relagent.logic.evaluator import Model, Table
from relagent.logic.formulas import (
    FALSE,
    TRUE,
    And,
    Exists,
    Fact,
    Forall,
    Formula,
    Not,
    Or,
    atom_of,
    children,
    negation_normal,
    with_children,
)
from relagent.pddl.model import Attempt, Domain
from relagent.planning.task import ground, tasks_for


@dataclass(frozen=True, slots=True, order=True)
class TrainingExample:
    """A derived fact holds, or does not, in a state along a plan. Both count from 0."""

    plan: int
    state: int
    fact: Fact
    positive: bool


@dataclass(frozen=True)
class TrainingSet:
    """`models[i]` has the states of plan i, under the given rules."""

    models: Sequence[Model]
    examples: Sequence[TrainingExample]


def generate_examples(domain: Domain, valid: Sequence[Attempt], derived: Sequence[str]) -> TrainingSet:
    names, models, examples = frozenset(derived), [], []
    tasks = tasks_for(domain, (attempt.problem for attempt in valid))
    for number, (task, attempt) in enumerate(zip(tasks, valid, strict=True)):
        run = follow(task, attempt.plan.steps, names)
        models.append(task.model(run.states))
        labels = _labels(run, models[-1], names)
        examples += sorted(TrainingExample(number, *place, positive) for place, positive in labels.items())
    return TrainingSet(models, examples)


def _labels(run: PlanStates, model: Model, derived: frozenset[str]) -> dict[tuple[int, Fact], bool]:
    labels: dict[tuple[int, Fact], bool] = {}

    def require(state: int, condition: Formula, binding: dict[str, str]) -> list[tuple[Fact, bool]]:
        needs = list(_Reading(model, state, derived).needs(negation_normal(condition), binding))
        labels.update(((state, fact), positive) for fact, positive in needs)
        return needs

    for state, step in enumerate(run.steps):
        require(state, run.task.action(step).precondition, run.task.binding(step))
    for shown in run.corrections:
        require(shown.state, shown.condition if shown.held else Not(shown.condition), shown.binding)
    if run.finished:
        last = len(run.steps)
        for fact, positive in require(last, run.task.problem.goal, {}):
            for state in range(last if positive else 0):
                labels.setdefault((state, fact), False)
    return labels


@dataclass(frozen=True)
class _Reading:
    """Reads off what a condition, known to hold in one state, says about derived facts."""

    model: Model
    state: int
    derived: frozenset[str]

    def needs(self, formula: Formula, binding: dict[str, str]) -> Iterator[tuple[Fact, bool]]:
        if atom := atom_of(formula):
            if atom.predicate in self.derived:
                yield ground(atom, binding), atom is formula
        elif isinstance(formula, And):
            for part in formula.parts:
                yield from self.needs(part, binding)
        elif isinstance(formula, Forall):
            unsettled = Not(_assuming(formula.body, self.derived, FALSE))
            for instance in self._instances(formula, unsettled, binding):
                yield from self.needs(formula.body, instance)
        elif not self._holds(_assuming(formula, self.derived, FALSE), binding):
            for part, instance in self._alternatives(formula, binding):
                yield from self.needs(part, instance)

    def _alternatives(
        self, formula: Formula, binding: dict[str, str]
    ) -> list[tuple[Formula, dict[str, str]]]:
        if isinstance(formula, Or):
            parts = [part for part in formula.parts if self._holds(part, binding)]
            parts = parts or [
                p for p in formula.parts if self._holds(_assuming(p, self.derived, TRUE), binding)
            ]
            return [(part, binding) for part in parts]
        assert isinstance(formula, Exists)
        instances = self._instances(formula, formula.body, binding)
        if not instances:
            possible = self._instances(formula, _assuming(formula.body, self.derived, TRUE), binding)
            every = prod(len(self.model.objects.of(variable.types)) for variable in formula.variables)
            instances = possible if len(possible) < every or every == 1 else []
        return [(formula.body, instance) for instance in instances]

    def _holds(self, formula: Formula, binding: dict[str, str]) -> bool:
        return bool(self.model.holds(formula, binding) >> self.state & 1)

    def _instances(
        self, quantifier: Exists | Forall, condition: Formula, binding: dict[str, str]
    ) -> list[dict[str, str]]:
        hidden = {variable.name for variable in quantifier.variables}
        outer = {name: value for name, value in binding.items() if name not in hidden}
        given = Table(tuple(outer), {tuple(outer.values()): 1 << self.state})
        table = self.model.solve(condition, given, quantifier.variables)
        return [dict(zip(table.columns, row, strict=True)) for row in table.rows]


@lru_cache(maxsize=1024)
def _assuming(formula: Formula, derived: Set[str], value: Formula) -> Formula:
    """A formula in negation normal form, with `value` for each derived literal."""
    if atom := atom_of(formula):
        return value if atom.predicate in derived else formula
    return with_children(formula, (_assuming(child, derived, value) for child in children(formula)))
