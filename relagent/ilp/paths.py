"""Concepts about paths along a relation: what can be reached, and which step leads nearer to a target.

Both take their parameters in one order: any that stay fixed along a path, such as the vehicle, and then the
two ends. The relation is any formula over those parameters, so it may have guards.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence, Set
from dataclasses import dataclass
from functools import cached_property

from relagent.ilp.terms import fresh_variables
from relagent.logic.evaluator import Model, Table
from relagent.logic.formulas import (
    EQUALS,
    And,
    Exists,
    Forall,
    Formula,
    Imply,
    Not,
    Or,
    Rule,
    Variable,
    atom_over,
    free_variables,
    predicates_in,
    substitute,
)
from relagent.logic.relations import Row


def reachability(name: str, parameters: Sequence[Variable], along: Formula) -> Rule:
    """The reflexive and transitive closure. Its recursion keeps the start: only those asked are derived."""
    *fixed, start, end = parameters
    (via,) = fresh_variables([Variable("?via", end.types)], [p.name for p in parameters])
    onward = And((atom_over(name, (*fixed, start, via)), substitute(along, {start.name: via.name})))
    body = Or((atom_over(EQUALS, (start, end)), Exists((via,), onward)))
    return Rule(atom_over(name, parameters), tuple(parameters), body)


@dataclass(frozen=True)
class Nearer:
    """Holds of a step `along` the relation that starts a shortest path to the nearest target.

    `target` says of the last parameter that it is one. At a target, no step is nearer.
    """

    name: str
    parameters: tuple[Variable, ...]
    along: Formula
    target: Formula

    @cached_property
    def predicates(self) -> set[str]:
        return predicates_in(And((self.along, self.target)))

    def rules(self, helper: str) -> tuple[Rule, Rule]:
        """The same as plain derived predicates. `helper(x, y)` holds if x is nearer to a target than y is.

        That takes recursion through `forall`, and time that is quadratic in the places.
        """
        *fixed, here, there = self.parameters
        names = [parameter.name for parameter in self.parameters]
        a, b = fresh_variables([Variable("?a", there.types), Variable("?b", there.types)], names)

        def step(start: Variable, end: Variable) -> Formula:
            return substitute(self.along, {here.name: start.name, there.name: end.name})

        closer = Forall((b,), Imply(step(there, b), atom_over(helper, (*fixed, a, b))))
        sooner = Or(
            (substitute(self.target, {there.name: here.name}), Exists((a,), And((step(here, a), closer))))
        )
        gains = And((self.along, atom_over(helper, (*fixed, there, here))))
        return (
            Rule(atom_over(self.name, self.parameters), self.parameters, gains),
            Rule(atom_over(helper, self.parameters), self.parameters, And((Not(self.target), sooner))),
        )


class Distances:
    """Evaluates `Nearer` concepts in one state that changes, by breadth-first search."""

    def __init__(self) -> None:
        self._edges: dict[Formula, dict[Row, list[str]]] = {}
        self._places: dict[Nearer, dict[Row, set[str]]] = {}  # the targets
        self._rests_on: dict[Formula, set[str]] = {}

    def forget(self, model: Model, changed: Set[str]) -> None:
        """To be told of each change of the basic predicates. What does not depend on them is kept."""

        def stands(formula: Formula) -> bool:
            if formula not in self._rests_on:
                used = (n for own in predicates_in(formula) for n in (own, *model.program.below.get(own, ())))
                self._rests_on[formula] = {name.rpartition(":")[2] for name in used}
            return changed.isdisjoint(self._rests_on[formula])

        self._edges = {along: edges for along, edges in self._edges.items() if stands(along)}
        self._places = {concept: places for concept, places in self._places.items() if stands(concept.target)}

    def of(self, concept: Nearer, model: Model, rows: Iterable[Row]) -> dict[Row, int]:
        """Those of the rows where the concept holds, each with the steps from its start to a target."""
        members = [model.objects.of(parameter.types) for parameter in concept.parameters]
        rows = [row for row in rows if all(name in own for name, own in zip(row, members, strict=True))]
        found = self.first_steps(concept, model, list(dict.fromkeys(row[:-1] for row in rows)))
        return {row: found[row] for row in rows if row in found}

    def first_steps(self, concept: Nearer, model: Model, starts: Sequence[Row]) -> dict[Row, int]:
        """The same for all rows that begin with one of the starts, which lack only the last argument."""
        found: dict[Row, int] = {}
        for start, targets in self._targets(concept, model, starts).items():
            distance, firsts = self._search(concept, model, start, targets)
            found.update(((*start, end), distance) for end in sorted(firsts))
        return found

    def _search(self, concept: Nearer, model: Model, start: Row, targets: Set[str]) -> tuple[int, Set[str]]:
        """The distance to the nearest target, and the first steps of the paths that are so short."""
        *fixed, here, there = concept.parameters
        used, edges = free_variables(concept.along), self._edges.setdefault(concept.along, {})
        key = {p.name: name for p, name in zip(fixed, start, strict=False) if p.name in used}
        prefix, distance = tuple(key.values()), 0
        layer: dict[str, frozenset[str]] = {start[-1]: frozenset()}
        seen = set(layer)
        while layer and targets.isdisjoint(layer):
            if new := {row: 1 for place in layer if (row := (*prefix, place)) not in edges}:
                listed: dict[Row, list[str]] = {row: [] for row in new}
                for row in model.solve(concept.along, Table((*key, here.name), new), [there]).rows:
                    listed[row[:-1]].append(row[-1])
                edges.update(listed)
            following: dict[str, frozenset[str]] = {}
            for place, firsts in layer.items():
                for end in edges[(*prefix, place)]:
                    if end not in seen:
                        own = firsts or frozenset([end])
                        following[end] = following[end] | own if end in following else own
            seen.update(following)
            layer, distance = following, distance + 1
        return distance, {first for place in targets & layer.keys() for first in layer[place]}

    def _targets(self, concept: Nearer, model: Model, starts: Sequence[Row]) -> Mapping[Row, Set[str]]:
        """The targets of each start that has any."""
        used, places = free_variables(concept.target), self._places.setdefault(concept, {})
        fixed = {at: p.name for at, p in enumerate(concept.parameters[:-2]) if p.name in used}
        keys = {start: tuple(start[at] for at in fixed) for start in starts}
        if new := {key: 1 for key in keys.values() if key not in places}:
            found: dict[Row, set[str]] = {key: set() for key in new}
            for row in model.solve(
                concept.target, Table(tuple(fixed.values()), new), concept.parameters[-1:]
            ).rows:
                found[row[:-1]].add(row[-1])
            places.update(found)
        return {start: places[key] for start, key in keys.items() if places[key]}
