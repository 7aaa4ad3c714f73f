"""A rule under construction, with the bindings that satisfy it on the positive and negative examples."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from math import log2
from typing import NamedTuple

from relagent.ilp.clause import Conjunction
from relagent.ilp.examples import add, count
from relagent.learners.derived.gte import TrainingExample
from relagent.logic.evaluator import Model, Table, TooManyRowsError
from relagent.logic.formulas import Atom, Variable, signed_atoms
from relagent.logic.relations import Rows, picker, project

_MOST_GROWTH = 6  # a rule may have this many rows of bindings for each row of examples ...
_FEW_ROWS = 4_000  # ... or this many in any case


class Bindings:
    """A table for each plan that has any. A row counts once for each state in its mask."""

    __slots__ = ("count", "room", "tables")

    def __init__(self, tables: list[tuple[Model, Table]], room: int) -> None:
        self.tables = tables
        self.room = room  # the most rows that an extension may have
        self.count = sum([count(table.rows) for _, table in tables])

    @classmethod
    def of(cls, examples: Iterable[TrainingExample], models: Sequence[Model], head: Atom) -> Bindings:
        by_plan: dict[int, Rows] = {}
        for example in examples:
            add(by_plan.setdefault(example.plan, {}), example.fact[1:], 1 << example.state)
        room = max(_FEW_ROWS, _MOST_GROWTH * sum(map(len, by_plan.values())))
        return cls([(models[plan], Table(head.args, rows)) for plan, rows in by_plan.items()], room)

    def extended(self, step: Conjunction) -> Bindings:
        """Each binding with all values of the step's variables. Raises `TooManyRowsError` if they abound."""
        body, tables, room = step.body, [], self.room
        for model, table in self.tables:
            model.work = 0  # a model's budget is meant for each query alone
            found = model.solve(body, table, step.variables)
            if found.rows:
                tables.append((model, found))
                if step.variables and (room := room - len(found.rows)) < 0:
                    raise TooManyRowsError("a candidate has too many bindings")
        return Bindings(tables, self.room)

    def satisfying(self, step: Conjunction) -> Bindings:
        """The bindings that the step can extend."""
        body, tables = step.body, []
        for model, table in self.tables:
            model.work = 0
            found = model.solve(body, table, step.variables, table.columns)
            if found.rows:
                tables.append((model, found))
        return Bindings(tables, self.room)

    def narrowed(self, width: int) -> Bindings:
        """The bindings of the first `width` variables."""
        if not self.tables or len(self.tables[0][1].columns) == width:
            return self
        pick = picker(tuple(range(width)))
        tables = [(model, Table(t.columns[:width], project(t.rows, pick))) for model, t in self.tables]
        return Bindings(tables, self.room)


class Coverage(NamedTuple):
    """Numbers of examples. One example may have many bindings."""

    positive: int
    negative: int

    @property
    def total(self) -> int:
        return self.positive + self.negative


@dataclass(frozen=True)
class PartialRule:
    """The rule `head <- steps`. A step is one literal, or a set of them that was added at once."""

    head: Atom
    parameters: tuple[Variable, ...]
    positive: Bindings
    negative: Bindings
    steps: tuple[Conjunction, ...] = ()

    @cached_property
    def body(self) -> Conjunction:
        return sum(self.steps, Conjunction())

    @cached_property
    def variables(self) -> tuple[Variable, ...]:
        return self.parameters + self.body.variables

    @cached_property
    def names(self) -> set[str]:
        """Every term in the rule, those under an inner quantifier too."""
        return {*self.head.args, *(arg for atom, _ in signed_atoms(self.body.body) for arg in atom.args)}

    @cached_property
    def covered(self) -> Coverage:
        width = len(self.parameters)
        return Coverage(self.positive.narrowed(width).count, self.negative.narrowed(width).count)

    def after(self, step: Conjunction) -> PartialRule:
        positive, negative = self.positive.extended(step), self.negative.extended(step)
        return PartialRule(self.head, self.parameters, positive, negative, (*self.steps, step))

    def gain(self, kept: int, positive: int, negative: int) -> float:
        """The paper's Fodrl_Gain: the bits that a step saves in naming the positive bindings.

        The step extends `kept` positive bindings (t), and leaves `positive` (p1) and `negative` (n1) ones.
        """
        if not kept:
            return 0.0
        before = log2(self.positive.count / (self.positive.count + self.negative.count))
        # Rounded, so that equal gains are equal on every machine.
        return round(kept * (log2(positive / (positive + negative)) - before), 9)

    def most_gain(self, kept: int) -> float:
        """The gain of a step that keeps so many positive bindings and no negative one."""
        return self.gain(kept, 1, 0)


@dataclass(frozen=True, slots=True)
class ScoredStep:
    step: Conjunction
    gain: float

    @property
    def rank(self) -> tuple[float, int]:
        """Of equal gains, the one with fewer new variables is better."""
        return self.gain, -len(self.step.variables)
