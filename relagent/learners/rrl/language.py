"""TG's refinement operator: the tests that may split a leaf, given the domain, goals and leaf's variables."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import chain, islice

from relagent.agents.beliefs import GOAL, OPEN, OPEN_NOT, PREFIXES, goal_facts, with_goal_predicates
from relagent.ilp.clause import Conjunction
from relagent.ilp.query_packs import QueryPack
from relagent.ilp.refinement import Argument, Scope, argument_lists, instance, matching_terms, new_literal
from relagent.ilp.terms import proper_subtypes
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
    signed_atoms,
)
from relagent.logic.normal import TEST
from relagent.pddl.layout import head_terms
from relagent.pddl.model import Domain

LOOKAHEADS = ("none", "goal", "all")

_MOST_OF_ONE_PATTERN = 300
_MOST_TESTS = 4_000  # in one leaf
_MOST_PACKS = 64


class SplitLanguage:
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

    def initial_tree(self) -> Tree:
        """A leaf for each action, under the tests that name the objects of the goal."""
        tree = Tree({name: Node(action.parameters) for name, action in self.domain.actions.items()})
        for node in tree.roots.values():
            for pattern in map(self._literal, self._at_root):
                node = node.divide(instance(pattern, [*map(_new, pattern.variables)], node.scope)).yes
        return tree

    def _declare_comparisons(self, pattern: Conjunction) -> None:
        """Give each comparison of numbers a signature. One that is used with several types is untyped."""
        known = {variable.name: variable.types for variable in pattern.variables}
        for atom, _ in signed_atoms(pattern.body):
            if atom.predicate[0] == TEST:
                own = tuple(Variable(f"?x{n}", known.get(arg, (OBJECT,))) for n, arg in enumerate(atom.args))
                if self._signatures.setdefault(atom.predicate, own) != own:
                    self._signatures[atom.predicate] = tuple(Variable(variable.name) for variable in own)

    def _pack(self, scope: Scope) -> QueryPack:
        singles = list(self._singles(scope))
        pairs = (pair for first in singles if self._looks_past(first) for pair in self._pairs(first, scope))
        tests = list(dict.fromkeys(islice(chain(singles, pairs), _MOST_TESTS)))
        return QueryPack(tuple(variable.name for variable in scope), tests, self._signatures)

    def _singles(self, scope: Scope) -> Iterator[Conjunction]:
        """The tests without lookahead."""
        tests = [
            new_literal(EQUALS, (variable.name, term))
            for position, variable in enumerate(scope, 1)
            for term in matching_terms(self.domain, variable, scope[position:])
        ]
        for pattern in self.patterns:
            choices: list[list[Argument]] = [
                [_new(gap), *matching_terms(self.domain, gap, scope)] for gap in pattern.variables
            ]
            for arguments in islice(argument_lists(choices), _MOST_OF_ONE_PATTERN):
                tests.append(instance(pattern, arguments, scope))
        tests.sort(key=lambda test: (len(test.literals), len(test.variables)))  # of equals, the first wins
        yield from tests
        # "Some binding fails it" is more than the no branch of "some binding passes it".
        for test in tests:
            if not test.variables and len(test.literals) == 1:
                yield Conjunction((), (Not(test.body),))
        # A variable is of a subtype if it equals a new variable of that.
        for variable in scope:
            for types in proper_subtypes(self.domain, variable.types):
                yield new_literal(EQUALS, (_new(Variable("?x", types)), variable.name), scope)

    def _looks_past(self, test: Conjunction) -> bool:
        first = test.body
        if self._lookahead == "none" or not test.variables or not isinstance(first, Atom):
            return False
        return first.predicate.startswith(PREFIXES) or (
            self._lookahead == "all" and first.predicate != EQUALS
        )

    def _pairs(self, first: Conjunction, scope: Scope) -> Iterator[Conjunction]:
        new = {variable.name for variable in first.variables}
        for second in self._singles(scope + first.variables):
            if new.intersection(free_variables(second.body)):
                yield Conjunction(first.variables + second.variables, first.literals + second.literals)

    def _literal(self, predicate: str) -> Conjunction:
        parameters = tuple(Variable(f"?x{n}", p.types) for n, p in enumerate(self._signatures[predicate]))
        return Conjunction(parameters, (atom_over(predicate, parameters),))


def _goal_predicates(goals: Sequence[Formula]) -> tuple[list[str], list[str]]:
    """The goal's predicates: those to bind at the root, as every goal has one atom of each, and the rest."""
    counts = [Counter(fact[0] for fact in goal_facts(goal) if fact[1:]) for goal in goals]
    seen = list(dict.fromkeys(fact[0] for goal in goals for fact in goal_facts(goal)))
    once = [name for name in seen if all(count[name] == 1 for count in counts)]
    opens = {name: (OPEN if name.startswith(GOAL) else OPEN_NOT) + name.partition(":")[2] for name in seen}
    if len(seen) == 1 and once:
        return [opens[once[0]]], []
    if len(seen) == 1 and not any(counts):  # the one goal is open for as long as the episode lasts
        return [], []
    return once, [*opens.values(), *(name for name in seen if name not in once)]


def _comparisons(domain: Domain) -> Iterator[Conjunction]:
    """A world without a model perceives numbers. In PDDL they are costs, which the reward does not count."""
    for name, parameters in () if domain.models_actions else domain.functions.items():
        gaps = tuple(Variable(f"?{n}", parameter.types) for n, parameter in enumerate(parameters))
        number = atom_over(name, gaps)
        for comparison in "<>":
            yield Conjunction(gaps, (Atom(f"{TEST}({comparison} {number} 0)", number.args),))


def _new(gap: Variable) -> Variable:
    """A new variable for a gap in a pattern, named by the initial of its type."""
    return Variable("?v" if gap.types[0] == OBJECT else f"?{gap.types[0][0]}", gap.types)
