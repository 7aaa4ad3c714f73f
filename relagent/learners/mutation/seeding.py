"""Seeding faults in derived rules and in actions.

The first four kinds are those of Rao et al. 2010, section 5.2. There a rule is a flat conjunction; here a
fault lands anywhere in a formula, and a disjunct counts as a rule. All faults of a mutant are placed in the
original domain, apart from each other, so that none undoes or removes another.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from random import Random

from relagent.errors import InputError, suggestion
from relagent.learners.mutation.faults import Damage, Fault, with_faults
from relagent.learners.mutation.kinds import FaultKinds
from relagent.learners.mutation.parts import parts_of
from relagent.learners.mutation.random_formulas import RandomFormulas
from relagent.logic.formulas import (
    OBJECT,
    TRUE,
    And,
    Atom,
    Formula,
    Imply,
    Not,
    Or,
    Types,
    atom_of,
    children,
    conjuncts,
    negate,
)
from relagent.logic.paths import Path, Place, at, places
from relagent.logic.strata import is_stratified
from relagent.pddl.layout import type_name
from relagent.pddl.model import Domain

PAPER_KINDS, KINDS = FaultKinds.PAPER, FaultKinds.RULES

_DRAWS_PER_FAULT = 100
_FRESH_STARTS = 10


class NoRoomError(InputError):
    """The domain has no place for as many faults of the wanted kinds."""


@dataclass(frozen=True)
class Mutant:
    """A domain with seeded faults, and what they are."""

    domain: Domain
    faults: tuple[Fault, ...]


def mutate(
    domain: Domain,
    kinds: Sequence[str] = (),
    faults: int = 1,
    seed: int = 0,
    targets: Sequence[str] = (),
) -> Mutant:
    """The domain with faults in the rules or actions of `targets`, by default in any, each of a drawn kind.

    The result is well typed and stratified. Its text differs; its meaning may not, as when a condition was
    redundant. The kinds default to `FaultKinds.usual`. Raises `NoRoomError` if the faults do not fit.
    """
    targets = [name.lower() for name in targets]
    kinds, owners = kinds or FaultKinds.usual(domain, targets), (*domain.derived, *domain.actions)
    if not domain.rules and set(kinds) <= set(FaultKinds.RULES):
        raise InputError("the domain has no derived rules to seed a fault in")
    for names, known, what in (
        (kinds, FaultKinds.ALL, "kind of fault"),
        (targets, owners, "action or rule for"),
    ):
        for name in names:
            if name not in known:
                raise InputError(f"there is no {what} '{name}'{suggestion(name, known)}")
    wanted, random, most = [kind for kind in FaultKinds.ALL if kind in kinds], Random(str(seed)), 0
    # An early fault may take the room of several later ones, so a dead end is not yet a proof.
    for _ in range(_FRESH_STARTS):
        seeder = _Seeder(domain, targets or owners, random)
        seeder.fill(wanted, faults)
        if len(seeder.faults) == faults:
            return Mutant(with_faults(domain, seeder.faults), tuple(seeder.faults))
        most = max(most, len(seeder.faults))
    raise NoRoomError(f"found room for {most} of {faults} faults of the kind {' or '.join(wanted)}")


class _Seeder:
    def __init__(self, domain: Domain, targets: Sequence[str], random: Random) -> None:
        self.faults: list[Fault] = []
        self._domain, self._rules, self._parts = domain, domain.rules, list(parts_of(domain))
        self._random = random
        self._formulas = RandomFormulas(domain, random)
        self._places = [
            (number, place)
            for number, part in enumerate(self._parts)
            if part.owner in targets
            for place in places(part.body, part.scope)
        ]

    def fill(self, kinds: Sequence[str], count: int) -> None:
        """Add faults of kinds drawn at random, until there are `count` or no kind has room."""
        while len(self.faults) < count:
            if not any(self._add(kind) for kind in self._random.sample(kinds, len(kinds))):
                return

    def _add(self, kind: str) -> bool:
        """Add a fault of the kind, if one is found that fits beside the earlier ones."""
        candidates: dict[str, Callable[[str], Iterator[Fault]]] = {
            "missing-rule": self._missing_rule,
            "extra-rule": self._extra_rule,
            "missing-literal": partial(self._missing_literal, role="rule"),
            "extra-literal": partial(self._extra_literal, role="rule"),
            "wrong-literal": partial(self._wrong_literal, roles=["rule"]),
            "missing-definition": self._missing_definition,
            "missing-precondition": partial(self._missing_literal, role="condition"),
            "extra-precondition": partial(self._extra_literal, role="condition"),
            "missing-add": partial(self._missing_effect, form=Atom),
            "missing-delete": partial(self._missing_effect, form=Not),
            "extra-effect": self._extra_effect,
            "wrong-argument": partial(self._wrong_literal, roles=["condition", "effect"]),
            "negated-literal": partial(self._wrong_literal, roles=["condition", "effect"]),
            "wrong-type": self._wrong_type,
        }
        fault = next(filter(self._fits, candidates[kind](kind)), None)
        if fault is not None:
            self.faults.append(fault)
        return fault is not None

    def _missing_rule(self, kind: str) -> Iterator[Fault]:
        """The last rule of a predicate goes only when no other rule and no disjunct can."""
        found = self._shuffled(lambda place: place.parent is None or isinstance(place.parent, Or))
        for number, place in sorted(found, key=lambda item: self._is_last(*item)):
            if place.parent is None:
                text = f"is gone: {self._rules[number]}"
            elif not self._is_last(number, place):
                text = f"lacks the disjunct {place.formula}"
            else:
                continue
            yield self._fault(kind, text, Damage(number, place.path, "drop"))

    def _extra_rule(self, kind: str) -> Iterator[Fault]:
        for number, place in self._drawn(lambda place: not place.path or isinstance(place.parent, Or)):
            rule = self._rules[number]
            body = self._formulas.body(place.scope, rule.head)
            if body is None or body in (place.formula, *children(place.parent or Or())):
                continue
            if place.path:
                edit = Damage(number, place.path, "disjoin", body)
                yield self._fault(kind, f"has the extra disjunct {body}", edit)
            else:
                new, name = replace(rule, body=body), rule.head.predicate
                yield Fault(kind, name, f"'{name}' has the extra rule {new}", new_rules=(new,))

    def _missing_literal(self, kind: str, role: str) -> Iterator[Fault]:
        """Only an action may lose a whole condition."""
        for number, place in self._shuffled(_is_literal, [role]):
            outermost = role != "rule" and len(place.path) <= 1
            if isinstance(place.parent, And) and (outermost or not self._is_last(number, place)):
                edit = Damage(number, place.path, "drop")
            elif isinstance(place.parent, Imply) and place.path[-1] == 0:
                edit = Damage(number, place.path[:-1], "replace", place.parent.consequence)
            elif outermost and place.parent is None:
                edit = Damage(number, (), "replace", TRUE)
            else:
                continue
            yield self._fault(kind, f"lacks the condition {place.formula}", edit)

    def _extra_literal(self, kind: str, role: str) -> Iterator[Fault]:
        def suits(place: Place) -> bool:
            empty = role != "rule" and place.formula == TRUE
            return empty or _is_literal(place) or not isinstance(place.formula, And | Atom)

        for number, place in self._drawn(suits, [role]):
            literal = self._formulas.literal(place.scope)
            if literal is not None and self._is_news(literal, number, place):
                edit = Damage(number, place.path, "replace" if place.formula == TRUE else "conjoin", literal)
                yield self._fault(
                    kind, f"has the extra condition {literal} beside {_brief(place.formula)}", edit
                )

    def _wrong_literal(self, kind: str, roles: Sequence[str]) -> Iterator[Fault]:
        for number, place in self._drawn(_is_literal, roles):
            old = place.formula
            negating = self._random.random() < 0.5 if kind == "wrong-literal" else kind == "negated-literal"
            new = negate(old) if negating else self._formulas.with_other_argument(old, place.scope)
            if new is not None and (negating or self._is_news(new, number, place)):
                edit = Damage(number, place.path, "replace", new)
                yield self._fault(kind, f"has {new} in place of {old}", edit)

    def _missing_definition(self, kind: str) -> Iterator[Fault]:
        names = list(dict.fromkeys(self._parts[number].owner for number, _ in self._found(["rule"])))
        for name in self._random.sample(names, len(names)):
            edits = tuple(Damage(number, (), "drop") for number in self._numbers_of(name))
            yield Fault(kind, name, f"'{name}' has lost all its rules", edits)

    def _missing_effect(self, kind: str, form: type) -> Iterator[Fault]:
        for number, place in self._shuffled(_is_literal, ["effect"]):
            if isinstance(place.formula, form):
                yield self._fault(kind, f"lacks {place.formula}", Damage(number, place.path, "drop"))

    def _extra_effect(self, kind: str) -> Iterator[Fault]:
        fluents = self._domain.fluents
        for number, place in self._drawn(lambda place: not place.path, ["effect"]):
            literal = self._formulas.literal(place.scope)
            atom = atom_of(literal) if literal else None
            if literal and atom and atom.predicate in fluents and self._is_news(literal, number, place):
                yield self._fault(
                    kind, f"has the extra literal {literal}", Damage(number, (), "conjoin", literal)
                )

    def _wrong_type(self, kind: str) -> Iterator[Fault]:
        """A wider or narrower type, which still fits each use of the parameter."""
        for number, place in self._drawn(_is_literal, ["parameters"]):
            old, new = atom_of(place.formula), (self._random.choice([OBJECT, *self._domain.types]),)
            if old is None or new == old.args:
                continue
            wanted = [old.args, *self._uses(self._parts[number].owner, old.predicate)]
            if all(self._domain.is_subtype(new, t) or self._domain.is_subtype(t, new) for t in wanted):
                text = f"takes {old.predicate} as {type_name(new)} in place of {type_name(old.args)}"
                yield self._fault(kind, text, Damage(number, place.path, "replace", Atom(old.predicate, new)))

    def _uses(self, action: str, variable: str) -> Iterator[Types]:
        """The types of the arguments that the variable fills."""
        for number, place in self._found(["condition", "effect"]):
            if isinstance(atom := place.formula, Atom) and self._parts[number].owner == action:
                declared = zip(atom.args, self._domain.predicates.get(atom.predicate, ()), strict=False)
                yield from (parameter.types for term, parameter in declared if term == variable)

    def _fits(self, fault: Fault) -> bool:
        earlier = [edit for other in self.faults for edit in other.edits]
        if any(new.overrides(old) or old.overrides(new) for new in fault.edits for old in earlier):
            return False
        rules = with_faults(self._domain, [*self.faults, fault]).rules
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
        dropped = {(e.part, e.path) for fault in self.faults for e in fault.edits if e.how == "drop"}
        return len(set(siblings) - dropped) <= 1

    def _is_news(self, literal: Formula, number: int, place: Place) -> bool:
        """Whether neither the rule's head nor a conjunction around the place already speaks of the atom."""
        around = (at(self._parts[number].body, place.path[:depth]) for depth in range(len(place.path) + 1))
        said = {part for formula in around for part in conjuncts(formula)}
        said.update(rule.head for rule in self._rules[number : number + 1])
        return said.isdisjoint((literal, negate(literal)))

    def _found(self, roles: Sequence[str]) -> list[tuple[int, Place]]:
        return [(number, place) for number, place in self._places if self._parts[number].role in roles]

    def _shuffled(
        self, suits: Callable[[Place], bool], roles: Sequence[str] = ("rule",)
    ) -> list[tuple[int, Place]]:
        found = [(number, place) for number, place in self._found(roles) if suits(place)]
        return self._random.sample(found, len(found))

    def _drawn(
        self, suits: Callable[[Place], bool], roles: Sequence[str] = ("rule",)
    ) -> list[tuple[int, Place]]:
        found = [(number, place) for number, place in self._found(roles) if suits(place)]
        return self._random.choices(found, k=_DRAWS_PER_FAULT) if found else []

    def _numbers_of(self, name: str) -> list[int]:
        return [number for number, rule in enumerate(self._rules) if rule.head.predicate == name]

    def _fault(self, kind: str, text: str, edit: Damage) -> Fault:
        part = self._parts[edit.part]
        return Fault(kind, part.owner, f"{part.title} {text}", (edit,))


def _is_literal(place: Place) -> bool:
    """A negated atom is one literal, at the place of its `not`."""
    if isinstance(place.formula, Not):
        return isinstance(place.formula.body, Atom)
    return isinstance(place.formula, Atom) and not isinstance(place.parent, Not)


def _brief(formula: Formula) -> str:
    text = str(formula)
    return text if len(text) <= 50 else text[:50].rpartition(" ")[0] + " ..."
