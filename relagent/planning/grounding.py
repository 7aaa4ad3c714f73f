"""A task without variables: numbered propositions, operators and axioms, for all that can be reached.

Proposition n has the literals 2n, that it holds, and 2n + 1, that it does not. A condition is a tuple of
literals. Each disjunction gets a derived proposition of its own, so no normal form can explode.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import NamedTuple, TypeAlias

from relagent.budget import Budget
from relagent.errors import LimitError
from relagent.logic.formulas import (
    EQUALS,
    And,
    Atom,
    Exists,
    Fact,
    Forall,
    Formula,
    Not,
    Or,
    State,
    atom_of,
    conjuncts,
    free_variables,
    is_variable,
    negation_normal,
)
from relagent.logic.relations import Row
from relagent.logic.strata import stratify
from relagent.pddl.model import Action, Effect, Step
from relagent.planning.delete_relaxation import Reachability
from relagent.planning.task import Task, ground

Literals: TypeAlias = tuple[int, ...]
_Binding: TypeAlias = dict[str, str]
_Grounder: TypeAlias = Callable[[_Binding], Literals]

TRUE_LITERAL, FALSE_LITERAL = 1, 0  # proposition 0 never holds
_NEVER = (FALSE_LITERAL,)
_MOST_OPERATORS = 400_000  # about half a gigabyte


class GroundEffect(NamedTuple):
    condition: Literals
    literals: Literals


class Operator(NamedTuple):
    step: Step
    precondition: Literals
    effects: tuple[GroundEffect, ...]


class Axiom(NamedTuple):
    body: Literals
    head: int  # a positive literal
    stratum: int


class GroundTask:
    """For the states that can follow `start`, and for any of the `goals`. `LimitError` if it is too large."""

    def __init__(self, task: Task, start: State, goals: Iterable[Formula], budget: Budget) -> None:
        self.literal_of: dict[Fact, int] = {}
        self.size = 1  # the number of propositions
        self.axioms: list[Axiom] = []
        self._budget, self._reach = budget, Reachability(task.domain, task.database([start]), budget)
        self._strata = {name: c.stratum for c in stratify(task.domain.rules) for name in c.predicates}
        self._underived: list[Fact] = []
        self._disjunctions: dict[tuple[tuple[Literals, ...], int], int] = {}
        for name in sorted(task.domain.fluents):
            for row in sorted(self._reach.facts(name)):
                self.literal_of[name, *row] = self._new_literal()
        self.basic = self.size  # the propositions from here on are derived
        top = max(self._strata.values(), default=-1) + 1
        actions = task.domain.actions.values()
        found = [self._instances(action) for action in actions]
        if sum(map(len, found)) > _MOST_OPERATORS:
            raise LimitError(f"the task has more than {_MOST_OPERATORS:,} ground actions")
        self.operators = [o for a, rows in zip(actions, found, strict=True) for o in self._of(a, rows, top)]
        self.goals = {goal: self._grounder(negation_normal(goal), top)({}) for goal in goals}
        self._derive(task)

    def _instances(self, action: Action) -> list[Row]:
        return self._reach.instances(self._reach.relaxed(action.precondition), action.parameters, {})

    def _of(self, action: Action, rows: Sequence[Row], stratum: int) -> Iterator[Operator]:
        names, number = [parameter.name for parameter in action.parameters], self.literal_of.get
        precondition = self._changing_part(action.precondition, stratum)
        effects = [
            (effect, self._reach.relaxed(effect.condition), self._changing_part(effect.condition, stratum))
            for effect in action.effects
        ]
        for row in rows:
            self._budget.spend(1)
            binding = dict(zip(names, row, strict=True))
            if FALSE_LITERAL in (needs := precondition(binding)):
                continue
            found = []
            for effect, relaxed, condition in effects:
                for own in [binding] if effect.is_plain else self._extended(relaxed, effect, binding):
                    adds = [n for atom in effect.adds if (n := number(ground(atom, own)))]
                    deletes = [n + 1 for atom in effect.deletes if (n := number(ground(atom, own)))]
                    found.append(GroundEffect(condition(own), (*adds, *deletes)))
            yield Operator(Step(action.name, row), needs, tuple(found))

    def _extended(self, relaxed: Formula, scope: Exists | Forall | Effect, given: _Binding) -> list[_Binding]:
        self._budget.spend(1)
        names = [variable.name for variable in scope.variables]
        outer = {name: value for name, value in given.items() if name not in names}
        rows = self._reach.instances(relaxed, scope.variables, outer)
        return [{**outer, **dict(zip(names, row, strict=True))} for row in rows]

    def _changing_part(self, formula: Formula, stratum: int) -> _Grounder:
        """For a formula whose instances come from its relaxation, which has checked the static parts."""
        parts = (part for part in conjuncts(negation_normal(formula)) if not self._reach.is_static(part))
        return self._grounder(And(tuple(parts)), stratum)

    def _grounder(self, formula: Formula, stratum: int) -> _Grounder:
        """A function from a binding to the literals of a formula in negation normal form."""
        if atom := atom_of(formula):
            return self._literal_grounder(atom, isinstance(formula, Not))
        if isinstance(formula, And | Or):
            parts = [self._grounder(part, stratum) for part in formula.parts]
            if isinstance(formula, And):
                return lambda binding: _all_of(part(binding) for part in parts)
            return lambda binding: self._any_of((part(binding) for part in parts), stratum)
        assert isinstance(formula, Exists | Forall)
        # Only instances that may hold count in an `exists`, and only those that may fail in a `forall`.
        relaxed = self._reach.relaxed(formula.body if isinstance(formula, Exists) else Not(formula.body))
        body, free, known = self._grounder(formula.body, stratum), free_variables(formula), {}

        def quantified(binding: _Binding) -> Literals:
            if (key := tuple(binding[name] for name in free)) not in known:
                cases = map(body, self._extended(relaxed, formula, dict(zip(free, key, strict=True))))
                known[key] = self._any_of(cases, stratum) if isinstance(formula, Exists) else _all_of(cases)
            return known[key]

        return quantified

    def _literal_grounder(self, atom: Atom, negated: bool) -> _Grounder:
        name, (holding, failing) = atom.predicate, ((_NEVER, ()) if negated else ((), _NEVER))

        def literal(binding: _Binding) -> Literals:
            fact = ground(atom, binding)
            if number := self.literal_of.get(fact):
                return (number + negated,)
            if name not in self._reach.changing:
                holds = fact[1] == fact[2] if name == EQUALS else fact[1:] in self._reach.facts(name)
                return holding if holds else failing
            if name not in self._strata:
                return failing
            self._underived.append(fact)
            return (self.literal_of.setdefault(fact, self._new_literal()) + negated,)

        return literal

    def _any_of(self, cases: Iterable[Literals], stratum: int) -> Literals:
        possible = []
        for case in cases:
            if not case:
                return ()
            if case != _NEVER:
                possible.append(case)
        if len(possible) <= 1:
            return possible[0] if possible else _NEVER
        if (key := (tuple(possible), stratum)) not in self._disjunctions:
            head = self._disjunctions[key] = self._new_literal()
            self.axioms += (Axiom(case, head, stratum) for case in possible)
        return (self._disjunctions[key],)

    def _derive(self, task: Task) -> None:
        """Axioms for the derived facts that conditions test, and for those that these rest on."""
        rules = [
            (rule, self._grounder(negation_normal(rule.body), self._strata[rule.head.predicate]))
            for rule in task.domain.rules
        ]
        while self._underived:
            self._budget.spend(1)
            if len(self.axioms) > _MOST_OPERATORS:
                raise LimitError(f"the task has more than {_MOST_OPERATORS:,} ground rules")
            fact = self._underived.pop()
            for rule, body in (pair for pair in rules if pair[0].head.predicate == fact[0]):
                binding = {
                    a: name for a, name in zip(rule.head.args, fact[1:], strict=True) if is_variable(a)
                }
                fits = all(binding[v.name] in task.objects.of(v.types) for v in rule.variables)
                if fits and ground(rule.head, binding) == fact and (needs := body(binding)) != _NEVER:
                    self.axioms.append(Axiom(needs, self.literal_of[fact], self._strata[fact[0]]))

    def _new_literal(self) -> int:
        self.size += 1
        return 2 * self.size - 2


def _all_of(parts: Iterable[Literals]) -> Literals:
    literals: dict[int, None] = {}
    for part in parts:
        if part == _NEVER:
            return _NEVER
        for literal in part:
            literals[literal] = None
    return tuple(literals)
