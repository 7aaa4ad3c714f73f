"""Sequential covering, or separate and conquer: a theory is learned one rule at a time."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from typing import TypeVar

_Rule = TypeVar("_Rule")
_Examples = TypeVar("_Examples")
_Theory = TypeVar("_Theory")


def sequential_covering(
    uncovered: _Examples,
    next_rule: Callable[[Sequence[_Rule], _Examples], tuple[_Rule, _Examples] | None],
    most_rules: int,
) -> list[_Rule]:
    """Rules, each learned from the examples that those before it leave.

    `next_rule` is given the rules so far and those examples. It gives a rule with the examples that are left
    after it, or None if no rule is worth adding.
    """
    rules: list[_Rule] = []
    while len(rules) < most_rules and (found := next_rule(rules, uncovered)):
        rule, uncovered = found
        rules.append(rule)
    return rules


def without_redundant(
    theory: _Theory,
    rules: Iterable[_Rule],
    without: Callable[[_Theory, _Rule], _Theory | None],
    cost: Callable[[_Theory], float],
) -> _Theory:
    """Drop in turn each of the rules without which the theory costs no more, as later ones cover for it.

    `without` gives None for a theory that cannot be evaluated.
    """
    for rule in rules:
        if (shorter := without(theory, rule)) is not None and cost(shorter) <= cost(theory):
            theory = shorter
    return theory
