"""What a repair costs. Of those that fit the evidence, the cheapest is given back.

A price is roughly how surprising the slip would be, in bits: a stray literal is a likelier mistake than a
forgotten one of any particular form, and a forgotten case is likely to resemble those that were written.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from relagent.learners.derived.refine.changes import Change, Rules, is_literal, touched
from relagent.learners.derived.refine.oddness import oddness, skeleton
from relagent.logic.formulas import (
    EQUALS,
    OBJECT,
    Atom,
    Exists,
    Forall,
    Formula,
    Or,
    free_variables,
    is_variable,
    signed_atoms,
    size,
)
from relagent.logic.paths import at, places
from relagent.logic.strata import signed_predicates

DROP = 3.0
DROP_EACH_MORE = 1.0
NEGATE = 3.5
NEW_ARGUMENT = 4.0
NEW_PREDICATE = 5.5
ADD = 1.5
LITERAL = 4.0
NEGATIVE = 0.7
CONSTANT = 1.2
NEW_VARIABLE = 0.4
FAMILIAR = -0.7  # the definition already has a literal of this predicate and sign
COPIED = 1.2  # in place of LITERAL: a sibling case has the very same literal
SHARED = -0.1  # in place of LITERAL: all of several sibling cases have it
MIRROR_IMAGE = 5.0
MIRRORED_LITERAL = 0.25
STRANGER = 2.0  # a new variable that stands in for one of the same type that is in scope
NEW_CHOICE = 1.5  # an `or` where there was none
NEW_HELPER = 4.0
IN_A_HELPER = 0.25  # the share of its price that a literal costs in a helper, which comes from a template
ANOTHER_DEFINITION = 1.0
UNUSED_BASIC = 1.0
UNUSED_DERIVED = 3.0
UNDEFINED = 6.0  # a predicate that is tested but has no rule
LEAST = 0.5  # no change is free, however much tidier it makes the rules


class Prices:
    """`used_elsewhere` has the predicates that an action or a goal tests."""

    def __init__(
        self,
        original: Rules,
        declared: Iterable[str],
        used_elsewhere: Iterable[str],
        undefined: Iterable[str],
    ) -> None:
        self.undefined = set(undefined)
        self._original = original
        self._declared = set(declared)
        self._idle = self._declared.difference(used_elsewhere)
        self._heads = {rule.head.predicate for rule in original}
        self._familiar = {(r.head.predicate, *signed) for r in original for signed in signed_predicates(r)}
        self._start = self._oddness(original)

    def of(self, rules: Rules, changes: Sequence[Change]) -> float:
        invented = {rule.head.predicate for rule in rules} - self._declared
        edited = {change.rule.head.predicate for change in changes} & self._heads
        price = NEW_HELPER * len(invented) + ANOTHER_DEFINITION * max(
            len(edited) - (edited == {c.rule.head.predicate for c in changes}), 0
        )
        for change in changes:
            price += self._change(change) * (IN_A_HELPER if change.rule.head.predicate in invented else 1)
        price += (
            self._oddness(tuple(rule for rule in rules if rule.head.predicate not in invented)) - self._start
        )
        return round(max(price, LEAST * len(changes) + price / 100), 6)

    def unused(self, rules: Rules) -> dict[str, float]:
        """The predicates that nothing tests, each with what a rule gains by using it."""
        used = {name for r in rules for name, _ in signed_predicates(r) if name != r.head.predicate}
        return {
            name: UNUSED_DERIVED if name in self._heads else UNUSED_BASIC
            for name in sorted(self._idle - used)
        }

    def is_familiar(self, head: str, predicate: str, positive: bool) -> bool:
        return (head, predicate, positive) in self._familiar

    def _oddness(self, rules: Rules) -> float:
        undefined = self.undefined.difference(rule.head.predicate for rule in rules)
        return oddness(rules) + sum(self.unused(rules).values()) + UNDEFINED * len(undefined)

    def _change(self, change: Change) -> float:
        old, new = change.old, change.new
        if old is not None and new is not None and touched(change) < 2:
            return _rewording(old, new)
        price = 0.0 if old is None else DROP + DROP_EACH_MORE * max(size(old) - 1, 0)
        return price if new is None else price + self._addition(change, new)

    def _addition(self, change: Change, new: Formula) -> float:
        head, price = change.rule.head.predicate, ADD
        siblings: Sequence[Formula] = ()
        if change.number is None:
            siblings = [rule.body for rule in self._original if rule.head.predicate == head]
        elif change.junction is Or:
            there = at(change.rule.body, change.path)
            siblings = there.parts if isinstance(there, Or) else [there]
            price += NEW_CHOICE * (not isinstance(there, Or))
        if size(new) > 1 and any(skeleton(new) == skeleton(sibling) for sibling in siblings):
            return price - ADD + MIRROR_IMAGE + MIRRORED_LITERAL * size(new)
        written = [set(signed_atoms(sibling)) for sibling in siblings]
        for atom, positive in signed_atoms(new):
            copies = sum((atom, positive) in literals for literals in written)
            if copies and size(new) > 1:
                price += SHARED if copies == len(written) > 1 else COPIED
            else:
                price += literal_price(atom, positive) + FAMILIAR * self.is_familiar(
                    head, atom.predicate, positive
                )
        quantifiers = [p.formula for p in places(new) if isinstance(p.formula, Exists | Forall)]
        variables = [variable for quantifier in quantifiers for variable in quantifier.variables]
        used = free_variables(new)
        ignored = {v.types for v in change.rule.variables} - {
            v.types for v in change.rule.variables if v.name in used
        }
        return price + sum(NEW_VARIABLE + STRANGER * (v.types in ignored - {(OBJECT,)}) for v in variables)


def literal_price(atom: Atom, positive: bool) -> float:
    constants = sum(not is_variable(arg) for arg in atom.args)
    return LITERAL + NEGATIVE * (not positive or atom.predicate == EQUALS) + CONSTANT * constants


def _rewording(old: Formula, new: Formula) -> float:
    if not (is_literal(old) and is_literal(new)):
        return NEGATE + 1
    ((before, was),), ((after, now),) = signed_atoms(old), signed_atoms(new)
    if before == after:
        return NEGATE
    if before.predicate != after.predicate:
        return NEW_PREDICATE + NEGATE * (was != now)
    moved = sum(a != b for a, b in zip(before.args, after.args, strict=True))
    swapped = sorted(before.args) == sorted(after.args)
    return NEW_ARGUMENT + (0.5 if swapped else 2.5 * (moved - 1)) + NEGATE * (was != now)
