"""Sets of examples, and the database that they are tested on.

An example is a tuple of objects in a state. A set of them is `Rows`: each tuple with a mask whose bit i says
that it is an example in state i. One query then tests a clause on the whole set, and gives the covered part.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping

from relagent.logic.formulas import Fact, Types
from relagent.logic.relations import Database, Objects, Row, Rows
from relagent.pddl.model import Domain


def add(examples: Rows, row: Row, states: int) -> None:
    if states:
        examples[row] = examples.get(row, 0) | states


def count(examples: Rows) -> int:
    return sum(map(int.bit_count, examples.values()))


def states_of(examples: Rows) -> int:
    """The mask of the states that have any example."""
    found = 0
    for mask in examples.values():
        found |= mask
    return found


def within(examples: Rows, others: Rows) -> Rows:
    return {row: both for row, mask in examples.items() if (both := mask & others.get(row, 0))}


def without(examples: Rows, others: Rows) -> Rows:
    return {row: left for row, mask in examples.items() if (left := mask & ~others.get(row, 0))}


def typed_objects(domain: Domain, types: Mapping[str, Types]) -> Objects:
    """The domain's constants, and objects of the given types, which may come from many problems."""
    return Objects({name: domain.supertypes(own) for name, own in {**domain.constants, **types}.items()})


def concatenated(objects: Objects, episodes: Iterable[tuple[Mapping[Fact, int], int]]) -> Database:
    """One database with the states of all episodes in turn. Each is given as its facts and its length."""
    masks: dict[Fact, int] = {}
    offset = 0
    for facts, length in episodes:
        for fact, mask in facts.items():
            add(masks, fact, mask << offset)
        offset += length
    return Database(objects, masks, offset)
