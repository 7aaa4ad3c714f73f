"""Dividing evidence into folds for cross-validation."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from random import Random

from relagent.errors import InputError
from relagent.learners.derived.gte import TrainingExample
from relagent.pddl.model import Attempt


@dataclass(frozen=True)
class Fold:
    """The positions of what is held out: plans with all their examples, or examples alone."""

    valid: frozenset[int] = frozenset()
    invalid: frozenset[int] = frozenset()
    examples: frozenset[int] = frozenset()


def folds_by_plan(valid: Sequence[Attempt], invalid: Sequence[Attempt], count: int, seed: int) -> list[Fold]:
    """The plans of one problem stay together if each fold can have a problem with a valid plan."""
    if len(valid) < count:
        raise InputError(
            f"{count} folds need at least {count} valid plans, found {len(valid)}; "
            "ask for fewer folds, or split by example"
        )
    attempts = [*valid, *invalid]
    first: dict[int, int] = {}
    groups = [first.setdefault(id(attempt.problem), place) for place, attempt in enumerate(attempts)]
    if len(set(groups[: len(valid)])) < count:
        groups = list(range(len(attempts)))
    order = sorted(set(groups))
    Random(seed).shuffle(order)
    order.sort(key=lambda group: group >= len(valid))  # those with a valid plan are dealt out first
    fold_of = {group: turn % count for turn, group in enumerate(order)}
    return [
        Fold(
            frozenset(place for place, group in enumerate(groups[: len(valid)]) if fold_of[group] == fold),
            frozenset(place for place, group in enumerate(groups[len(valid) :]) if fold_of[group] == fold),
        )
        for fold in range(count)
    ]


def folds_by_example(examples: Sequence[TrainingExample], count: int, seed: int) -> list[Fold]:
    """Each fold gets its share of each predicate's positive examples and of its negative ones."""
    if len(examples) < count:
        raise InputError(f"{count} folds need at least {count} examples, found {len(examples)}")
    order = list(range(len(examples)))
    Random(seed).shuffle(order)
    order.sort(key=lambda place: (examples[place].fact[0], examples[place].positive))
    return [Fold(examples=frozenset(order[fold::count])) for fold in range(count)]
