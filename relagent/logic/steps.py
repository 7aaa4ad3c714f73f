"""The operations that a query is made of. Each takes all rows of bindings so far and gives the next."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import product
from math import prod
from typing import Any, Protocol, TypeAlias

from relagent.logic.formulas import Types
from relagent.logic.relations import Access, Objects, Row, Rows, picker, project

Pick: TypeAlias = Callable[[Row], Row]


class Facts(Protocol):
    """What a running query asks of its model."""

    objects: Objects

    def index(self, predicate: str, way: Access, keys: Iterable[Row]) -> dict[Row, Any]:
        """An index that is complete at least for `keys`."""

    def charge(self, rows: int, width: int = 0) -> None:
        """Account for rows about to be made, of `width` columns; raises if they are too many."""


Step: TypeAlias = Callable[[Rows, Facts], Rows]

_NOTHING: Rows = {}
_FEW = 64  # a join on this many rows is paid for afterwards, which saves a pass over them


def sequence(steps: Sequence[Step]) -> Step:
    if len(steps) == 1:
        return steps[0]

    def run(rows: Rows, facts: Facts) -> Rows:
        for step in steps:
            if not rows:
                break
            rows = step(rows, facts)
        return rows

    return run


def depth_first(steps: Sequence[Step]) -> Step:
    """Some of the rows that the sequence would give, if it gives any.

    A join hands on its rows in growing batches, and none twice, so failing costs little more than usual.
    """

    def run(rows: Rows, facts: Facts) -> Rows:
        tried: list[Rows] = [{} for _ in steps]

        def descend(start: int, rows: Rows) -> Rows:
            for at, step in enumerate(steps[start:], start):
                if not rows:
                    break
                if isinstance(step, Join):
                    for batch in _batches(step.one_by_one(rows, facts), tried[at]):
                        facts.charge(len(tried[at]))
                        if found := descend(at + 1, batch):
                            return found
                    return {}
                rows = step(rows, facts)
            return rows

        return descend(0, rows)

    return run


def _batches(pairs: Iterator[tuple[Row, int]], tried: Rows) -> Iterator[Rows]:
    batch: Rows = {}
    for row, mask in pairs:
        if new := mask & ~tried.get(row, 0):
            tried[row] = tried.get(row, 0) | new
            batch[row] = batch.get(row, 0) | new
            if 2 * len(batch) > len(tried):
                yield batch
                batch = {}
    if batch:
        yield batch


def keep(positions: tuple[int, ...]) -> Step:
    pick = picker(positions)
    return lambda rows, _: project(rows, pick)


def require(predicate: str, way: Access, key: Pick) -> Step:
    def run(rows: Rows, facts: Facts) -> Rows:
        find = facts.index(predicate, way, map(key, rows)).get
        return {row: both for row, mask in rows.items() if (both := mask & find(key(row), 0))}

    return run


def forbid(predicate: str, way: Access, key: Pick) -> Step:
    def run(rows: Rows, facts: Facts) -> Rows:
        return _without(rows, facts.index(predicate, way, map(key, rows)), key)

    return run


class Join:
    """Extend each row by the matching facts. `kept` drops the columns that nothing later needs."""

    __slots__ = ("_parts", "_width")

    def __init__(self, predicate: str, way: Access, key: Pick, kept: Pick | None, width: int) -> None:
        self._parts = predicate, way, key, kept
        self._width = width

    def __call__(self, rows: Rows, facts: Facts) -> Rows:
        predicate, way, key, kept = self._parts
        find = facts.index(predicate, way, map(key, rows)).get
        if len(rows) > _FEW:
            facts.charge(sum([len(find(key(row), _NOTHING)) for row in rows]), self._width)
        if kept is None:
            found = {
                row + values: both
                for row, mask in rows.items()
                for values, where in find(key(row), _NOTHING).items()
                if (both := mask & where)
            }
        else:
            found = {}
            for row, mask in rows.items():
                start = kept(row)
                for values, where in find(key(row), _NOTHING).items():
                    if both := mask & where:
                        longer = start + values
                        found[longer] = found[longer] | both if longer in found else both
        if len(rows) <= _FEW:
            facts.charge(len(found))
        return found

    def one_by_one(self, rows: Rows, facts: Facts) -> Iterator[tuple[Row, int]]:
        """The same rows, made only as they are asked for. One may come more than once."""
        predicate, way, key, kept = self._parts
        find = facts.index(predicate, way, map(key, rows)).get
        for row, mask in rows.items():
            start = kept(row) if kept else row
            for values, where in find(key(row), _NOTHING).items():
                if both := mask & where:
                    yield start + values, both


def scan(predicate: str, way: Access) -> Step:
    """A join on the one row without columns that stands for all states."""

    def run(rows: Rows, facts: Facts) -> Rows:
        found: Rows = facts.index(predicate, way, rows).get((), _NOTHING)
        facts.charge(len(found))
        return found

    return run


def absent(inner: Step, key: Pick) -> Step:
    return lambda rows, facts: _without(rows, inner(project(rows, key), facts), key)


def either(branches: Sequence[Step]) -> Step:
    def run(rows: Rows, facts: Facts) -> Rows:
        found: Rows = {}
        for branch in branches:
            for row, mask in branch(rows, facts).items():
                found[row] = found[row] | mask if row in found else mask
        return found

    return run


def each_object(types: Sequence[Types], width: int) -> Step:
    """Add a column for each of the types, with every combination of their objects."""

    def run(rows: Rows, facts: Facts) -> Rows:
        members = [facts.objects.of(kind) for kind in types]
        facts.charge(len(rows) * prod(map(len, members)), width)
        return {row + more: mask for row, mask in rows.items() for more in product(*members)}

    return run


def some_object(types: Types) -> Step:
    return lambda rows, facts: rows if facts.objects.of(types) else {}


def compare(left: int | str, right: int | str, equal: bool) -> Step:
    """A number stands for a column and a string for an object."""
    first, second = _value(left), _value(right)
    return lambda rows, _: {row: m for row, m in rows.items() if (first(row) == second(row)) == equal}


def assign(source: int | str, types: Types) -> Step:
    """Add a column that repeats another, or an object, where that is of the types."""
    value = _value(source)

    def run(rows: Rows, facts: Facts) -> Rows:
        members = facts.objects.of(types)
        return {(*row, value(row)): mask for row, mask in rows.items() if value(row) in members}

    return run


def arguments(sources: Sequence[int | str]) -> Pick:
    """From a row to the arguments of an atom, each a column's number or an object."""
    columns = tuple(source for source in sources if isinstance(source, int))
    if len(columns) == len(sources):
        return picker(columns)
    return lambda row: tuple([row[source] if isinstance(source, int) else source for source in sources])


def _value(source: int | str) -> Callable[[Row], str]:
    if isinstance(source, str):
        return lambda _: source
    return lambda row: row[source]


def _without(rows: Rows, excluded: Rows, key: Pick) -> Rows:
    find = excluded.get
    return {row: left for row, mask in rows.items() if (left := mask ^ (mask & find(key(row), 0)))}
