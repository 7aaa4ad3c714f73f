"""A prior over actions: how surprising they would be as a modeller's work, in bits.

Most of it is conservation. An action changes how many facts of each kind name each of its parameters: `pick`
gives the ball one `carry` more and one `at` fewer. These changes are the rows of an incidence matrix, as for
a Petri net, and each vector that all rows annul is an invariant: a ball is in one place, a hand is free or
carries, a static predicate never changes. So the lower the rank, the more invariants hold. An action and its
inverse have the same rows but for the sign.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Hashable, Iterable, Iterator, Mapping
from functools import lru_cache
from typing import TypeAlias

from relagent.learners.repair.cost.prior import looks_stray
from relagent.logic.formulas import EQUALS, OBJECT, Atom, Not, conjuncts
from relagent.pddl.model import Action, Domain

RANK = 1.2
UNMIRRORED = 0.5  # a row that is no other's equal or inverse
OTHER_NATURE = 1.5  # a predicate that the user's actions changed is static now, or the reverse
UNTESTED_DELETE = 2.0  # an action usually requires what it deletes
IDLE_EFFECT = 3.0  # it only makes true what the action requires, or what it also makes false
STRAY_EFFECT = 2.5
NEGATIVE_PRECONDITION = 1.5  # unless the action makes the atom true
UNTYPED_PARAMETER = (
    2.0  # of a wider type than its literals take, or untyped where static predicates type most
)
POINTLESS = 2.0  # an action that makes nothing true; twice if it changes nothing

Changes: TypeAlias = tuple[tuple[tuple[str, int], int], ...]  # a row: a predicate and position, and its gain

_PRIME = 10_007  # the rank is taken modulo this, which is exact for numbers as small as ours


class ActionPrior:
    def __init__(self, domain: Domain) -> None:
        self._domain, self._fluents = domain, domain.fluents
        self._static = set(domain.predicates) - domain.fluents - set(domain.derived)
        parameters = sum(len(action.parameters) for action in domain.actions.values())
        self._types_by_predicates = 2 * sum(map(self._untyped, domain.actions.values())) < parameters
        self._measured = lru_cache(4096)(self._measure)
        self._given = {name: self._measure(action) for name, action in domain.actions.items()}
        self._at_first = 0.0
        self._at_first = self.of({})

    def of(self, edited: Mapping[str, Action]) -> float:
        """How much more surprising the domain is with these actions in place of the user's."""
        measures = (self._given | {name: self._measured(action) for name, action in edited.items()}).values()
        rows = frozenset(row for _, own, _ in measures for row in own)
        fluents = {name for _, _, own in measures for name in own}
        whole = RANK * _rank(rows) + UNMIRRORED * len(rows) + OTHER_NATURE * len(fluents ^ self._fluents)
        return whole + sum(own for own, _, _ in measures) - self._at_first

    def _measure(self, action: Action) -> tuple[float, list[Changes], set[str]]:
        """The surprise in the action alone, its rows, and the predicates that it changes."""
        needs, total = set(conjuncts(action.precondition)), 0.0
        added = {atom for effect in action.effects for atom in effect.adds}
        for effect in action.effects:
            known = needs.union(conjuncts(effect.condition))
            total += UNTESTED_DELETE * sum(atom not in known for atom in effect.deletes)
            total += IDLE_EFFECT * sum(atom in known or atom in effect.deletes for atom in effect.adds)
            total += IDLE_EFFECT * sum(Not(atom) in known for atom in effect.deletes)
            total += STRAY_EFFECT * sum(looks_stray(atom.args) for atom in (*effect.adds, *effect.deletes))
        negated = [part.body for part in needs if isinstance(part, Not) and isinstance(part.body, Atom)]
        total += NEGATIVE_PRECONDITION * sum(a.predicate != EQUALS and a not in added for a in negated)
        total += UNTYPED_PARAMETER * self._untyped(action) * self._types_by_predicates
        total += UNTYPED_PARAMETER * self._too_wide(
            action, [*(p for p in needs if isinstance(p, Atom)), *added]
        )
        total += POINTLESS * ((added <= needs) + (not (rows := list(_rows(action)))))
        changed = {atom.predicate for effect in action.effects for atom in (*effect.adds, *effect.deletes)}
        return total, rows, changed

    def _too_wide(self, action: Action, atoms: Iterable[Atom]) -> int:
        domain, types = self._domain, {parameter.name: parameter.types for parameter in action.parameters}
        uses = (
            use
            for atom in atoms
            for use in zip(atom.args, domain.predicates.get(atom.predicate, ()), strict=False)
        )
        return len(
            {arg for arg, place in uses if arg in types and not domain.is_subtype(types[arg], place.types)}
        )

    def _untyped(self, action: Action) -> int:
        unary = [p for p in conjuncts(action.precondition) if isinstance(p, Atom) and len(p.args) == 1]
        typed = {atom.args[0] for atom in unary if atom.predicate in self._static}
        return sum(p.types == (OBJECT,) and p.name not in typed for p in action.parameters)


def _rows(action: Action) -> Iterator[Changes]:
    """For each effect: one for each term, and one that counts whole facts. Each starts with a gain."""
    for effect in action.effects:
        gains: dict[str, Counter[tuple[str, int]]] = {}
        for gain, atoms in ((1, effect.adds), (-1, effect.deletes)):
            for atom in atoms:
                for position, term in enumerate(("", *atom.args)):
                    gains.setdefault(term, Counter())[atom.predicate, position] += gain
        for own in gains.values():
            if row := sorted((place, gain) for place, gain in own.items() if gain):
                yield tuple((place, gain if row[0][1] > 0 else -gain) for place, gain in row)


@lru_cache(maxsize=4096)
def _rank(rows: Iterable[Changes]) -> int:
    """By Gaussian elimination on sparse rows."""
    basis: dict[Hashable, dict[tuple[str, int], int]] = {}
    for row in map(dict, rows):
        while row and (pivot := basis.get(lead := min(row))):
            factor = row[lead]
            for place, value in pivot.items():
                row[place] = (row.get(place, 0) - factor * value) % _PRIME
                if not row[place]:
                    del row[place]
        if row:
            inverse = pow(row[lead], -1, _PRIME)
            basis[lead] = {place: value * inverse % _PRIME for place, value in row.items()}
    return len(basis)
