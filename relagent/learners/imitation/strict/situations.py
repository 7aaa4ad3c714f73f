"""An observation as the strict imitator describes it: basic, derived and goal facts over renamed objects."""

from __future__ import annotations

from collections import Counter
from collections.abc import Hashable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import islice, product
from typing import NamedTuple

from relagent.agents.beliefs import GOAL, OPEN, with_goal_predicates
from relagent.learners.imitation.strict.clauses import Clause, Head, Literal
from relagent.logic.formulas import Atom, Fact, Types, Variable
from relagent.logic.relations import Row
from relagent.pddl.model import Domain, Step

_MOST_OTHER_VARIABLES = 4  # a least general generalisation tries every matching of them
_MOST_NEGATIONS = 40  # of one predicate, in one description


@dataclass(eq=False)
class ObservedState:
    domain: Domain
    bit: int  # its mask in the memory
    facts: tuple[Fact, ...]  # sorted
    types: Mapping[str, Types]  # of the objects that are not constants

    def example(self, step: Step) -> ActionExample:
        row = tuple(dict.fromkeys(arg for arg in step.args if arg in self.types))
        names = {name: f"?x{number}" for number, name in enumerate(row, 1)}
        action = Atom(step.action, tuple(names.get(arg, arg) for arg in step.args))
        return ActionExample(
            Head(action, tuple(Variable(names[name], self.types[name]) for name in row)), row, self
        )

    def look_alike(self, one: ActionExample, other: ActionExample) -> bool:
        """Whether two actions differ only in the names of their objects, as far as colour refinement sees."""
        return (
            one.head == other.head
            and all(self._colours[a] == self._colours[b] for a, b in zip(one.row, other.row, strict=True))
            and self._among(one.row) == self._among(other.row)
        )

    def near(self, row: Row) -> list[str]:
        """The few other objects that are most closely tied to some, a tie by the goal counting most."""
        chosen = list(row)
        while len(chosen) < len(row) + _MOST_OTHER_VARIABLES:
            ties: Counter[str] = Counter()
            for fact in self.facts:
                weight = _closeness(fact, row, chosen)
                for arg in fact[1:]:
                    if arg in self.types and arg not in chosen:
                        ties[arg] = max(ties[arg], weight)
            if not ties:
                break
            chosen.append(ties.most_common(1)[0][0])
        return chosen[len(row) :]

    def _among(self, row: Row) -> set[tuple[str | int, ...]]:
        """The facts about these objects and constants alone, with each object replaced by its place."""
        return {
            (fact[0], *(row.index(arg) if arg in row else arg for arg in fact[1:]))
            for fact in self.facts
            if all(arg in row or arg not in self.types for arg in fact[1:])
        }

    @cached_property
    def _colours(self) -> dict[str, int]:
        """Objects get one colour if they stand in the same relations to objects of the same colours."""
        colours = dict.fromkeys(self.types, 0)
        while True:
            roles: dict[str, list[tuple[int, tuple[str, ...]]]] = {name: [] for name in colours}
            for fact in self.facts:
                shape = (fact[0], *(str(colours.get(arg, arg)) for arg in fact[1:]))
                for place, arg in enumerate(fact[1:]):
                    if arg in roles:
                        roles[arg].append((place, shape))
            palette: dict[Hashable, int] = {}
            finer = {
                name: palette.setdefault((colours[name], self.types[name], *sorted(own)), len(palette))
                for name, own in roles.items()
            }
            if len(palette) == len(set(colours.values())):
                return finer
            colours = finer


def _closeness(fact: Fact, row: Row, chosen: Sequence[str]) -> int:
    """How closely a fact ties its objects to an action's `row`, or to those `chosen` for it so far."""
    weight = 1 + 3 * any(arg in chosen for arg in fact[1:]) + 8 * any(arg in row for arg in fact[1:])
    return 3 * weight if fact[0].startswith((GOAL, OPEN)) else weight


class ActionExample(NamedTuple):
    """An action in a situation. `row` has the objects of the head's variables."""

    head: Head
    row: Row
    situation: ObservedState

    def step(self) -> Step:
        objects = dict(zip(self.head.names(), self.row, strict=True))
        return Step(self.head.action.predicate, tuple(objects.get(arg, arg) for arg in self.head.action.args))

    def description(self, predicates: Sequence[str]) -> Clause:
        """The most specific clause: all that does and does not hold of the action's and nearby objects."""
        situation = self.situation
        others = {name: f"?y{number}" for number, name in enumerate(situation.near(self.row), 1)}
        constants = {name: name for name in situation.domain.constants}
        terms = {**dict(zip(self.row, self.head.names(), strict=True)), **others, **constants}
        holding = [fact for fact in situation.facts if all(arg in terms for arg in fact[1:])]
        body = [
            Literal(fact[0], tuple(terms[arg] for arg in fact[1:]), positive)
            for facts, positive in ((holding, True), (self._absent(terms, predicates, set(holding)), False))
            for fact in facts
        ]
        variables = tuple(Variable(variable, situation.types[name]) for name, variable in others.items())
        return Clause(self.head, (), variables).keeping(body)

    def _absent(
        self, terms: Mapping[str, str], predicates: Sequence[str], holding: set[Fact]
    ) -> Iterator[Fact]:
        domain = self.situation.domain
        types = {**domain.constants, **self.situation.types}
        declared = with_goal_predicates(domain).predicates
        for predicate in predicates:
            columns = [
                [t for t in terms if domain.is_subtype(types[t], p.types)] for p in declared[predicate]
            ]
            facts = ((predicate, *args) for args in product(*columns) if len(set(args)) == len(args))
            yield from islice((fact for fact in facts if fact not in holding), _MOST_NEGATIONS)
