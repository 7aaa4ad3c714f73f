"""Query packs: thousands of single literals tested on the same bindings in a few array operations.

The facts come from a model of the evaluator. A mask becomes a few machine words, so that the answers of all
literals can be laid side by side as one long mask, and one more evaluation then tries them all at once.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from math import prod
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from relagent.logic.evaluator import Model, Table
from relagent.logic.formulas import EQUALS, And, Atom, Not, Types, Variable, for_some
from relagent.logic.relations import Database, Relation

Words: TypeAlias = NDArray[Any]  # the last axis holds one mask
Numbers: TypeAlias = NDArray[np.intp]

_MOST_CELLS = 8_000_000  # a predicate with a larger table is left to the evaluator


@dataclass(frozen=True, slots=True)
class Some:
    """As an argument: some object of the types, of which the unary predicate `trait` holds or does not."""

    types: Types
    trait: str | None = None
    has_trait: bool = True


Term: TypeAlias = str | Some


@dataclass(frozen=True, slots=True)
class Probe:
    predicate: str
    args: tuple[Term, ...]


class Pack:
    """Probes grouped by predicate, with their arguments as numbers."""

    def __init__(self, probes: Sequence[Probe]) -> None:
        self.probes = probes
        self.terms = list(dict.fromkeys(arg for probe in probes for arg in probe.args))
        numbers = {term: number for number, term in enumerate(self.terms)}
        members: dict[str, list[int]] = {}
        for position, probe in enumerate(probes):
            members.setdefault(probe.predicate, []).append(position)
        self.groups = []
        for predicate, positions in members.items():
            args = [probes[position].args for position in positions]
            wildcards = tuple(
                tuple(dict.fromkeys(arg for arg in column if isinstance(arg, Some)))
                for column in zip(*args, strict=True)
            )
            table = np.array([[numbers[arg] for arg in row] for row in args], dtype=np.intp)
            self.groups.append((predicate, np.array(positions), table, wildcards))


class Lanes:
    """Masks over `state_count` states as arrays, and copies of the states side by side in one mask."""

    def __init__(self, state_count: int) -> None:
        self.dtype = np.dtype("<u2" if state_count <= 16 else "<u4" if state_count <= 32 else "<u8")
        self.words = -(-state_count // 64)
        self._bytes = self.words * self.dtype.itemsize

    def array(self, masks: Iterable[int], lanes: int = 1) -> Words:
        """Indexed by mask, lane and word."""
        data = b"".join([mask.to_bytes(self._bytes * lanes, "little") for mask in masks])
        return np.frombuffer(data, self.dtype).reshape(-1, lanes, self.words)

    def masks(self, array: Words) -> list[int]:
        """The inverse of `array`."""
        return [int.from_bytes(row.tobytes(), "little") for row in np.ascontiguousarray(array)]

    def starts(self, lanes: int) -> int:
        """The first bit of each lane. A mask times this is that mask in every lane."""
        return int.from_bytes((1).to_bytes(self._bytes, "little") * lanes, "little")


class Tables:
    """The facts of a model as dense arrays, each built when first needed."""

    def __init__(self, model: Model) -> None:
        self.model = model
        self.lanes = Lanes(model.database.state_count)
        self.everywhere = self.lanes.array([model.everywhere])[0, 0]
        self._numbers = {name: number for number, name in enumerate(model.objects.of())}
        self._tables: dict[object, tuple[Words, list[Numbers], list[dict[Some, int]]] | None] = {}
        self._timeless = {
            # All bits are set in -1, so these relations and their indexes serve any number of lanes.
            name: Relation(model.objects, dict.fromkeys(relation.rows, -1))
            for name, relation in model.database.relations.items()
            if all(mask == model.everywhere for mask in relation.rows.values())
        }

    def repeated(self, starts: int) -> Database:
        """The basic facts in each of the lanes that begin at `starts`."""
        source, wide = self.model.database, Database(self.model.objects, {})
        wide.everywhere = source.everywhere * starts
        for name, relation in source.relations.items():
            wide.relations[name] = self._timeless.get(name) or Relation(
                source.objects, {row: mask * starts for row, mask in relation.rows.items()}
            )
        return wide

    def answers(self, pack: Pack, bindings: Table, wanted: NDArray[np.bool_]) -> Words:
        """Where each wanted probe holds under each binding, indexed by probe, binding and word."""
        count = len(bindings.rows)
        values = dict(zip(bindings.columns, zip(*bindings.rows, strict=True), strict=True))
        objects = np.zeros((len(pack.terms), count), dtype=np.intp)
        for number, term in enumerate(pack.terms):
            if isinstance(term, str):
                objects[number] = [self._numbers[name] for name in values.get(term, (term,))]
        found = np.zeros((int(wanted.sum()), count, self.lanes.words), self.lanes.dtype)
        place = np.cumsum(wanted) - 1
        for predicate, positions, args, wildcards in pack.groups:
            if not (chosen := wanted[positions]).any():
                continue
            args, into = args[chosen], place[positions[chosen]]
            if predicate == EQUALS:
                found[into] = (objects[args[:, 0]] == objects[args[:, 1]])[..., None] * self.everywhere
            elif table := self._table(predicate, wildcards):
                cells, slots, wildcard_slots = table
                flat = np.zeros((len(args), count), dtype=np.intp)
                for axis, slot_of in enumerate(slots):
                    terms = slot_of[objects]
                    for number, term in enumerate(pack.terms):
                        if isinstance(term, Some):
                            terms[number] = wildcard_slots[axis].get(term, 0)
                    flat += (terms * prod(cells.shape[axis + 1 : -1]))[args[:, axis]]
                found[into] = cells.reshape(-1, self.lanes.words).take(flat, axis=0)
            elif self.model.facts(predicate):
                for row, position in zip(into, positions[chosen], strict=True):
                    found[row] = self._evaluated(pack.probes[position], bindings)
        return found

    def _evaluated(self, probe: Probe, bindings: Table) -> Words:
        args = [f"?some {n}" if isinstance(arg, Some) else arg for n, arg in enumerate(probe.args)]
        new = {name: some for name, some in zip(args, probe.args, strict=True) if isinstance(some, Some)}
        traits = [(Atom(some.trait, (name,)), some.has_trait) for name, some in new.items() if some.trait]
        body = And(
            (Atom(probe.predicate, tuple(args)), *(atom if has else Not(atom) for atom, has in traits))
        )
        given = Table(bindings.columns, dict.fromkeys(bindings.rows, self.model.everywhere))
        rows = self.model.solve(for_some((Variable(n, s.types) for n, s in new.items()), body), given).rows
        return self.lanes.array(rows.get(row, 0) for row in bindings.rows)[:, 0]

    def _table(
        self, predicate: str, wildcards: tuple[tuple[Some, ...], ...]
    ) -> tuple[Words, list[Numbers], list[dict[Some, int]]] | None:
        """The cells; and for each axis, the slot of each object and of each wildcard. Slot 0 is false."""
        key = predicate, wildcards
        if key not in self._tables:
            self._tables[key] = self._build(predicate, wildcards)
        return self._tables[key]

    def _build(
        self, predicate: str, wildcards: tuple[tuple[Some, ...], ...]
    ) -> tuple[Words, list[Numbers], list[dict[Some, int]]] | None:
        facts = self.model.facts(predicate)
        columns = list(zip(*facts, strict=True))
        names = [list(dict.fromkeys(column)) for column in columns]
        shape = [1 + len(own) + len(extra) for own, extra in zip(names, wildcards, strict=False)]
        if not facts or prod(shape) * self.lanes.words > _MOST_CELLS:
            return None
        cells = np.zeros((*shape, self.lanes.words), self.lanes.dtype)
        slots, index = [], []
        for own, column in zip(names, columns, strict=True):
            slot_of = np.zeros(len(self._numbers), dtype=np.intp)
            slot_of[[self._numbers[name] for name in own]] = np.arange(1, len(own) + 1)
            slots.append(slot_of)
            index.append(slot_of[[self._numbers[name] for name in column]])
        cells[tuple(index)] = (
            self.lanes.array(facts.values())[:, 0] if index else self.lanes.array(facts.values())[0, 0]
        )
        wildcard_slots = []
        for axis, (own, extra) in enumerate(zip(names, wildcards, strict=True)):
            along = np.moveaxis(cells, axis, -2)
            wildcard_slots.append({some: slot for slot, some in enumerate(extra, len(own) + 1)})
            for some, slot in wildcard_slots[-1].items():
                fitting = along[..., 1 : len(own) + 1, :] & self._fits(some, own)
                along[..., slot, :] = np.bitwise_or.reduce(fitting, axis=-2)
        return cells, slots, wildcard_slots

    def _fits(self, some: Some, names: Sequence[str]) -> Words:
        members, everywhere = self.model.objects.of(some.types), self.model.everywhere
        traits = self.model.facts(some.trait) if some.trait else {}
        flip = 0 if some.trait and some.has_trait else everywhere
        return self.lanes.array(traits.get((name,), 0) ^ flip if name in members else 0 for name in names)[
            :, 0
        ]
