"""Facts over many states at once.

Each tuple of objects carries a mask: an integer whose bit i says that the fact holds in state i.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from operator import itemgetter
from typing import Any, TypeAlias

from relagent.logic.formulas import OBJECT, Fact, Types

Row: TypeAlias = tuple[str, ...]
Rows: TypeAlias = dict[Row, int]  # never holds a mask of zero


def bits(mask: int) -> Iterator[int]:
    """The numbers of the states in a mask, lowest first."""
    while mask:
        lowest = mask & -mask
        yield lowest.bit_length() - 1
        mask ^= lowest


@cache
def picker(positions: tuple[int, ...]) -> Callable[[Row], Row]:
    """A fast function from a row to the tuple of its values at `positions`."""
    start = positions[0] if positions else 0
    if positions == tuple(range(start, start + len(positions))):
        return itemgetter(slice(start, start + len(positions)))
    return itemgetter(*positions)


def project(rows: Rows, pick: Callable[[Row], Row]) -> Rows:
    """Rows that become equal are merged: the result holds where any of them did."""
    merged: Rows = {}
    for row, mask in rows.items():
        short = pick(row)
        merged[short] = merged[short] | mask if short in merged else mask
    return merged


class Objects:
    """The objects of a task, by type. Each is given with all its types, those above its own included."""

    def __init__(self, types_of: Mapping[str, Iterable[str]]) -> None:
        self._types_of = {name: frozenset((OBJECT, *types)) for name, types in types_of.items()}
        self._members: dict[Types, dict[str, None]] = {}

    def of(self, types: Types = (OBJECT,)) -> Mapping[str, None]:
        """The objects of any of the types, as an ordered set."""
        if types not in self._members:
            self._members[types] = {
                name: None for name, own in self._types_of.items() if not own.isdisjoint(types)
            }
        return self._members[types]


@dataclass(frozen=True, eq=False)
class Access:
    """A way to look into a relation; all numbers are argument positions. Made by `access`."""

    keys: tuple[int, ...]  # known when asking
    values: tuple[int, ...]  # wanted in the answer
    constants: tuple[tuple[int, str], ...]
    repeats: tuple[tuple[int, int], ...]  # must be equal
    types: tuple[tuple[int, Types], ...]
    merges: bool  # some argument is neither known nor wanted, so several facts can share an entry


# Equal accesses are one object, so that finding an index hashes an address only.
access = cache(Access)


class Relation:
    """The facts of one predicate, with indexes that are built when first used and then kept true."""

    __slots__ = ("_indexes", "_objects", "rows", "types")

    def __init__(self, objects: Objects, rows: Rows | None = None, types: Sequence[Types] = ()) -> None:
        self.rows: Rows = {} if rows is None else rows
        self.types = types  # of each argument, if every fact is known to respect them
        self._objects = objects
        self._indexes: dict[Access, dict[Row, Any]] = {}

    def index(self, way: Access) -> dict[Row, Any]:
        """From key to rows of values; from key to mask if no value is wanted."""
        index = self._indexes.get(way)
        if index is None:
            if not (way.values or way.constants or way.repeats or way.types or way.merges):
                return self.rows
            index = {}
            self._enter(way, index, self.rows)
            self._indexes[way] = index  # only now, as Ctrl-C must not leave half an index
        return index

    def add(self, rows: Rows) -> Rows:
        """Returns the part that is new."""
        known, new = self.rows, {}
        for row, mask in rows.items():
            if row not in known:
                known[row] = new[row] = mask
            elif (both := known[row] | mask) != known[row]:
                new[row] = both ^ known[row]
                known[row] = both
        for way, index in self._indexes.items():
            self._enter(way, index, new)
        return new

    def remove(self, row: Row) -> None:
        """Make a fact false in every state."""
        if self.rows.pop(row, None) is None:
            return
        # An entry that several facts share is settled last, from an index that keeps them apart.
        for way, index in sorted(self._indexes.items(), key=lambda item: item[0].merges):
            if self._matching(way, {row: 1}):
                key = picker(way.keys)(row)
                entry, place = (index[key], picker(way.values)(row)) if way.values else (index, key)
                if way.merges and (left := self._still_supported(way, row, entry[place])):
                    entry[place] = left
                    continue
                del entry[place]
                if way.values and not entry:
                    del index[key]

    def _still_supported(self, way: Access, gone: Row, before: int) -> int:
        """The states of the other facts that share an entry with one that is gone."""
        shown = way.keys + way.values
        hidden = tuple(at for at in range(len(gone)) if at not in shown)
        apart = self.index(access(shown, hidden, way.constants, way.repeats, way.types, False))
        left = 0
        for mask in apart.get(picker(shown)(gone), {}).values():
            if (left := left | mask) == before:
                break
        return left

    def _matching(self, way: Access, rows: Rows) -> Rows:
        for at, name in way.constants:
            rows = {row: mask for row, mask in rows.items() if row[at] == name}
        for at, other in way.repeats:
            rows = {row: mask for row, mask in rows.items() if row[at] == row[other]}
        for at, types in way.types:
            if rows and not (self.types and self.types[at] == types):
                members = self._objects.of(types)
                rows = {row: mask for row, mask in rows.items() if row[at] in members}
        return rows

    def _enter(self, way: Access, index: dict[Row, Any], rows: Rows) -> None:
        key_of, values_of = picker(way.keys), picker(way.values)
        if way.values and not (way.keys or way.merges or index):
            index[()] = {values_of(row): mask for row, mask in self._matching(way, rows).items()}
            return
        for row, mask in self._matching(way, rows).items():
            key = key_of(row)
            if not way.values:
                index[key] = index[key] | mask if key in index else mask
            elif key not in index:
                index[key] = {values_of(row): mask}
            else:
                entry, values = index[key], values_of(row)
                entry[values] = entry[values] | mask if values in entry else mask


class Database:
    """The basic facts of some states that share their objects."""

    def __init__(self, objects: Objects, masks: Mapping[Fact, int], state_count: int = 1) -> None:
        self.objects = objects
        self.state_count = state_count
        self.everywhere = (1 << state_count) - 1
        self.relations: dict[str, Relation] = {}
        for fact, mask in masks.items():
            if mask:
                self.relation(fact[0]).rows[fact[1:]] = mask

    @classmethod
    def of_states(
        cls, objects: Objects, states: Sequence[Iterable[Fact]], static: Iterable[Fact] = ()
    ) -> Database:
        """Bit i stands for `states[i]`. The `static` facts hold in all of them."""
        masks = dict.fromkeys(static, (1 << len(states)) - 1)
        changing: dict[Fact, int] = {}
        for number, state in enumerate(states):
            bit = 1 << number
            for fact in state:
                changing[fact] = changing.get(fact, 0) | bit
        # Sorted, so that the order of every answer is free of the hash seed.
        masks.update(sorted(item for item in changing.items() if item[0] not in masks))
        return cls(objects, masks, len(states))

    def relation(self, predicate: str) -> Relation:
        found = self.relations.get(predicate)
        if found is None:
            found = self.relations[predicate] = Relation(self.objects)
        return found


def differing(one: Rows, other: Rows) -> Rows:
    """The facts on which two relations differ, each with the states where they do."""
    if one is other:  # a revised model shares the relations that stay
        return {}
    return {row: mask for row in one.keys() | other.keys() if (mask := one.get(row, 0) ^ other.get(row, 0))}
