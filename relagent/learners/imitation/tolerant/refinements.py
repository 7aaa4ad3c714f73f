"""The default imitator's refinement operator: a rule with one more literal, evaluated on the examples."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import chain

from relagent.agents.beliefs import PREFIXES, with_goal_predicates
from relagent.agents.policy import PolicyRule
from relagent.ilp.clause import Conjunction
from relagent.ilp.refinement import Argument, Scope, argument_lists, equalities, matching_terms, new_literal
from relagent.learners.imitation.tolerant.examples import TeacherChoices
from relagent.logic.evaluator import Table
from relagent.logic.formulas import And, Atom, Formula, Not, Variable, conjunction, conjuncts, fresh_name

_MOST_NEW_VARIABLES = 3
_MOST_SUBTYPES = 4  # that are tried for a new variable
_MOST_OF_A_PREDICATE = 150
_MOST_ROWS = 4000  # a draft with more bindings is not refined
_MOST_CACHED_ROWS = 4_000_000  # about 800 MB


@dataclass(frozen=True)
class EvaluatedRule:
    """A rule, with where it holds in the examples."""

    action: Atom  # over its own parameters
    variables: Scope  # those parameters, then the others
    literals: tuple[Formula, ...]
    proposals: Table  # of the parameters alone

    def rule(self) -> PolicyRule:
        return PolicyRule("", self.variables, conjunction(self.literals), self.action)


class Refiner:
    """Refinements are cached, since they do not depend on which observations are still uncovered."""

    def __init__(self, examples: TeacherChoices) -> None:
        self._examples, self._domain = examples, examples.domain
        self._signatures = with_goal_predicates(examples.domain).predicates
        self._children: dict[tuple[Atom, tuple[Formula, ...]], list[EvaluatedRule]] = {}
        self._cached_rows = 0

    def root(self, action: str) -> EvaluatedRule:
        """The rule without a condition, which proposes the action wherever it is available."""
        parameters = self._domain.actions[action].parameters
        table = Table(tuple(parameter.name for parameter in parameters), self._examples.available[action])
        return EvaluatedRule(Atom(action, table.columns), parameters, (), table)

    def evaluated(self, rule: PolicyRule) -> EvaluatedRule:
        """A rule from elsewhere, to be scored."""
        table = self._examples.proposals(rule)
        return EvaluatedRule(rule.action, rule.variables, conjuncts(rule.condition), table)

    def children(self, draft: EvaluatedRule) -> list[EvaluatedRule]:
        key = draft.action, draft.literals
        if key not in self._children:
            while self._cached_rows > _MOST_CACHED_ROWS:
                self._cached_rows -= _rows(self._children.pop(next(iter(self._children))))
            # Few drafts are ever refined, so their bindings are found again rather than kept.
            new = draft.variables[len(draft.action.args) :]
            bindings = self._examples.model.solve(And(draft.literals), draft.proposals, new)
            self._children[key] = (
                list(self._refined(draft, bindings)) if len(bindings.rows) <= _MOST_ROWS else []
            )
            self._cached_rows += _rows(self._children[key])
        return self._children[key]

    def _refined(self, draft: EvaluatedRule, bindings: Table) -> Iterator[EvaluatedRule]:
        model = self._examples.model
        given = {*draft.literals, *conjuncts(self._domain.actions[draft.action.predicate].precondition)}
        room = len(draft.action.args) + _MOST_NEW_VARIABLES - len(draft.variables)
        same = (Conjunction((), (atom,)) for atom in equalities(self._domain, draft.variables))
        for step in chain(self._literals(draft.variables), same):
            new = step.variables
            if step.body in given or not (holds := model.solve(step.body, bindings, new)).rows:
                continue
            if len(new) <= room and (new or holds.rows != bindings.rows):
                yield self._child(draft, step.body, new, holds)
            absent = Not(step.formula)
            if (fails := model.solve(absent, bindings)).rows:
                yield self._child(draft, absent, (), fails)

    def _child(self, draft: EvaluatedRule, literal: Formula, new: Scope, bindings: Table) -> EvaluatedRule:
        proposals = bindings
        if bindings.columns != draft.action.args:
            proposals = self._examples.model.solve(And(), bindings, wanted=draft.action.args)
        return EvaluatedRule(draft.action, draft.variables + new, (*draft.literals, literal), proposals)

    def _literals(self, known: Scope) -> Iterator[Conjunction]:
        """A relation must name something that the rule knows, unless it is about the goal."""
        for predicate in self._examples.predicates:
            for args in argument_lists(self._choices(predicate, known), _MOST_OF_A_PREDICATE):
                linked = any(isinstance(arg, str) for arg in args)
                if linked or len(args) <= 1 or predicate.startswith(PREFIXES):
                    yield new_literal(predicate, args)

    def _choices(self, predicate: str, known: Scope) -> Iterator[list[Argument]]:
        """For each argument: the known terms, then a new variable of its type and of a few subtypes."""
        domain, taken = self._domain, [variable.name for variable in known]
        for parameter in self._signatures[predicate]:
            taken.append(fresh_name(parameter.name, taken))
            subtypes = [(name,) for name in domain.types if domain.is_subtype((name,), parameter.types)]
            kinds = dict.fromkeys([parameter.types, *subtypes[:_MOST_SUBTYPES]])
            yield [*matching_terms(domain, parameter, known), *(Variable(taken[-1], kind) for kind in kinds)]


def _rows(drafts: list[EvaluatedRule]) -> int:
    return sum(len(draft.proposals.rows) for draft in drafts)
