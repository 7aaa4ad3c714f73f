"""The rule graph and its activation sets (Rao et al. 2010, sections 4.2 and 4.3, algorithm 3).

The graph is an and-or tree: below a derived atom are its rules, each split into conjunctions, and below a
rule are its conditions. It is expanded on demand, down to a fixed level. An activation set is the leaves of
one proof: basic conditions that together make the atom true.

The paper says nothing of a negated derived atom, and drops universal quantifiers, which would change what a
rule means. Here either stays as a single condition, in which each derived atom is replaced by the disjunction
of its activation sets. Only the shortest sets are kept at each node.
"""

from __future__ import annotations

from collections.abc import Iterable, Set
from itertools import count

from relagent.ilp.clause import Conjunction
from relagent.learners.derived.conjunctions import combinations, renamed, shortest, split
from relagent.logic.formulas import (
    EQUALS,
    FALSE,
    TRUE,
    And,
    Atom,
    Formula,
    Not,
    Or,
    Rule,
    children,
    is_variable,
    negation_normal,
    predicates_in,
    substitute,
    with_children,
)


class RuleGraph:
    """Atoms of the `derived` predicates are expanded, and all others are leaves.

    The root is at level 0, and an atom at level `depth` has no rules below it. Nor has any atom a rule that
    names a predicate in its `barred` set.
    """

    def __init__(
        self, rules: Iterable[Rule], derived: Set[str], depth: int, barred: dict[str, set[str]] | None = None
    ) -> None:
        self.rules = list(rules)
        self.derived = derived
        self.depth = depth
        self._barred = barred or {}
        self._serials = count()

    def successors(self, atom: Atom, level: int) -> list[Conjunction]:
        """The rule nodes below an atom, with variables that no other node has."""
        if level >= self.depth:
            return []
        barred = self._barred.get(atom.predicate, set())
        return [
            node
            for rule in self.rules
            if rule.head.predicate == atom.predicate
            for node in split(negation_normal(_applied(rule, atom)), self._serials)
            if barred.isdisjoint(predicates_in(node.body))
        ]


def activation_sets(graph: RuleGraph, atom: Atom) -> list[Conjunction]:
    """ASS: the sets of basic conditions that make a derived atom true, the shortest first."""
    found = (renamed(each, {}, atom.args) for each in _and_search(graph, atom, ()))
    return [each for each in dict.fromkeys(found) if each.literals]


def _and_search(graph: RuleGraph, condition: Formula, path: tuple[Atom, ...]) -> list[Conjunction]:
    """The paper's And-Search, at a condition: a set for each way to prove it. `path` has the atoms above."""
    if condition in path:
        return []
    if graph.derived.isdisjoint(predicates_in(condition)):
        return [Conjunction((), (condition,))]
    if not isinstance(condition, Atom):
        flat = _unfolded(graph, condition, path)
        return [] if flat == FALSE else [Conjunction((), () if flat == TRUE else (flat,))]
    rules = graph.successors(condition, len(path))
    return shortest(found for rule in rules for found in _or_search(graph, rule, (*path, condition)))


def _or_search(graph: RuleGraph, rule: Conjunction, path: tuple[Atom, ...]) -> list[Conjunction]:
    """The paper's Or-Search, at a rule: one set of each of its conditions, in all combinations."""
    found = combinations(_and_search(graph, condition, path) for condition in rule.literals)
    return [(Conjunction(rule.variables) + each).only(each.literals) for each in found]


def _unfolded(graph: RuleGraph, formula: Formula, path: tuple[Atom, ...]) -> Formula:
    """The formula with each derived atom spelt out as its activation sets, and constant parts folded."""
    if isinstance(formula, Atom):
        parts = [each.formula for each in _and_search(graph, formula, path)]
    else:
        parts = [_unfolded(graph, child, path) for child in children(formula)]
    if isinstance(formula, Atom | And | Or):
        neutral, decisive = (TRUE, FALSE) if isinstance(formula, And) else (FALSE, TRUE)
        parts = [decisive] if decisive in parts else [part for part in parts if part != neutral]
        return parts[0] if len(parts) == 1 else type(neutral)(tuple(parts))
    if parts[0] in (TRUE, FALSE):
        return TRUE if (parts[0] == TRUE) != isinstance(formula, Not) else FALSE
    return with_children(formula, parts)


def _applied(rule: Rule, atom: Atom) -> Formula:
    """What a rule asks of the arguments of an atom."""
    terms: dict[str, str] = {}
    equations = []
    for own, given in zip(rule.head.args, atom.args, strict=True):
        if is_variable(own) and own not in terms:
            terms[own] = given
        else:
            equations.append(Atom(EQUALS, (given, terms.get(own, own))))
    return And((*equations, substitute(rule.body, terms)))
