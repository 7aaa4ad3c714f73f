"""The states along some plans of one problem, which depend on the candidate that replays them.

Plans that begin alike share their states, so the states form a tree. They keep their numbers under any
candidate. Their facts differ where it edits an effect, or the condition of one.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence, Set
from functools import cached_property, lru_cache
from math import inf
from typing import NamedTuple, TypeAlias

from relagent.learners.repair.edits import Rules
from relagent.learners.repair.theory import EFFECT, part_name, type_test
from relagent.logic.evaluator import Model, Table
from relagent.logic.formulas import OBJECT, Fact, Formula, Variable, atom_of, conjuncts, predicates_in
from relagent.logic.program import Program
from relagent.logic.relations import Database, Relation, Row, Rows, bits
from relagent.pddl.model import Action, Effect, Step
from relagent.planning.task import Task, ground

# For each switched effect, the bindings under which it takes place, with the states where it does.
Firings: TypeAlias = tuple[frozenset[tuple[Row, int]], ...]

_DATABASES_KEPT = 32


class Slot(NamedTuple):
    """An effect of an action, under the name that it has in a `Theory`."""

    name: str
    action: Action
    effect: Effect


class Runs:
    """An effect is *switched* if `is_switch` says that candidates can differ on its condition.

    `facts` are further ones that no step changes, each with its states. `start` has the firings under the
    task's own rules.
    """

    def __init__(
        self,
        task: Task,
        plans: Iterable[Sequence[Step]],
        is_switch: Callable[[Effect], bool] = lambda _: False,
        facts: Mapping[Fact, int] | None = None,
    ) -> None:
        self.task = task
        self.next: dict[tuple[int, Step], int] = {}
        self.paths = [self._follow(steps) for steps in plans]
        self.before = [(0, Step("")), *self.next]  # of each state but the first: the one before, and the step
        self.state_count = len(self.before)
        self.later = [1 << state for state in range(self.state_count)]  # each with all that follow it
        self._taken: dict[tuple[str, int], Rows] = {}
        for (state, step), after in reversed(self.next.items()):
            self.later[state] |= self.later[after]
            rows = self._taken.setdefault((step.action, len(step.args)), {})
            rows[step.args] = rows.get(step.args, 0) | 1 << state
        self.slots = [
            Slot(part_name(EFFECT, action.name, number), action, effect)
            for named in task.domain.actions.values()
            for action in named.forms
            for number, effect in enumerate(action.effects)
        ]
        self.database = lru_cache(_DATABASES_KEPT)(self._database)
        # The first replay settles every conditional effect. Those that are no switch then stay as they are.
        self._switches = [slot for slot in self.slots if not slot.effect.is_plain]
        self._fixed = [(slot, self.taken(slot.action).items()) for slot in self.slots if slot.effect.is_plain]
        self.start: Firings = (frozenset(),) * len(self._switches)
        types = {(name,) for name in task.domain.types} | {(OBJECT,)}
        typed = [
            (type_test(Variable("", own)).predicate, o) for own in sorted(types) for o in task.objects.of(own)
        ]
        masks = {**dict.fromkeys((*task.facts, *typed), self.later[0]), **(facts or {})}
        self._steady = Database(task.objects, masks, self.state_count)
        self._steady.relations |= self._relations(task.domain.fluents, (), self.start, 1)
        fired = [*zip(self._switches, self.firings(model := self.replayed(task.program)), strict=True)]
        self._fixed += [(slot, dict(rows).items()) for slot, rows in fired if not is_switch(slot.effect)]
        self._switches = [slot for slot, _ in fired if is_switch(slot.effect)]
        self._steady, self.start = model.database, tuple(r for slot, r in fired if is_switch(slot.effect))
        self.database.cache_clear()

    def steps_to(self, state: int) -> tuple[Step, ...]:
        steps = []
        while state:
            state, step = self.before[state]
            steps.append(step)
        return tuple(reversed(steps))

    @cached_property
    def depths(self) -> list[int]:
        """The number of steps to each state."""
        found = [0]
        for before, _ in self.before[1:]:
            found.append(found[before] + 1)
        return found

    @cached_property
    def layers(self) -> list[int]:
        """The states of each depth."""
        found = [0] * (max(self.depths) + 1)
        for state, depth in enumerate(self.depths):
            found[depth] |= 1 << state
        return found

    def taken(self, action: Action) -> Rows:
        """The arguments of the action's steps, each with the states in which it is taken."""
        return self._taken.get((action.name, len(action.parameters)), {})

    def fired(self, firings: Firings) -> list[tuple[Slot, Iterable[tuple[Row, int]]]]:
        """Every effect, with the bindings and states in which it takes place."""
        return [*self._fixed, *zip(self._switches, firings, strict=True)]

    def decided_by(self, predicates: Iterable[str]) -> bool:
        """Whether a switched effect tests one of the predicates."""
        return any(not predicates_in(s.effect.condition).isdisjoint(predicates) for s in self._switches)

    def firings(self, model: Model, lanes: int = 1) -> Firings:
        """The switched effects that take place in the model's states.

        The model may hold several copies of the states side by side; `lanes` has the first bit of each.
        """
        found = []
        for _, action, effect in self._switches:
            taken = {args: mask * lanes for args, mask in self.taken(action).items()}
            given = Table(tuple(parameter.name for parameter in action.parameters), taken)
            found.append(frozenset(model.solve(effect.condition, given, effect.variables).rows.items()))
        return tuple(found)

    def replayed(
        self,
        program: Program,
        effects: Rules = (),
        guess: Firings | None = None,
        known: Model | None = None,
        rows: float = inf,
    ) -> Model:
        """The states under a program and some edited effects, in at most so many `rows` of joins.

        A good `guess` only saves rounds, and a `known` model of the same states only saves deriving.
        """
        firings = guess or self.start
        while True:
            database = self.database(effects, firings)
            is_known = known and known.database is database
            model = (
                known.revised(program, None, rows)
                if known and is_known
                else Model(program, database, None, rows)
            )
            if (found := self.firings(model)) == firings:
                return model
            firings = found

    def switched_relations(self, effects: Rules, firings: Firings, lanes: int) -> dict[str, Relation]:
        """The facts that switched effects can touch, given which of those effects take place."""
        return self._relations(self._touched(effects, self._switches), effects, firings, lanes)

    def _follow(self, steps: Sequence[Step]) -> list[int]:
        path = [0]
        for step in steps:
            path.append(self.next.setdefault((path[-1], step), len(self.next) + 1))
        return path

    def _database(self, effects: Rules, firings: Firings) -> Database:
        changed = self._touched(effects, self._switches if firings != self.start else ())
        for slot in self.slots if effects else ():
            for literal in set(literals_in(slot, effects)).symmetric_difference(slot.effect.literals):
                changed |= predicates_in(literal)
        if not changed:
            return self._steady
        # All other relations are shared, and their indexes with them.
        database = Database(self.task.objects, {}, self.state_count)
        database.relations = self._steady.relations | self._relations(changed, effects, firings, 1)
        return database

    @staticmethod
    def _touched(effects: Rules, slots: Iterable[Slot]) -> set[str]:
        return {name for slot in slots for each in literals_in(slot, effects) for name in predicates_in(each)}

    def _relations(
        self, names: Set[str], effects: Rules, firings: Firings, lanes: int
    ) -> dict[str, Relation]:
        events = []  # from this state on, a fact is true or false in these lanes
        for number, (slot, fired) in enumerate(self.fired(firings)):
            literals = [(a, a is each) for each in literals_in(slot, effects) if (a := atom_of(each))]
            literals = [(atom, adds) for atom, adds in literals if atom.predicate in names]
            variables = [variable.name for variable in (*slot.action.parameters, *slot.effect.variables)]
            for row, mask in fired if literals else ():
                step = Step(slot.action.name, row[: len(slot.action.parameters)])
                binding = dict(zip(variables, row, strict=True))
                facts = [(adds, ground(atom, binding)) for atom, adds in literals]
                wide = mask * lanes if number < len(self._fixed) else mask
                for state in bits(self.taken(slot.action)[step.args]):
                    if own := wide >> state & lanes:
                        events += [(self.next[state, step], adds, fact, own) for adds, fact in facts]
        masks = {fact: self.later[0] * lanes for fact in self.task.facts if fact[0] in names}
        # Sorting puts a state before those that follow it, and its deletes before its adds.
        for state, adds, fact, own in sorted(events):
            mask, later = masks.get(fact, 0), self.later[state] * own
            masks[fact] = mask | later if adds else mask & ~later
        database = Database(self.task.objects, masks, self.state_count)
        return {name: database.relation(name) for name in sorted(names)}


def literals_in(slot: Slot, effects: Rules) -> tuple[Formula, ...]:
    """What an effect adds and deletes, where `effects` are those that were edited."""
    edited = next((rule for rule in effects if rule.head.predicate == slot.name), None)
    return slot.effect.literals if edited is None else conjuncts(edited.body)
