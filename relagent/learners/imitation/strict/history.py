"""The historical memory of Bombini et al. (2009): every example so far, positive or assumed negative.

Each distinct situation is one bit of a database, so one query tests a clause on the whole memory, and an
observation that comes again adds nothing.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Hashable, Iterator, Mapping
from math import inf

from relagent.agents.beliefs import goal_facts
from relagent.ilp.examples import add, count, typed_objects, without
from relagent.learners.imitation.facts import Deriver, SharedNames
from relagent.learners.imitation.observations import Observation
from relagent.learners.imitation.strict.clauses import Clause, Head
from relagent.learners.imitation.strict.situations import ActionExample, ObservedState
from relagent.logic.compiler import Compiler
from relagent.logic.evaluator import Model, Table
from relagent.logic.formulas import Fact, Types
from relagent.logic.program import Program
from relagent.logic.relations import Database, Rows, bits
from relagent.pddl.model import Domain

_ROWS_PER_LITERAL = 40  # compiling a literal takes about as long as making this many rows


class ExampleSet:
    """Examples by head, each row of objects with the mask of its situations."""

    def __init__(self) -> None:
        self.by_head: dict[Head, Rows] = {}

    def of(self, head: Head) -> Rows:
        return self.by_head.get(head, {})

    def add(self, example: ActionExample) -> None:
        add(self.by_head.setdefault(example.head, {}), example.row, example.situation.bit)

    def discard(self, example: ActionExample) -> None:
        if example in self:
            rows = self.by_head[example.head]
            rows[example.row] ^= example.situation.bit
            if not rows[example.row]:
                del rows[example.row]

    def __contains__(self, example: ActionExample) -> bool:
        return bool(self.of(example.head).get(example.row, 0) & example.situation.bit)

    def __len__(self) -> int:
        return sum(map(count, self.by_head.values()))


class History:
    def __init__(self, domain: Domain) -> None:
        self.domain = domain
        self.positives, self.negatives = ExampleSet(), ExampleSet()
        self.predicates: list[str] = []  # those that have held somewhere
        self.mentions: Counter[str] = Counter()  # of each object, in the facts of all situations
        self._situations: list[ObservedState] = []
        self._known: dict[Hashable, ObservedState] = {}
        self._deriver = Deriver(domain)
        self._types: dict[str, Types] = dict(domain.constants)
        self._rebuild({})

    def examples_in(self, observation: Observation) -> tuple[ActionExample, list[ActionExample]]:
        """The action taken, and the others that some fact tells from it. Neither is stored yet."""
        names = SharedNames(self.domain, observation.problem)
        basic = (*observation.facts, *goal_facts(observation.problem.goal))
        key = frozenset(map(names.fact, basic)), frozenset(names.types)
        if key not in self._known:
            facts = map(names.fact, self._deriver.facts([observation]))
            self._known[key] = self._enter(tuple(sorted(facts)), names.types)
        situation = self._known[key]
        taken = situation.example(names.step(observation.action))
        others = [situation.example(names.step(step)) for step in sorted(observation.available, key=str)]
        return taken, [other for other in others if not situation.look_alike(taken, other)]

    def examples(self, head: Head, rows: Rows) -> Iterator[ActionExample]:
        for row, mask in rows.items():
            yield from (ActionExample(head, row, self._situations[number]) for number in bits(mask))

    def checker(self, budget: float = inf) -> CoverageChecker:
        """A test of clauses on the memory. It is valid until the next new situation is entered."""
        return CoverageChecker(self, Model(self._program, self._database, budget=budget))

    def _enter(self, facts: tuple[Fact, ...], types: Mapping[str, Types]) -> ObservedState:
        situation = ObservedState(self.domain, 1 << len(self._situations), facts, types)
        self._situations.append(situation)
        self.predicates = sorted({*self.predicates, *(fact[0] for fact in facts)})
        self.mentions.update(arg for fact in facts for arg in fact[1:])
        database = self._database
        for fact in facts:
            database.relation(fact[0]).add({fact[1:]: situation.bit})
        database.state_count += 1
        database.everywhere |= situation.bit
        # A database's objects are fixed, and the order of joins should follow its size as that doubles.
        if not types.keys() <= self._types.keys() or database.state_count.bit_count() == 1:
            self._types.update(types)
            relations = database.relations.items()
            self._rebuild({(name, *row): mask for name, r in relations for row, mask in r.rows.items()})
        return situation

    def _rebuild(self, masks: dict[Fact, int]) -> None:
        self._database = Database(typed_objects(self.domain, self._types), masks, len(self._situations))
        self._program = Program((), Compiler(self._database))


class CoverageChecker:
    """Tests clauses on the memory. Raises `TooManyRowsError` once its budget of work is spent."""

    def __init__(self, history: History, model: Model) -> None:
        self.history = history
        self.model = model

    def covered(self, clause: Clause, among: Rows) -> Rows:
        if not among:
            return {}
        self.model.charge(_ROWS_PER_LITERAL * len(clause.body))
        names, condition = clause.head.names(), clause.condition(self.history.domain)
        return self.model.solve(condition, Table(names, dict(among)), clause.others, names).rows

    def uncovered(self, clauses: list[Clause], head: Head, among: Rows) -> Rows:
        for clause in clauses:
            if clause.head == head:
                among = without(among, self.covered(clause, among))
        return among

    def positives(self, clause: Clause) -> Rows:
        return self.covered(clause, self.history.positives.of(clause.head))

    def describe(self, example: ActionExample) -> Clause:
        description = example.description(self.history.predicates)
        self.model.charge(_ROWS_PER_LITERAL * len(description.body))
        return description
