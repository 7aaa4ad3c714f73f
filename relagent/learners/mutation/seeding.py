"""Seeding faults in derived rules.

The first four kinds are those of Rao et al. 2010, section 5.2. There a rule is a flat conjunction; here a
fault lands anywhere in a formula, and a disjunct counts as a rule. All faults of a mutant are placed in the
original rules, apart from each other, so that none undoes or removes another.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from random import Random

from relagent.errors import InputError, suggestion
from relagent.learners.mutation.faults import Damage, Fault, with_faults
from relagent.learners.mutation.random_formulas import RandomFormulas
from relagent.logic.formulas import (
    And,
    Atom,
    Formula,
    Imply,
    Not,
    Or,
    children,
    conjuncts,
    negate,
)
from relagent.logic.paths import Path, Place, at, places
from relagent.logic.strata import is_stratified
from relagent.pddl.model import Domain

PAPER_KINDS = ("missing-rule", "extra-rule", "missing-literal", "extra-literal")
KINDS = (*PAPER_KINDS, "wrong-literal", "missing-definition")

_DRAWS_PER_FAULT = 100
_FRESH_STARTS = 10


class NoRoomError(InputError):
    """The rules have no place for as many faults of the wanted kinds."""


@dataclass(frozen=True)
class Mutant:
    domain: Domain
    faults: tuple[Fault, ...]


def mutate(
    domain: Domain,
    kinds: Sequence[str] = PAPER_KINDS,
    faults: int = 1,
    seed: int = 0,
    targets: Sequence[str] = (),
) -> Mutant:
    """The domain with faults in the rules of `targets`, by default of any predicate, each of a drawn kind.

    The result is well typed and stratified. Its text differs; its meaning may not, as when a condition was
    redundant. Raises `NoRoomError` if the faults do not fit.
    """
    targets = [name.lower() for name in targets]
    if not domain.rules:
        raise InputError("the domain has no derived rules to seed a fault in")
    for names, known, what in ((kinds, KINDS, "kind of fault"), (targets, domain.derived, "rule for")):
        for name in names:
            if name not in known:
                raise InputError(f"there is no {what} '{name}'{suggestion(name, known)}")
    wanted, random, most = [kind for kind in KINDS if kind in kinds], Random(str(seed)), 0
    # An early fault may take the room of several later ones, so a dead end is not yet a proof.
    for _ in range(_FRESH_STARTS):
        seeder = _Seeder(domain, targets or domain.derived, random)
        seeder.fill(wanted, faults)
        if len(seeder.faults) == faults:
            return Mutant(
                replace(domain, rules=with_faults(domain.rules, seeder.faults)), tuple(seeder.faults)
            )
        most = max(most, len(seeder.faults))
    raise NoRoomError(f"found room for {most} of {faults} faults of the kind {' or '.join(wanted)}")


class _Seeder:
    def __init__(self, domain: Domain, targets: Sequence[str], random: Random) -> None:
        self.faults: list[Fault] = []
        self._rules = domain.rules
        self._random = random
        self._formulas = RandomFormulas(domain, random)
        self._places = [
            (number, place)
            for number, rule in enumerate(domain.rules)
            if rule.head.predicate in targets
            for place in places(rule.body, rule.variables)
        ]

    def fill(self, kinds: Sequence[str], count: int) -> None:
        """Add faults of kinds drawn at random, until there are `count` or no kind has room."""
        while len(self.faults) < count:
            if not any(self._add(kind) for kind in self._random.sample(kinds, len(kinds))):
                return

    def _add(self, kind: str) -> bool:
        """Add a fault of the kind, if one is found that fits beside the earlier ones."""
        candidates = {
            "missing-rule": self._missing_rule,
            "extra-rule": self._extra_rule,
            "missing-literal": self._missing_literal,
            "extra-literal": self._extra_literal,
            "wrong-literal": self._wrong_literal,
            "missing-definition": self._missing_definition,
        }
        fault = next(filter(self._fits, candidates[kind]()), None)
        if fault is not None:
            self.faults.append(fault)
        return fault is not None

    def _missing_rule(self) -> Iterator[Fault]:
        """The last rule of a predicate goes only when no other rule and no disjunct can."""
        found = self._shuffled(lambda place: place.parent is None or isinstance(place.parent, Or))
        for number, place in sorted(found, key=lambda item: self._is_last(*item)):
            if place.parent is None:
                text = f"is gone: {self._rules[number]}"
            elif not self._is_last(number, place):
                text = f"lacks the disjunct {place.formula}"
            else:
                continue
            yield self._fault("missing-rule", text, Damage(number, place.path, "drop"))

    def _extra_rule(self) -> Iterator[Fault]:
        for number, place in self._drawn(lambda place: not place.path or isinstance(place.parent, Or)):
            rule = self._rules[number]
            body = self._formulas.body(place.scope, rule.head)
            if body is None or body in (place.formula, *children(place.parent or Or())):
                continue
            if place.path:
                edit = Damage(number, place.path, "disjoin", body)
                yield self._fault("extra-rule", f"has the extra disjunct {body}", edit)
            else:
                new, name = replace(rule, body=body), rule.head.predicate
                yield Fault("extra-rule", name, f"'{name}' has the extra rule {new}", new_rules=(new,))

    def _missing_literal(self) -> Iterator[Fault]:
        for number, place in self._shuffled(_is_literal):
            if isinstance(place.parent, And) and not self._is_last(number, place):
                edit = Damage(number, place.path, "drop")
            elif isinstance(place.parent, Imply) and place.path[-1] == 0:
                edit = Damage(number, place.path[:-1], "replace", place.parent.consequence)
            else:
                continue
            yield self._fault("missing-literal", f"lacks the condition {place.formula}", edit)

    def _extra_literal(self) -> Iterator[Fault]:
        for number, place in self._drawn(lambda p: _is_literal(p) or not isinstance(p.formula, And | Atom)):
            literal = self._formulas.literal(place.scope)
            if literal is not None and self._is_news(literal, number, place):
                edit = Damage(number, place.path, "conjoin", literal)
                text = f"has the extra condition {literal} beside {_brief(place.formula)}"
                yield self._fault("extra-literal", text, edit)

    def _wrong_literal(self) -> Iterator[Fault]:
        for number, place in self._drawn(_is_literal):
            old = place.formula
            negating = self._random.random() < 0.5
            new = negate(old) if negating else self._formulas.with_other_argument(old, place.scope)
            if new is not None and (negating or self._is_news(new, number, place)):
                edit = Damage(number, place.path, "replace", new)
                yield self._fault("wrong-literal", f"has {new} in place of {old}", edit)

    def _missing_definition(self) -> Iterator[Fault]:
        names = list(dict.fromkeys(self._rules[number].head.predicate for number, _ in self._places))
        for name in self._random.sample(names, len(names)):
            edits = tuple(Damage(number, (), "drop") for number in self._numbers_of(name))
            yield Fault("missing-definition", name, f"'{name}' has lost all its rules", edits)

    def _fits(self, fault: Fault) -> bool:
        earlier = [edit for other in self.faults for edit in other.edits]
        if any(new.overrides(old) or old.overrides(new) for new in fault.edits for old in earlier):
            return False
        rules = with_faults(self._rules, [*self.faults, fault])
        if not is_stratified(rules):
            return False
        return all(rules.count(rule) == 1 and rule not in self._rules for rule in fault.new_rules)

    def _is_last(self, number: int, place: Place) -> bool:
        """Whether the earlier faults leave no other rule of the predicate, or no other part of the parent."""
        if place.parent is None:
            siblings: list[tuple[int, Path]]
            siblings = [(other, ()) for other in self._numbers_of(self._rules[number].head.predicate)]
        else:
            siblings = [(number, (*place.path[:-1], i)) for i in range(len(children(place.parent)))]
        dropped = {(e.rule, e.path) for fault in self.faults for e in fault.edits if e.how == "drop"}
        return len(set(siblings) - dropped) <= 1

    def _is_news(self, literal: Formula, number: int, place: Place) -> bool:
        """Whether neither the rule's head nor a conjunction around the place already speaks of the atom."""
        rule = self._rules[number]
        around = (at(rule.body, place.path[:depth]) for depth in range(len(place.path) + 1))
        said = {rule.head, *(part for formula in around for part in conjuncts(formula))}
        return said.isdisjoint((literal, negate(literal)))

    def _shuffled(self, suits: Callable[[Place], bool]) -> list[tuple[int, Place]]:
        found = [(number, place) for number, place in self._places if suits(place)]
        return self._random.sample(found, len(found))

    def _drawn(self, suits: Callable[[Place], bool]) -> list[tuple[int, Place]]:
        found = [(number, place) for number, place in self._places if suits(place)]
        return self._random.choices(found, k=_DRAWS_PER_FAULT) if found else []

    def _numbers_of(self, name: str) -> list[int]:
        return [number for number, rule in enumerate(self._rules) if rule.head.predicate == name]

    def _fault(self, kind: str, text: str, edit: Damage) -> Fault:
        name = self._rules[edit.rule].head.predicate
        numbers = self._numbers_of(name)
        which = f"rule {numbers.index(edit.rule) + 1}" if len(numbers) > 1 else "the rule"
        return Fault(kind, name, f"{which} of '{name}' {text}", (edit,))


def _is_literal(place: Place) -> bool:
    """A negated atom is one literal, at the place of its `not`."""
    if isinstance(place.formula, Not):
        return isinstance(place.formula.body, Atom)
    return isinstance(place.formula, Atom) and not isinstance(place.parent, Not)


def _brief(formula: Formula) -> str:
    text = str(formula)
    return text if len(text) <= 50 else text[:50].rpartition(" ")[0] + " ..."
