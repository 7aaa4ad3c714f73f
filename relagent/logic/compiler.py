"""Turns a formula into a sequence of indexed joins, the most selective first."""

from __future__ import annotations

from collections.abc import Mapping, Sequence, Set
from math import inf, prod

from relagent.logic import steps
from relagent.logic.formulas import EQUALS, Formula, Types, Variable, is_variable
from relagent.logic.normal import NEW, TEST, Absent, Block, Either, Item, Match, normalise
from relagent.logic.relations import Database, access, picker
from relagent.logic.steps import Step

Columns = tuple[str, ...]

_SCARCE_SPREAD = 2
_GUESSED_SPREAD = 8.0  # matches for each unknown argument of a predicate of unknown size
_MOST_KEPT = 20_000


class Compiler:
    """Orders joins by the sizes in one database. What it compiles is right for any database.

    The `dear` predicates are those better tested than listed, such as ones derived again after each step.
    The `scarce` ones have no facts in the sample, and are taken to have few later, such as what is held.
    """

    def __init__(
        self, sample: Database, dear: Set[str] = frozenset(), scarce: Set[str] = frozenset()
    ) -> None:
        self._dear, self._scarce = dear, scarce
        self._objects = sample.objects
        self._shapes = {
            name: (len(relation.rows), [len(set(column)) for column in zip(*relation.rows, strict=True)])
            for name, relation in sample.relations.items()
            if relation.rows
        }
        self._queries: dict[tuple[Formula, Columns, tuple[Variable, ...], Columns], Step] = {}
        self._searches: dict[tuple[Formula, tuple[Variable, ...]], Step] = {}

    def query(self, formula: Formula, given: Columns, unknown: tuple[Variable, ...], wanted: Columns) -> Step:
        """From rows over `given` to rows over `wanted` where, for some `unknown`, the formula holds."""
        key = formula, given, unknown, wanted
        found = self._queries.get(key)
        if found is None:
            if len(self._queries) >= _MOST_KEPT:
                self._queries.clear()
            block = normalise(formula)
            types = {variable.name: variable.types for variable in unknown}
            found = self._queries[key] = self.block(Block(block.local | types, block.items), given, wanted)
        return found

    def search(self, formula: Formula, unknown: tuple[Variable, ...]) -> Step:
        """Like a query for all of `unknown`, but it stops at the first rows that it finds."""
        found = self._searches.get((formula, unknown))
        if found is None:
            if len(self._searches) >= _MOST_KEPT:
                self._searches.clear()
            block, types = normalise(formula), {variable.name: variable.types for variable in unknown}
            plan = self._plan(Block(block.local | types, block.items), (), tuple(types), None)
            found = self._searches[formula, unknown] = steps.depth_first(plan)
        return found

    def block(
        self, block: Block, given: Columns, wanted: Columns, outer: Mapping[str, Types] | None = None
    ) -> Step:
        """`outer` has the types of the unknown variables that enclosing blocks declare."""
        return steps.sequence(self._plan(block, given, wanted, outer))

    def _plan(
        self, block: Block, given: Columns, wanted: Columns, outer: Mapping[str, Types] | None
    ) -> list[Step]:
        types = {**(outer or {}), **block.local}
        pending, columns = list(block.items), given
        matched = {v for item in pending if isinstance(item, Match) for v in item.free}
        plan = [steps.some_object(types[v]) for v in block.local if v not in matched and v not in given]
        while pending:
            missing: Columns = ()
            while not (ready := self._next(pending, bound := frozenset(columns + missing), types)):
                missing += (self._cheapest_to_list(pending, bound, types),)
            if missing:
                listing, columns = _run_over(missing, columns, _needed(wanted, pending), types)
                plan += listing
            pending = [item for item in pending if item not in ready]
            needed = _needed(wanted, pending)
            for item in ready:
                step, columns = self._item(item, columns, needed, types)
                plan.append(step)
        if missing := tuple(v for v in dict.fromkeys(wanted) if v not in columns):
            listing, columns = _run_over(missing, columns, frozenset(wanted), types)
            plan += listing
        if columns != wanted:
            plan.append(steps.keep(_positions(wanted, columns)))
        return plan

    def _next(self, pending: Sequence[Item], bound: Set[str], types: Mapping[str, Types]) -> dict[Item, None]:
        """The items to do now; none if a variable must first run over its whole type."""
        if isinstance(pending[0], Match) and pending[0].predicate[0] == NEW:
            return {pending[0]: None}
        checks = [item for item in pending if item.free <= bound]
        # A check with blocks inside is dear, so it waits until the plain ones have cut the rows down.
        if ready := [item for item in checks if _is_plain(item)] or checks:
            return dict.fromkeys(ready)
        best = min(pending, key=lambda item: self._spread(item, bound, types))
        return {best: None} if self._spread(best, bound, types) < inf else {}

    def _cheapest_to_list(self, pending: Sequence[Item], bound: Set[str], types: Mapping[str, Types]) -> str:
        best = min(pending, key=lambda item: self._combinations(item.free - bound, types))
        return min(best.free - bound)

    def _combinations(self, variables: Set[str], types: Mapping[str, Types]) -> float:
        return prod(max(2, len(self._objects.of(types[variable]))) for variable in variables)

    def _spread(self, item: Item, bound: Set[str], types: Mapping[str, Types]) -> float:
        """About how many rows one row becomes; infinite if the item cannot bind its variables."""
        unknown = item.free - bound
        if isinstance(item, Either):
            return sum(self._branch_spread(branch, bound, unknown, types) for branch in item.blocks)
        if isinstance(item, Absent) or item.predicate[0] == TEST:
            return inf
        if item.predicate == EQUALS:
            return 0.1 if sum(arg in unknown for arg in item.args) == 1 else inf
        if item.predicate in self._dear and unknown == item.free:
            return 2 * self._combinations(unknown, types)
        if item.predicate in self._scarce:
            return _SCARCE_SPREAD if unknown == item.free else 1
        if item.predicate not in self._shapes:
            return _GUESSED_SPREAD ** (len(unknown) + (unknown == item.free))
        count, distinct = self._shapes[item.predicate]
        return count / prod(n for n, arg in zip(distinct, item.args, strict=True) if arg not in unknown)

    def _branch_spread(
        self, branch: Block, bound: Set[str], unknown: Set[str], outer: Mapping[str, Types]
    ) -> float:
        types, spread = {**outer, **branch.local}, 1.0
        binders = [item for item in branch.items if not isinstance(item, Absent)]
        while unknown - bound and (binders := [item for item in binders if not item.free <= bound]):
            least, at = min((self._spread(item, bound, types), i) for i, item in enumerate(binders))
            if least == inf:
                break
            spread, bound = spread * max(least, 1.0), bound | binders[at].free
        return spread * self._combinations(unknown - bound, types)

    def _item(
        self, item: Item, columns: Columns, needed: Set[str], types: Mapping[str, Types]
    ) -> tuple[Step, Columns]:
        if isinstance(item, Match):
            return _match(item, columns, needed, types)
        if isinstance(item, Either):
            after = columns
            if unknown := item.free.difference(columns):
                after = tuple(v for v in (*columns, *sorted(unknown)) if v in needed)
            return steps.either([self.block(b, columns, after, types) for b in item.blocks]), after
        only = item.block.items[0] if len(item.block.items) == 1 else None
        if isinstance(only, Match) and only.free.issuperset(item.block.local):
            if only.predicate != EQUALS and not (item.block.local and only.predicate[0] == TEST):
                return _match(only, columns, frozenset(), item.block.local, negated=True)
            if only.predicate == EQUALS and not item.block.local:
                left, right = _sources(only, columns)
                return steps.compare(left, right, equal=False), columns
        key = tuple(v for v in columns if v in item.free)
        return steps.absent(self.block(item.block, key, key), picker(_positions(key, columns))), columns


