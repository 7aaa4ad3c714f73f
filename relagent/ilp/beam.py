"""Beam search from general clauses to specific ones. The caller scores the clauses and picks each beam."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from typing import TypeVar

_Node = TypeVar("_Node")


def beam_search(
    beam: Sequence[_Node],
    refine: Callable[[_Node], Iterable[_Node]],
    select: Callable[[list[_Node]], Sequence[_Node]],
    depth: int,
) -> Iterator[list[_Node]]:
    """Each level: all refinements of the beam, of which `select` then makes the next beam.

    A level is worked out only when it is asked for, so a caller that is out of time just stops asking.
    """
    for _ in range(depth):
        level = [child for node in beam for child in refine(node)]
        if not level:
            return
        yield level
        beam = select(level)


def distinct(nodes: Iterable[_Node], key: Callable[[_Node], Hashable]) -> list[_Node]:
    """The first node of each key. Clauses that cover the same examples would otherwise fill a beam."""
    first: dict[Hashable, _Node] = {}
    for node in nodes:
        first.setdefault(key(node), node)
    return list(first.values())
