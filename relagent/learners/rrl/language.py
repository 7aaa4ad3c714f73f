"""The tests that may split a leaf. They follow from the domain, the goals and the leaf's variables."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from functools import lru_cache
from itertools import chain, islice

from relagent.agents.beliefs import GOAL, OPEN, OPEN_NOT, PREFIXES, goal_facts, with_goal_predicates
from relagent.learners.rrl.declarations import Declarations
from relagent.learners.rrl.trees import Node, Tree
from relagent.logic.formulas import (
    EQUALS,
    OBJECT,
    Atom,
    Formula,
    Not,
    Variable,
    atom_over,
    free_variables,
    fresh_name,
    is_variable,
    signed_atoms,
    substitute,
)
from relagent.logic.normal import TEST
from relagent.logic.query_packs import Query, QueryPack
from relagent.pddl.layout import head_terms
from relagent.pddl.model import Domain

LOOKAHEADS = ("none", "goal", "all")

_MOST_OF_ONE_PATTERN = 300
_MOST_TESTS = 4_000  # in one leaf
_MOST_PACKS = 64

Scope = tuple[Variable, ...]


class Language:
    """A pattern is a query whose variables each become one of the leaf's, a constant, or a new variable.

    With `lookahead`, a test is also a literal that brings in variables, on the `goal` or on `all` predicates,
    followed by one that uses them.
    """

    def __init__(
        self, domain: Domain, goals: Sequence[Formula], declarations: Declarations, lookahead: str
    ) -> None:
        self.domain = domain
        self.declarations = declarations
        self._lookahead = lookahead
        self._signatures = dict(with_goal_predicates(domain).predicates)
        for rule in declarations.concepts:
            terms = enumerate(head_terms(rule))
            self._signatures[rule.head.predicate] = tuple(Variable(f"?x{n}", t.types) for n, t in terms)
        self._at_root, asked = _goal_predicates(goals)
        concepts = dict.fromkeys(rule.head.predicate for rule in declarations.concepts)
        self.patterns = [self._literal(name) for name in (*asked, *domain.predicates, *concepts)]
        self.patterns += [*declarations.tests, *_comparisons(domain)]
        for pattern in self.patterns:
            self._declare_comparisons(pattern)
        # Leaves with the same variables have the same tests, so they share one pack.
        self.pack = lru_cache(_MOST_PACKS)(self._pack)

    def seedling(self) -> Tree:
        """A leaf for each action, under the tests that name the objects of the goal."""
        tree = Tree({name: Node(action.parameters) for name, action in self.domain.actions.items()})
        for node in tree.roots.values():
            for name in self._at_root:
                node = node.divide(_with_new_variables(self._literal(name), node.scope)).yes
        return tree

    def _declare_comparisons(self, pattern: Query) -> None:
        """One that is asked of other types than before is taken to be about all objects."""
        known = {variable.name: variable.types for variable in pattern.variables}
        for atom, _ in signed_atoms(pattern.condition):
            if atom.predicate[0] == TEST:
                own = tuple(Variable(f"?x{n}", known.get(arg, (OBJECT,))) for n, arg in enumerate(atom.args))
                if self._signatures.setdefault(atom.predicate, own) != own:
                    self._signatures[atom.predicate] = tuple(Variable(variable.name) for variable in own)

    def _pack(self, scope: Scope) -> QueryPack:
        singles = list(self._singles(scope))
        pairs = (pair for first in singles if self._looks_past(first) for pair in self._pairs(first, scope))
        tests = list(dict.fromkeys(islice(chain(singles, pairs), _MOST_TESTS)))
        return QueryPack(tuple(variable.name for variable in scope), tests, self._signatures)

    def _singles(self, scope: Scope) -> Iterator[Query]:
        """The tests without lookahead."""
        terms = [*scope, *(Variable(name, types) for name, types in self.domain.constants.items())]
        tests = [
            Query((), (Atom(EQUALS, (one.name, other.name)),))
            for position, one in enumerate(scope)
            for other in terms[position + 1 :]
            if self._fits(other, one)
        ]
        for pattern in self.patterns:
            tests += islice(self._instances(pattern, terms, scope), _MOST_OF_ONE_PATTERN)
        tests.sort(key=lambda test: (len(test.parts), len(test.variables)))  # of equals, the first wins
        yield from tests
        # "Some binding fails it" is more than the no branch of "some binding passes it".
        for test in tests:
            if not test.variables and len(test.parts) == 1:
                yield Query((), (Not(test.condition),))
        yield from self._subtype_tests(scope)

    def _subtype_tests(self, scope: Scope) -> Iterator[Query]:
        """A variable is of a subtype if it equals a new variable of that."""
        for variable in scope:
            for kind in self.domain.types:
                if (kind,) != variable.types and self.domain.is_subtype((kind,), variable.types):
                    new = _named(Variable("?x", (kind,)), [other.name for other in scope])
                    yield Query((new,), (Atom(EQUALS, (new.name, variable.name)),))

    def _instances(self, pattern: Query, terms: Sequence[Variable], scope: Scope) -> Iterator[Query]:
        def filled(chosen: tuple[str, ...], new: Scope) -> Iterator[Query]:
            if len(chosen) == len(pattern.variables):
                yield _instance(pattern, chosen, new)
                return
            gap = pattern.variables[len(chosen)]
            fresh = _named(gap, [variable.name for variable in scope + new])
            yield from filled((*chosen, fresh.name), (*new, fresh))
            for term in terms:
                if term.name not in chosen and self._fits(term, gap):
                    yield from filled((*chosen, term.name), new)

        return filled((), ())

    def _looks_past(self, test: Query) -> bool:
        first = test.condition
        if self._lookahead == "none" or not test.variables or not isinstance(first, Atom):
            return False
        return first.predicate.startswith(PREFIXES) or (
            self._lookahead == "all" and first.predicate != EQUALS
        )

    def _pairs(self, first: Query, scope: Scope) -> Iterator[Query]:
        new = {variable.name for variable in first.variables}
        for second in self._singles(scope + first.variables):
            if new.intersection(free_variables(second.condition)):
                yield Query(first.variables + second.variables, first.parts + second.parts)

    def _literal(self, predicate: str) -> Query:
        parameters = tuple(Variable(f"?x{n}", p.types) for n, p in enumerate(self._signatures[predicate]))
        return Query(parameters, (atom_over(predicate, parameters),))

    def _fits(self, term: Variable, gap: Variable) -> bool:
        is_subtype = self.domain.is_subtype
        return is_subtype(term.types, gap.types) or (
            is_variable(term.name) and is_subtype(gap.types, term.types)
        )


def _goal_predicates(goals: Sequence[Formula]) -> tuple[list[str], list[str]]:
    """Those whose objects every goal names exactly once, and those that are left to the tests."""
    counts = [Counter(fact[0] for fact in goal_facts(goal) if fact[1:]) for goal in goals]
    seen = list(dict.fromkeys(fact[0] for goal in goals for fact in goal_facts(goal)))
    once = [name for name in seen if all(count[name] == 1 for count in counts)]
    opens = {name: (OPEN if name.startswith(GOAL) else OPEN_NOT) + name.partition(":")[2] for name in seen}
    if len(seen) == 1 and once:
        return [opens[once[0]]], []
    if len(seen) == 1 and not any(counts):  # the one goal is open for as long as the episode lasts
        return [], []
    return once, [*opens.values(), *(name for name in seen if name not in once)]


def _comparisons(domain: Domain) -> Iterator[Query]:
    """A world without a model perceives numbers. In PDDL they are costs, which the reward does not count."""
    for name, parameters in () if domain.models_actions else domain.functions.items():
        gaps = tuple(Variable(f"?{n}", parameter.types) for n, parameter in enumerate(parameters))
        number = atom_over(name, gaps)
        for comparison in "<>":
            yield Query(gaps, (Atom(f"{TEST}({comparison} {number} 0)", number.args),))


def _with_new_variables(pattern: Query, scope: Scope) -> Query:
    new: Scope = ()
    for gap in pattern.variables:
        new += (_named(gap, [variable.name for variable in scope + new]),)
    return _instance(pattern, [variable.name for variable in new], new)


def _instance(pattern: Query, terms: Sequence[str], new: Scope) -> Query:
    """With a term for each of its variables. `new` are the variables that this brings in."""
    names = {gap.name: term for gap, term in zip(pattern.variables, terms, strict=True)}
    return Query(new, tuple(substitute(part, names) for part in pattern.parts))


def _named(gap: Variable, taken: Iterable[str]) -> Variable:
    return Variable(fresh_name("?v" if gap.types[0] == OBJECT else f"?{gap.types[0][0]}", taken), gap.types)
