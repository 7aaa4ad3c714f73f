"""The rules that the search may try next: a draft with one more literal."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import chain, islice, product

from relagent.agents.beliefs import PREFIXES, with_goal_predicates
from relagent.agents.policy import PolicyRule
from relagent.learners.imitation.facts import terms_for
from relagent.learners.imitation.tolerant.examples import Examples
from relagent.logic.evaluator import Table
from relagent.logic.formulas import (
    EQUALS,
    And,
    Atom,
    Formula,
    Not,
    Variable,
    conjunction,
    conjuncts,
    for_some,
    fresh_name,
)

_MOST_NEW_VARIABLES = 3
_MOST_SUBTYPES = 4  # that are tried for a new variable
_MOST_OF_A_PREDICATE = 150
_MOST_ROWS = 4000  # a draft with more bindings is not refined

Variables = tuple[Variable, ...]


@dataclass(frozen=True)
class Draft:
    """A rule, with where it holds in the examples."""

    action: Atom  # over its own parameters
    variables: Variables  # those parameters, then the others
    literals: tuple[Formula, ...]
    bindings: Table  # of all the variables
    proposals: Table  # of the parameters alone

    def rule(self) -> PolicyRule:
        return PolicyRule("", self.variables, conjunction(self.literals), self.action)


class Refiner:
    """A draft's children do not depend on what is left to explain, so they are kept."""

    def __init__(self, examples: Examples) -> None:
        self._examples, self._domain = examples, examples.domain
        self._signatures = with_goal_predicates(examples.domain).predicates
        self._children: dict[tuple[Atom, tuple[Formula, ...]], list[Draft]] = {}

    def root(self, action: str) -> Draft:
        """The rule without a condition, which proposes the action wherever it is available."""
        parameters = self._domain.actions[action].parameters
        table = Table(tuple(parameter.name for parameter in parameters), self._examples.available[action])
        return Draft(Atom(action, table.columns), parameters, (), table, table)

    def draft_of(self, rule: PolicyRule) -> Draft:
        """One that can be judged but not refined, as it keeps no bindings of its other variables."""
        table = self._examples.proposals(rule)
        return Draft(rule.action, rule.variables, conjuncts(rule.condition), table, table)

    def children(self, draft: Draft) -> list[Draft]:
        key = draft.action, draft.literals
        if key not in self._children:
            self._children[key] = list(self._refined(draft)) if len(draft.bindings.rows) <= _MOST_ROWS else []
        return self._children[key]

    def _refined(self, draft: Draft) -> Iterator[Draft]:
        model = self._examples.model
        given = {*draft.literals, *conjuncts(self._domain.actions[draft.action.predicate].precondition)}
        room = len(draft.action.args) + _MOST_NEW_VARIABLES - len(draft.variables)
        for atom, new in chain(self._atoms(draft.variables), self._equalities(draft.variables)):
            if atom in given or not (holds := model.solve(atom, draft.bindings, new)).rows:
                continue
            if len(new) <= room and (new or holds.rows != draft.bindings.rows):
                yield self._child(draft, atom, new, holds)
            absent = Not(for_some(new, atom))
            if (fails := model.solve(absent, draft.bindings)).rows:
                yield self._child(draft, absent, (), fails)

    def _child(self, draft: Draft, literal: Formula, new: Variables, bindings: Table) -> Draft:
        proposals = bindings
        if bindings.columns != draft.action.args:
            proposals = self._examples.model.solve(And(), bindings, wanted=draft.action.args)
        return Draft(draft.action, draft.variables + new, (*draft.literals, literal), bindings, proposals)

    def _atoms(self, known: Variables) -> Iterator[tuple[Atom, Variables]]:
        """Each with its new variables. A relation names something known, unless it is about the goal."""
        for predicate in self._examples.predicates:
            for args in islice(product(*self._arguments(predicate, known)), _MOST_OF_A_PREDICATE):
                new = tuple(arg for arg in args if isinstance(arg, Variable))
                names = tuple(arg.name if isinstance(arg, Variable) else arg for arg in args)
                linked = len(new) < len(args) or len(args) <= 1 or predicate.startswith(PREFIXES)
                if linked and len(set(names)) == len(names):
                    yield Atom(predicate, names), new

    def _arguments(self, predicate: str, known: Variables) -> Iterator[list[str | Variable]]:
        """What may stand in each place: a known term, by its name, or a new variable."""
        domain, taken = self._domain, [variable.name for variable in known]
        for parameter in self._signatures[predicate]:
            taken.append(fresh_name(parameter.name, taken))
            subtypes = [(name,) for name in domain.types if domain.is_subtype((name,), parameter.types)]
            kinds = dict.fromkeys([parameter.types, *subtypes[:_MOST_SUBTYPES]])
            yield [*terms_for(parameter, known, domain), *(Variable(taken[-1], kind) for kind in kinds)]

    def _equalities(self, known: Variables) -> Iterator[tuple[Atom, Variables]]:
        for position, variable in enumerate(known):
            for term in terms_for(variable, known[:position], self._domain):
                yield Atom(EQUALS, (variable.name, term)), ()
