"""The states along some plans of one problem, which can depend on the rules.

Plans that begin alike share their states, so the states form a tree. They keep their numbers under any rules;
only the facts that switched effects touch can differ.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import lru_cache
from typing import TypeAlias

from relagent.learners.derived.refine.claims import Conditions
from relagent.logic.evaluator import Model, Table
from relagent.logic.formulas import Fact
from relagent.logic.relations import Database, Row, Rows, bits
from relagent.pddl.model import Step
from relagent.planning.task import Change, Task, World

# For each switched effect, the bindings under which it takes place, with the states where it does.
Firings: TypeAlias = tuple[frozenset[tuple[Row, int]], ...]

_DATABASES_KEPT = 32


class Runs:
    def __init__(self, task: Task, conditions: Conditions, plans: Iterable[Sequence[Step]]) -> None:
        self.task = task
        self._next: dict[tuple[int, Step], int] = {}
        self._changes: dict[int, Change] = {}  # by the state that the step leads to
        self._switches = [
            (action, effect)
            for action in task.domain.actions.values()
            for effect in action.effects
            if conditions.is_switch(effect)
        ]
        self.paths = [self._follow(steps) for steps in plans]
        self.state_count = len(self._next) + 1
        self._later = [1 << state for state in range(self.state_count)]
        self._taken: dict[str, Rows] = {}
        for (state, step), after in reversed(self._next.items()):
            self._later[state] |= self._later[after]
            rows = self._taken.setdefault(step.action, {})
            rows[step.args] = rows.get(step.args, 0) | 1 << state
        self.idle: Firings = (frozenset(),) * len(self._switches)
        self._steady = self._database(task.problem.init, self._changes.items())
        self._switched = conditions.open_predicates & task.domain.fluents
        self.database = lru_cache(_DATABASES_KEPT)(self._switched_database)

    def firings(self, model: Model) -> Firings:
        """The switched effects that take place in the model's states."""
        found = []
        for action, effect in self._switches:
            given = Table(tuple(p.name for p in action.parameters), self._taken.get(action.name, {}))
            found.append(frozenset(model.solve(effect.condition, given, effect.variables).rows.items()))
        return tuple(found)

    def _follow(self, steps: Sequence[Step]) -> list[int]:
        world, path = World(self.task), [0]
        switches = {id(effect) for _, effect in self._switches}
        for step in steps:
            firings = self.task.firings(step, world.model, skip=switches)
            change = self.task.change(firings)
            world.make(change)
            path.append(self._next.setdefault((path[-1], step), len(self._next) + 1))
            self._changes[path[-1]] = change
        return path

    def _database(self, initial: Iterable[Fact], changes: Iterable[tuple[int, Change]]) -> Database:
        """The changes come in the order of their states. Of several at one state, every add wins."""
        masks = dict.fromkeys(initial, self._later[0])
        events = [(state, False, fact) for state, change in changes for fact in change.deletes]
        events += [(state, True, fact) for state, change in changes for fact in change.adds]
        for state, adds, fact in sorted(events):
            mask, later = masks.get(fact, 0), self._later[state]
            masks[fact] = mask | later if adds else mask & ~later
        return Database(self.task.objects, masks, self.state_count)

    def _switched_database(self, firings: Firings) -> Database:
        if firings == self.idle:
            return self._steady
        changes = [
            (state, change)
            for state, change in self._changes.items()
            if any(fact[0] in self._switched for fact in (*change.adds, *change.deletes))
        ]
        for (action, effect), fired in zip(self._switches, firings, strict=True):
            names = [variable.name for variable in (*action.parameters, *effect.variables)]
            for row, mask in fired:
                step = Step(action.name, row[: len(action.parameters)])
                change = self.task.change([(effect, dict(zip(names, row, strict=True)))])
                changes += [(self._next[state, step], change) for state in bits(mask)]
        database = self._database(sorted(f for f in self.task.initial if f[0] in self._switched), changes)
        # All other relations are shared, and their indexes with them.
        database.relations.update(
            {p: r for p, r in self._steady.relations.items() if p not in self._switched}
        )
        return database
