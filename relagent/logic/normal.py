"""The form in which formulas are evaluated: nested blocks of atoms, absences and choices."""

from __future__ import annotations

from collections.abc import Container, Iterator, Mapping
from itertools import count
from typing import TypeAlias

from relagent.logic.formulas import (
    And,
    Atom,
    Exists,
    Forall,
    Formula,
    Not,
    Types,
    children,
    is_variable,
    negates_child,
)

NEW = "+"  # before a predicate: only the facts that the last round of a fixed point added
TEST = "#"  # starts the name of a predicate that a function computes, given all its arguments


class Match:
    """An atom that must hold."""

    __slots__ = ("args", "free", "predicate")

    def __init__(self, predicate: str, args: tuple[str, ...]) -> None:
        self.predicate = predicate
        self.args = args
        self.free = frozenset(filter(is_variable, args))


class Absent:
    """A block that must have no solution."""

    __slots__ = ("block", "free")

    def __init__(self, block: Block) -> None:
        self.block = block
        self.free: frozenset[str] = block.free


class Either:
    """Blocks of which one must hold."""

    __slots__ = ("blocks", "free")

    def __init__(self, blocks: list[Block]) -> None:
        self.blocks = blocks
        self.free: frozenset[str] = frozenset().union(*(block.free for block in blocks))


Item: TypeAlias = Match | Absent | Either


class Block:
    """For some values of the `local` variables, all the items hold."""

    __slots__ = ("free", "items", "local")

    def __init__(self, local: dict[str, Types], items: list[Item]) -> None:
        self.local = local
        self.items = items
        self.free: frozenset[str] = frozenset().union(*(item.free for item in items)).difference(local)


def normalise(formula: Formula) -> Block:
    """Quantified variables get names that no other variable has."""
    numbers = count()

    def block(formula: Formula, positive: bool, names: Mapping[str, str]) -> Block:
        local: dict[str, Types] = {}
        return Block(local, list(items(formula, positive, names, local)))

    def items(
        formula: Formula, positive: bool, names: Mapping[str, str], local: dict[str, Types]
    ) -> Iterator[Item]:
        if isinstance(formula, Atom):
            match = Match(formula.predicate, tuple([names.get(arg, arg) for arg in formula.args]))
            yield match if positive else Absent(Block({}, [match]))
        elif isinstance(formula, Not):
            yield from items(formula.body, not positive, names, local)
        elif isinstance(formula, Exists | Forall):
            if isinstance(formula, Exists) != positive:
                yield Absent(block(formula, not positive, names))
                return
            renamed = {v.name: f"{v.name} {next(numbers)}" for v in formula.variables}
            local.update((renamed[v.name], v.types) for v in formula.variables)
            yield from items(formula.body, positive, {**names, **renamed}, local)
        else:
            parts = [(f, positive != negates_child(formula, i)) for i, f in enumerate(children(formula))]
            if isinstance(formula, And) == positive or len(parts) == 1:
                for part, sign in parts:
                    yield from items(part, sign, names, local)
            else:
                yield Either([block(part, sign, names) for part, sign in parts])

    return block(formula, True, {})


def matches(block: Block) -> Iterator[tuple[Match, bool]]:
    """Every atom of a block, and whether it lies inside an absence."""
    for item in block.items:
        if isinstance(item, Match):
            yield item, False
        elif isinstance(item, Absent):
            yield from ((match, True) for match, _ in matches(item.block))
        else:
            for branch in item.blocks:
                yield from matches(branch)


def incremental_forms(block: Block, growing: Container[str]) -> Iterator[Block]:
    """Blocks that together find each solution that uses a new fact of a growing predicate."""
    for position, item in enumerate(block.items):
        others = block.items[:position] + block.items[position + 1 :]
        if isinstance(item, Match) and item.predicate in growing:
            yield Block(block.local, [Match(NEW + item.predicate, item.args), *others])
        elif isinstance(item, Either):
            for branch in item.blocks:
                for form in incremental_forms(branch, growing):
                    yield Block(block.local | form.local, form.items + others)
