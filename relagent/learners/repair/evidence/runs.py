"""The states along some plans of one problem, which can depend on the rules.

Plans that begin alike share their states, so the states form a tree. They keep their numbers under any rules;
only the facts that switched effects touch can differ.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import lru_cache
from typing import TypeAlias

from relagent.learners.repair.evidence.constraints import Conditions
from relagent.logic.evaluator import Model, Table
from relagent.logic.formulas import Fact, predicates_in
from relagent.logic.program import Program
from relagent.logic.relations import Database, Relation, Row, Rows, bits
from relagent.pddl.model import Step
from relagent.planning.task import Change, Task, World

# For each switched effect, the bindings under which it takes place, with the states where it does.
Firings: TypeAlias = tuple[frozenset[tuple[Row, int]], ...]
Event: TypeAlias = tuple[int, bool, Fact, int]  # from this state on, a fact is true or false in these lanes

_DATABASES_KEPT = 32


class Runs:
    def __init__(self, task: Task, conditions: Conditions, plans: Iterable[Sequence[Step]]) -> None:
        self.task = task
        self._next: dict[tuple[int, Step], int] = {}
        self._changes: dict[int, Change] = {}  # by the state that the step leads to
        self._switches = [
            (action, effect)
            for named in task.domain.actions.values()
            for action in named.forms
            for effect in action.effects
            if conditions.is_switch(effect)
        ]
        self._deciders = {name for _, effect in self._switches for name in predicates_in(effect.condition)}
        self.paths = [self._follow(steps) for steps in plans]
        self.state_count = len(self._next) + 1
        self._later = [1 << state for state in range(self.state_count)]
        self._taken: dict[tuple[str, int], Rows] = {}
        for (state, step), after in reversed(self._next.items()):
            self._later[state] |= self._later[after]
            rows = self._taken.setdefault((step.action, len(step.args)), {})
            rows[step.args] = rows.get(step.args, 0) | 1 << state
        self.idle: Firings = (frozenset(),) * len(self._switches)
        self._steady = self._database(task.facts, self._events(self._changes.items(), 1), 1)
        self._switched = conditions.open_predicates & task.domain.fluents
        self.database = lru_cache(_DATABASES_KEPT)(self._switched_database)

    def decided_by(self, predicates: Iterable[str]) -> bool:
        """Whether a switched effect tests one of the predicates."""
        return not self._deciders.isdisjoint(predicates)

    def firings(self, model: Model, lanes: int = 1) -> Firings:
        """The switched effects that take place in the model's states.

        The model may hold several copies of the states side by side; `lanes` has the first bit of each.
        """
        found = []
        for action, effect in self._switches:
            steps = self._taken.get((action.name, len(action.parameters)), {})
            taken = {args: mask * lanes for args, mask in steps.items()}
            given = Table(tuple(parameter.name for parameter in action.parameters), taken)
            found.append(frozenset(model.solve(effect.condition, given, effect.variables).rows.items()))
        return tuple(found)

    def replayed(self, program: Program, guess: Firings | None = None) -> Model:
        """The states that the plans go through under a program. A good `guess` only saves rounds."""
        firings = guess or self.idle
        while (found := self.firings(model := Model(program, self.database(firings)))) != firings:
            firings = found
        return model

    def switched_relations(self, firings: Firings, lanes: int = 1) -> dict[str, Relation]:
        """The facts that switched effects can touch, given which of those effects take place."""
        events = [
            event for event in self._events(self._changes.items(), lanes) if event[2][0] in self._switched
        ]
        for (action, effect), fired in zip(self._switches, firings, strict=True):
            names = [variable.name for variable in (*action.parameters, *effect.variables)]
            for row, mask in fired:
                step = Step(action.name, row[: len(action.parameters)])
                change = self.task.change([(effect, dict(zip(names, row, strict=True)))])
                for state in bits(self._taken[action.name, len(step.args)][step.args]):
                    if own := mask >> state & lanes:
                        events += self._events([(self._next[state, step], change)], own)
        initial = sorted(fact for fact in self.task.initial if fact[0] in self._switched)
        database = self._database(initial, events, lanes)
        return {name: database.relation(name) for name in self._switched}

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

    @staticmethod
    def _events(changes: Iterable[tuple[int, Change]], lanes: int) -> list[Event]:
        return [
            (state, adds, fact, lanes)
            for state, change in changes
            for adds, facts in ((False, change.deletes), (True, change.adds))
            for fact in facts
        ]

    def _database(self, initial: Iterable[Fact], events: list[Event], lanes: int) -> Database:
        """Sorting puts a state before those that follow it, and its deletes before its adds."""
        masks = dict.fromkeys(initial, self._later[0] * lanes)
        for state, adds, fact, own in sorted(events):
            mask, later = masks.get(fact, 0), self._later[state] * own
            masks[fact] = mask | later if adds else mask & ~later
        return Database(self.task.objects, masks, self.state_count)

    def _switched_database(self, firings: Firings) -> Database:
        if firings == self.idle:
            return self._steady
        # All other relations are shared, and their indexes with them.
        database = Database(self.task.objects, {}, self.state_count)
        database.relations = self._steady.relations | self.switched_relations(firings)
        return database
