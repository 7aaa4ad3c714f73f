"""The one evaluator: in which of these states does a formula hold, and with which bindings?

Derived facts are the least fixed point, stratum by stratum, found semi-naively and only when asked for.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence, Set
from dataclasses import dataclass
from itertools import count
from math import inf, prod
from textwrap import shorten
from typing import Any

from relagent.errors import LimitError, Location
from relagent.logic.compiler import Compiler
from relagent.logic.formulas import Fact, Formula, Rule, Types, Variable
from relagent.logic.normal import NEW
from relagent.logic.program import CompiledRule, Program
from relagent.logic.relations import Access, Database, Relation, Row, Rows, picker
from relagent.logic.steps import Step

MOST_ROWS = 5_000_000  # in one join; about a gigabyte
_USUAL_WIDTH = 8  # a longer row counts as more than one
_QUOTED_LETTERS = 80
_SMALL_PREDICATE = 500  # with no more possible facts than this, deriving all is cheaper than choosing

Test = Callable[[Iterable[Row]], Rows]


class TooManyRowsError(LimitError):
    """A rule or a query has more bindings than may be held."""

    _blamed = False

    def blame(self, culprit: str, location: Location | None = None) -> None:
        """Only the first call counts, as the innermost rule or query is the one to mend."""
        if not self._blamed:
            self._blamed, self.message, self.location = True, f"in {culprit}, {self.message}", location


@dataclass(frozen=True, slots=True)
class Table:
    """Bindings of some variables, each with the mask of the states where it is a solution."""

    columns: tuple[str, ...]
    rows: Rows

    def anywhere(self) -> int:
        """The states with at least one solution."""
        found = 0
        for mask in self.rows.values():
            found |= mask
        return found


class Model:
    """The basic facts of a database with all that a program derives from them.

    `tests` are predicates, named with a leading `#`, that a function computes from whole rows of arguments.
    `budget` caps the rows made in all, for a search that would rather skip a dear candidate.
    """

    def __init__(
        self,
        program: Program | Iterable[Rule],
        database: Database,
        tests: Mapping[str, Test] | None = None,
        budget: float = inf,
    ) -> None:
        self.program = program if isinstance(program, Program) else Program(program, Compiler(database))
        self.database = database
        self.objects = database.objects
        self.everywhere = database.everywhere
        self.work = 0
        self.rounds: dict[Fact, int] | None = None  # if given, notes when each fact was first derived
        self._tests = tests or {}
        self._budget = budget
        self._relations: dict[str, Relation] = {}
        self._slices: dict[tuple[str, tuple[int, ...]], tuple[Relation, set[Row]]] = {}
        self._base: Model | None = None
        self._changed: set[str] = set()

    def revised(
        self, program: Program | Iterable[Rule], tests: Mapping[str, Test] | None = None, budget: float = inf
    ) -> Model:
        """The model of other rules. Only predicates that depend on the difference are derived again."""
        program = program if isinstance(program, Program) else self.program.revised(program)
        model = Model(program, self.database, tests, budget)
        model._base, model._changed = self, program.differences(self.program)
        return model

    def after_change(self, changed: Set[str]) -> Model:
        """The model once the database's facts of some predicates have changed. The rest stays derived."""
        model = Model(self.program, self.database, self._tests, self._budget)
        kept = {name for name, below in self.program.below.items() if below.isdisjoint(changed)}
        model._relations = {name: found for name, found in self._relations.items() if name in kept}
        model._slices = {key: found for key, found in self._slices.items() if key[0] in kept}
        return model

    def holds(self, formula: Formula, binding: Mapping[str, str] | None = None) -> int:
        """The states where a formula holds, given objects for its free variables."""
        table = Table(tuple(binding), {tuple(binding.values()): self.everywhere}) if binding else None
        return self.solve(formula, table, wanted=()).anywhere()

    def solve(
        self,
        formula: Formula,
        given: Table | None = None,
        unknown: Sequence[Variable] = (),
        wanted: Sequence[str] | None = None,
    ) -> Table:
        """Extend the `given` bindings by the values of the `unknown` variables that satisfy a formula.

        Each free variable is given or unknown. The answer has the `wanted` columns, by default all.
        """
        given = given or Table((), self._start())
        columns = (*given.columns, *(v.name for v in unknown)) if wanted is None else tuple(wanted)
        query = self.program.compiler.query(formula, given.columns, tuple(unknown), columns)
        return Table(columns, self._answer(formula, query, given.rows))

    def first(self, formula: Formula, unknown: Sequence[Variable]) -> Row | None:
        """One solution, in any state, found depth first so that the others cost nothing."""
        search = self.program.compiler.search(formula, tuple(unknown))
        return next(iter(self._answer(formula, search, self._start())), None)

    def facts(self, predicate: str) -> Rows:
        """All facts of a predicate, basic or derived. Not to be changed."""
        return self._relation(predicate, (), ()).rows

    def index(self, predicate: str, way: Access, keys: Iterable[Row]) -> dict[Row, Any]:
        relation = self._relations.get(predicate)
        if relation is None:
            if predicate in self._tests:
                return self._tests[predicate](keys)
            relation = self._relation(predicate, way.keys, keys)
        return relation.index(way)

    def charge(self, rows: int, width: int = 0) -> None:
        self.work += rows + 1
        if width > _USUAL_WIDTH and rows * width > MOST_ROWS * _USUAL_WIDTH:
            most = MOST_ROWS * _USUAL_WIDTH // width
            message = f"a condition has more than {most:,} bindings, which is the limit for {width} variables"
            raise TooManyRowsError(message)
        if rows > MOST_ROWS or self.work > self._budget:
            raise TooManyRowsError(f"a condition has more than {MOST_ROWS:,} bindings, which is the limit")

    def _start(self) -> Rows:
        return {(): self.everywhere} if self.everywhere else {}

    def _answer(self, formula: Formula, query: Step, rows: Rows) -> Rows:
        try:
            return query(rows, self)
        except TooManyRowsError as error:
            error.blame(shorten(str(formula), _QUOTED_LETTERS, placeholder=" ..."))
            raise

    def _relation(self, predicate: str, known: tuple[int, ...], keys: Iterable[Row]) -> Relation:
        """A relation that is complete at least where the arguments at `known` are among `keys`."""
        if predicate in self._relations:
            return self._relations[predicate]
        if predicate not in self.program.rules_of:
            self._relations[predicate] = self.database.relation(predicate)
        elif self._base is not None and predicate not in self._changed:
            return self._base._relation(predicate, known, keys)
        else:
            rules = self.program.compiled(predicate)
            given = tuple(at for at in known if all(at in rule.separable for rule in rules))
            if given and prod(len(self.objects.of(t)) for t in rules[0].head_types) > _SMALL_PREDICATE:
                pick = picker(tuple(map(known.index, given)))
                return self._slice(predicate, given, map(pick, keys))
            self._relations.update(self._derive(predicate, (), [()]))
        return self._relations[predicate]

    def _slice(self, predicate: str, given: tuple[int, ...], asked: Iterable[Row]) -> Relation:
        if (predicate, given) not in self._slices:
            self._slices[predicate, given] = Relation(self.objects, {}, self._types(predicate)), set()
        relation, done = self._slices[predicate, given]
        if missing := [key for key in dict.fromkeys(asked) if key not in done]:
            relation.add(self._derive(predicate, given, missing)[predicate].rows)
            done.update(missing)
        return relation

    def _derive(self, predicate: str, given: tuple[int, ...], keys: list[Row]) -> dict[str, Relation]:
        """The relations of a predicate and those on a cycle with it, for `keys` at the `given` positions."""
        cycle = self.program.cycles[predicate]
        growing = {name: Relation(self.objects, {}, self._types(name)) for name in cycle or (predicate,)}
        rules = [
            (name, rule, self._seeds(rule, given, keys))
            for name in growing
            for rule in self.program.compiled(name)
        ]
        self._relations.update(growing)
        try:
            for round_number in count():
                found = []
                for name, rule, seeds in rules:
                    if round_number == 0 or rule.restarts:
                        found.append((name, rule.whole(given)(seeds, self)))
                    else:
                        found += [(name, step({(): self.everywhere}, self)) for step in rule.increments]
                if not (self._grow(growing, found) and cycle):
                    break
        except TooManyRowsError as error:
            error.blame(f"the rules of '{name}'", rule.rule.location)
            raise
        finally:
            for name in growing:
                del self._relations[name]
        return growing

    def _types(self, predicate: str) -> Sequence[Types]:
        first, *others = (rule.head_types for rule in self.program.compiled(predicate))
        return first if all(types == first for types in others) else ()

    def _seeds(self, rule: CompiledRule, given: tuple[int, ...], keys: list[Row]) -> Rows:
        for column, position in enumerate(given):
            members = self.objects.of(rule.head_types[position])
            keys = [key for key in keys if key[column] in members]
        return dict.fromkeys(keys, self.everywhere) if self.everywhere else {}

    def _grow(self, growing: Mapping[str, Relation], found: list[tuple[str, Rows]]) -> bool:
        """Add a round's facts, and set aside the new ones for the next round."""
        new = {name: Relation(self.objects, {}, relation.types) for name, relation in growing.items()}
        for name, rows in found:
            if rows and (fresh := growing[name].add(rows)):
                if new[name].rows:
                    new[name].add(fresh)
                else:
                    new[name].rows = fresh
        if self.rounds is not None:
            now = len(self.rounds)
            for name, relation in new.items():
                for row in relation.rows:
                    self.rounds.setdefault((name, *row), now)
        for name, relation in new.items():
            self._relations[NEW + name] = relation
            if len(growing[name].rows) > MOST_ROWS:
                self.charge(len(growing[name].rows))
        return any(relation.rows for relation in new.values())
