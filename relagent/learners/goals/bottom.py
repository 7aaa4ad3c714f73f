"""The bottom clause of an example (Muggleton 1995), and the ways to extend a clause within it.

Every argument of a fact may be an input or an output, so the modes are the domain's types and nothing else.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from itertools import islice, product

from relagent.ilp.clause import Conjunction
from relagent.ilp.refinement import Scope, new_literal
from relagent.logic.formulas import EQUALS, Fact
from relagent.logic.relations import Row
from relagent.pddl.model import Domain

_DEPTH = 4  # facts between an object and the example's head
_MOST_FOR_NO_INPUT = 6  # a predicate with no more facts than this may bring in all its arguments
_MOST_BINDINGS = 12
_MOST_FACTS = 60  # of one predicate and one object
_MOST_CHAINS = 1_500

_Shape = tuple[str, tuple[str | None, ...]]  # a predicate and its arguments, with None for a new variable
KnownSteps = dict[Scope, dict[_Shape, Conjunction]]  # the seeds of one search have most literals in common


class BottomClause:
    """All that holds near the head's objects. Each object stands for a variable of its own."""

    def __init__(self, facts: Iterable[Fact], head: Row, vocabulary: Domain, steps: KnownSteps) -> None:
        self._vocabulary, self._steps = vocabulary, steps
        everything = list(facts)
        sizes = Counter(fact[0] for fact in everything)
        self._free = dict.fromkeys(fact for fact in everything if sizes[fact[0]] <= _MOST_FOR_NO_INPUT)
        about: dict[str, dict[str, list[Fact]]] = {}
        for fact in everything:
            for name in dict.fromkeys(fact[1:]):
                about.setdefault(name, {}).setdefault(fact[0], []).append(fact)
        self._about: dict[str, list[Fact]] = {}
        frontier = {*head, *(name for fact in self._free for name in fact[1:])}
        for _ in range(_DEPTH):
            for name in frontier:
                self._about[name] = [
                    fact for own in about.get(name, {}).values() for fact in own[:_MOST_FACTS]
                ]
            frontier = {other for name in frontier for fact in self._about[name] for other in fact[1:]}
            frontier -= self._about.keys()

    def chains(self, scope: Scope, rows: Sequence[Row], length: int) -> list[Conjunction]:
        """Conjunctions that hold under one of the bindings. Each literal uses a variable of the one before.

        A variable is often of no use until a later literal ties it down, so a search must take such steps.
        """
        return list(islice(self._chains(scope, rows[:_MOST_BINDINGS], length, 0, length), _MOST_CHAINS))

    def _chains(
        self, scope: Scope, rows: Sequence[Row], length: int, first: int, whole: int
    ) -> Iterator[Conjunction]:
        for literal, longer in self._literals(scope, rows, first):
            if length == 1:
                if whole < 3 or not literal.variables:
                    yield literal
            elif literal.variables:
                for rest in self._chains(
                    scope + literal.variables, list(longer), length - 1, len(scope), whole
                ):
                    yield literal + rest

    def _literals(
        self, scope: Scope, rows: Sequence[Row], first: int
    ) -> list[tuple[Conjunction, Iterable[Row]]]:
        """Those with a variable from position `first` on, each with some of the bindings after it."""
        found: dict[_Shape, dict[Row, None]] = {}
        constants = {name: [name] for name in self._vocabulary.constants}
        wanted = {variable.name for variable in scope[first:]}
        for row in rows:
            terms = dict(constants)
            for variable, name in zip(scope, row, strict=True):
                terms[name] = [*terms.get(name, ()), variable.name]
            near = dict.fromkeys(fact for name in row[first:] for fact in self._about.get(name, ()))
            for fact in (*near, *(() if first else self._free)):
                for args in product(*([*terms.get(name, ()), None] for name in fact[1:])):
                    if not wanted.isdisjoint(args) or (not first and fact in self._free):
                        bindings = found.setdefault((fact[0], args), {})
                        if len(bindings) < _MOST_BINDINGS:
                            new = tuple(name for name, arg in zip(fact[1:], args, strict=True) if arg is None)
                            bindings[row + new] = None
            for same in terms.values() if not first else ():
                for position, term in enumerate(same):
                    for earlier in same[:position]:
                        found.setdefault((EQUALS, (term, earlier)), {})
        steps = self._steps.setdefault(scope, {})
        steps.update((shape, self._literal(*shape, scope)) for shape in found.keys() - steps.keys())
        return [(steps[shape], bindings) for shape, bindings in found.items()]

    def _literal(self, predicate: str, args: Sequence[str | None], scope: Scope) -> Conjunction:
        declared = self._vocabulary.predicates
        return new_literal(predicate, [arg or declared[predicate][at] for at, arg in enumerate(args)], scope)
