"""Dropping the literals of a stage that make no difference in any of the teacher's states.

A few small problems make many literals look idle that large ones need. So only those are tried that say
little: that two objects differ, that a thing has some value, or what kind it is. That a place can be reached
is dropped from all stages or from none, since only then is the map one region.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from relagent.agents.beliefs import PREFIXES
from relagent.budget import Budget
from relagent.learners.imitation.regression.operators import Operators
from relagent.learners.imitation.regression.stages import Stage
from relagent.logic.evaluator import Model, TooManyRowsError
from relagent.logic.formulas import (
    EQUALS,
    OBJECT,
    And,
    Atom,
    Formula,
    atom_of,
    free_variables,
    predicates_in,
    substitute,
)
from relagent.logic.relations import Database, Rows

_MOST_ROWS = 300_000  # made by the joins of one query


class Reducer:
    def __init__(self, operators: Operators, states: Database, budget: Budget) -> None:
        self._operators, self._budget = operators, budget
        self._model = Model(operators.concepts, states)
        self._reach = [route.concepts[-1].head.predicate for route in operators.routes if route.concepts]

    def without_idle_regions(self, stages: Sequence[Stage]) -> list[Stage]:
        kept, fluents = list(stages), self._operators.fluents
        for name in (name for name in self._reach if self._model.program.below[name].isdisjoint(fluents)):
            fewer = [
                replace(stage, literals=tuple(p for p in stage.literals if name not in predicates_in(p)))
                for stage in kept
            ]
            if all(old == new or self._agree(old, new) for old, new in zip(kept, fewer, strict=True)):
                kept = fewer
        return kept

    def _agree(self, one: Stage, other: Stage) -> bool:
        before, after = (self._proposals(stage, [*_needs(stage), *stage.literals]) for stage in (one, other))
        return before is not None and before == after

    def reduced(self, stage: Stage) -> Stage:
        needs, route = _needs(stage), self._operators.route_of.get(stage.operator)
        # The target of a journey is found without the needs of its moves.
        given = [] if route and route.along else needs
        literals, needed = list(stage.literals), set[Formula]()
        proposals = self._proposals(stage, [*needs, *literals])
        while proposals and (idle := self._suspect(stage, literals, needed)):
            fewer = self._without(literals, idle, stage.args)
            if self._proposals(stage, [*needs, *fewer]) == proposals:
                literals = fewer
            else:
                needed.add(idle)
        for literal in list(literals):
            others = [other for other in literals if other != literal]
            if self._kind_is_implied(stage, literal, [*given, *others], needs):
                literals = others
        used = {*stage.args, *free_variables(And(tuple(literals)))}
        return replace(
            stage, variables=tuple(v for v in stage.variables if v.name in used), literals=tuple(literals)
        )

    def _suspect(self, stage: Stage, literals: Sequence[Formula], needed: set[Formula]) -> Formula | None:
        relations = [literal for literal in literals if not self._is_kind(literal)]
        for literal in relations:
            if (
                literal not in needed
                and (atom := atom_of(literal))
                and not atom.predicate.startswith(PREFIXES)
            ):
                elsewhere = {*stage.args, *free_variables(And(tuple(r for r in relations if r != literal)))}
                dangles = atom.predicate not in self._reach and not elsewhere.issuperset(free_variables(atom))
                if dangles or atom.predicate == EQUALS:
                    return literal
        return None

    def _without(self, literals: Sequence[Formula], idle: Formula, args: Sequence[str]) -> list[Formula]:
        """The kind of a variable goes with the last literal that uses it."""
        rest = [literal for literal in literals if literal != idle]
        used = {*args, *free_variables(And(tuple(r for r in rest if not self._is_kind(r))))}
        lost = set(free_variables(idle)) - used
        return [literal for literal in rest if lost.isdisjoint(free_variables(literal))]

    def _is_kind(self, literal: Formula) -> bool:
        if not isinstance(literal, Atom) or len(literal.args) != 1:
            return False
        return literal.predicate in self._operators.domain.predicates.keys() - self._operators.fluents

    def _kind_is_implied(
        self, stage: Stage, literal: Formula, others: Sequence[Formula], needs: Sequence[Formula]
    ) -> bool:
        """Whether it stands for a type, and another literal holds only of objects of that type."""
        if not (isinstance(literal, Atom) and self._is_kind(literal)):
            return False
        if any(v.name in literal.args and v.types != (OBJECT,) for v in stage.variables):
            return False
        kind, facts = self._model.facts(literal.predicate), self._model.facts
        return literal in needs or any(
            all(not mask & ~kind.get((row[at],), 0) for row, mask in facts(other.predicate).items())
            for other in others
            if isinstance(other, Atom)
            and len(other.args) > 1
            and other.predicate not in (EQUALS, *self._reach)
            for at, arg in enumerate(other.args)
            if arg == literal.args[0] and not other.predicate.startswith(PREFIXES)
        )

    def _proposals(self, stage: Stage, literals: Sequence[Formula]) -> Rows | None:
        model = self._model.revised(self._model.program, budget=_MOST_ROWS)
        wanted = [v.name for v in stage.variables if v.name in stage.args]
        used = {*wanted, *free_variables(And(tuple(literals)))}
        try:
            return model.solve(
                And(tuple(literals)), None, [v for v in stage.variables if v.name in used], wanted
            ).rows
        except TooManyRowsError:
            return None
        finally:
            self._budget.spend(20 + model.work // 100)


def _needs(stage: Stage) -> list[Formula]:
    names = dict(zip((parameter.name for parameter in stage.operator.parameters), stage.args, strict=True))
    return [substitute(part, names) for part in stage.operator.needs]