def _needed(wanted: Columns, pending: Sequence[Item]) -> Set[str]:
    return frozenset(wanted).union(*(item.free for item in pending))


def _run_over(
    missing: Columns, columns: Columns, needed: Set[str], types: Mapping[str, Types]
) -> tuple[list[Step], Columns]:
    """Lists the variables together, so that too many combinations are refused before any is made."""
    kept = tuple(v for v in columns if v in needed)
    narrowing = [] if kept == columns else [steps.keep(_positions(kept, columns))]
    return [*narrowing, steps.each_object([types[v] for v in missing], len(kept + missing))], kept + missing


def _is_plain(item: Item) -> bool:
    if isinstance(item, Absent) and len(item.block.items) == 1:
        item = item.block.items[0]
    return isinstance(item, Match) and item.predicate[0] != TEST


def _positions(variables: Sequence[str], columns: Columns) -> tuple[int, ...]:
    return tuple(map(columns.index, variables))


def _sources(match: Match, columns: Columns) -> list[int | str]:
    return [columns.index(arg) if arg in columns else arg for arg in match.args]


def _match(
    match: Match, columns: Columns, needed: Set[str], types: Mapping[str, Types], negated: bool = False
) -> tuple[Step, Columns]:
    args = match.args
    unknown = [v for v in dict.fromkeys(args) if v in match.free and v not in columns]
    if match.predicate == EQUALS:
        left, right = _sources(match, columns)
        if not unknown:
            return steps.compare(left, right, equal=True), columns
        return steps.assign(right if left in unknown else left, types[unknown[0]]), (*columns, unknown[0])
    check = steps.forbid if negated else steps.require
    if match.predicate[0] == TEST:
        whole = access(tuple(range(len(args))), (), (), (), (), False)
        return check(match.predicate, whole, steps.arguments(_sources(match, columns))), columns
    new = tuple(v for v in unknown if v in needed)
    keys = tuple(i for i, arg in enumerate(args) if arg in columns)
    way = access(
        keys,
        _positions(new, args),
        tuple((i, arg) for i, arg in enumerate(args) if not is_variable(arg)),
        tuple((i, args.index(arg)) for i, arg in enumerate(args) if arg in unknown and args.index(arg) != i),
        tuple((args.index(v), types[v]) for v in unknown),
        len(new) < len(unknown),
    )
    key = picker(_positions([args[i] for i in keys], columns))
    if not new:
        return check(match.predicate, way, key), columns
    if match.predicate[0] == NEW:
        return steps.scan(match.predicate, way), new
    kept = tuple(v for v in columns if v in needed)
    pick = None if kept == columns else picker(_positions(kept, columns))
    return steps.Join(match.predicate, way, key, pick, len(kept + new)), kept + new
