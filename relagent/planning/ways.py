"""Rules in disjunctive normal form: each conjunction is one way to make a derived predicate hold."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import islice, product

from relagent.logic.formulas import (
    And,
    Atom,
    Exists,
    Formula,
    Imply,
    Or,
    Rule,
    Variable,
    fresh_name,
    negate,
    substitute,
)

_MOST_WAYS = 32  # of one rule, as the normal form can be exponential


@dataclass(frozen=True)
class Way:
    """The `head` holds wherever all `parts` do."""

    head: Atom
    variables: tuple[Variable, ...]
    parts: tuple[Formula, ...]


def ways_by_predicate(rules: Iterable[Rule]) -> dict[str, list[Way]]:
    ways: dict[str, list[Way]] = {}
    for rule in rules:
        found = islice(_conjunctions(rule.body, [variable.name for variable in rule.variables]), _MOST_WAYS)
        ways.setdefault(rule.head.predicate, []).extend(
            Way(rule.head, (*rule.variables, *own), tuple(dict.fromkeys(parts))) for own, parts in found
        )
    return ways


def _conjunctions(
    formula: Formula, taken: list[str]
) -> Iterator[tuple[tuple[Variable, ...], tuple[Formula, ...]]]:
    match formula:
        case Or(parts):
            for part in parts:
                yield from _conjunctions(part, taken)
        case Imply(condition, consequence):
            yield from _conjunctions(Or((negate(condition), consequence)), taken)
        case And(parts):
            for choice in product(*(list(islice(_conjunctions(part, taken), _MOST_WAYS)) for part in parts)):
                yield tuple(v for own, _ in choice for v in own), tuple(p for _, own in choice for p in own)
        case Exists(variables, body):
            names = {}
            for variable in variables:
                names[variable.name] = fresh_name(variable.name, taken)
                taken.append(names[variable.name])
            renamed = tuple(Variable(names[variable.name], variable.types) for variable in variables)
            for inner, parts in _conjunctions(substitute(body, names), taken):
                yield (*renamed, *inner), parts
        case _:
            yield (), (formula,)
