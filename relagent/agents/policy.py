"""The simplest kind of agent: an ordered list of condition-action rules."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass
from functools import cache

from relagent.agents.beliefs import Beliefs
from relagent.agents.protocols import Decision, Percept
from relagent.agents.turns import Turns
from relagent.logic.evaluator import Model, Table
from relagent.logic.formulas import (
    EQUALS,
    And,
    Atom,
    Formula,
    Rule,
    Variable,
    for_some,
    fresh_name,
    substitute,
)
from relagent.logic.relations import Row
from relagent.pddl.model import Domain, Problem, Step
from relagent.planning.costs import priced_domain


@dataclass(frozen=True, slots=True)
class PolicyRule:
    """Do `action` for some values of the `variables` that meet the condition and make it available."""

    name: str
    variables: tuple[Variable, ...]
    condition: Formula
    action: Atom

    def guard(self, domain: Domain) -> tuple[tuple[Variable, ...], Formula]:
        """Variables for the action's arguments, and what must hold of them for the rule to choose it."""
        others = {variable.name: variable for variable in self.variables}
        taken, arguments = list(others), []
        equations: list[Formula] = []
        for term, parameter in zip(
            self.action.args, domain.actions[self.action.predicate].parameters, strict=True
        ):
            if term in others and domain.is_subtype(others[term].types, parameter.types):
                arguments.append(others.pop(term))
            elif term in others and domain.is_subtype(parameter.types, others[term].types):
                arguments.append(Variable(others.pop(term).name, parameter.types))
            else:  # a constant, a repeated variable, or types that only overlap
                taken.append(fresh_name(parameter.name, taken))
                arguments.append(Variable(taken[-1], parameter.types))
                equations.append(Atom(EQUALS, (taken[-1], term)))
        body = And((self.condition, *equations)) if equations else self.condition
        return tuple(arguments), for_some(others.values(), body)

    def firing(self, domain: Domain) -> tuple[tuple[Variable, ...], Formula]:
        """The guard together with the action's precondition."""
        arguments, guard = self.guard(domain)
        action = domain.actions[self.action.predicate]
        names = {p.name: argument.name for p, argument in zip(action.parameters, arguments, strict=True)}
        return arguments, And((guard, substitute(action.precondition, names)))


@dataclass
class Policy:
    """The first rule that gives an available action fires. `concepts` are its own derived predicates.

    If it `varies`, a rule that gives several actions takes the one that this episode has seen least.
    """

    name: str
    domain: Domain
    rules: tuple[PolicyRule, ...]
    concepts: tuple[Rule, ...] = ()
    varies: bool = False

    def start(self, domain: Domain, problem: Problem, seed: int = 0) -> None:
        domain = priced_domain(domain, problem)
        # Not compiled once for all: the order of joins decides among equals, and must not follow other tasks.
        self._beliefs = Beliefs(domain, problem, self.concepts)
        self._firings = [(rule, *rule.firing(domain)) for rule in self.rules]
        self._has_model = domain.models_actions
        self._turns = Turns()

    def decide(self, percept: Percept, actions: Callable[[], Sequence[Step]]) -> Decision | None:
        model, available = self._beliefs.update(percept), cache(actions)
        for rule, arguments, formula in self._firings:
            name = rule.action.predicate
            if self._has_model:
                found = model.first(formula, arguments)
                if found is not None and self.varies:
                    found = self._least_taken(model, name, found, formula, arguments)
            else:
                offered = [step.args for step in available() if step.action == name]
                found = _first_offered(model, formula, arguments, offered)
            if found is not None:
                return Decision(Step(name, found), rule.name)
        return None

    def memory(self) -> Hashable:
        return self._turns.total

    def _least_taken(
        self, model: Model, name: str, first: Row, formula: Formula, arguments: Sequence[Variable]
    ) -> Row:
        chosen = first
        if self._turns.had(Step(name, first)):
            rows = sorted(model.solve(formula, unknown=arguments).rows)
            chosen = min(rows, key=lambda row: self._turns.had(Step(name, row)))
        self._turns.note(Step(name, chosen))
        return chosen


def _first_offered(
    model: Model, formula: Formula, arguments: Sequence[Variable], offered: Sequence[tuple[str, ...]]
) -> tuple[str, ...] | None:
    """Where the domain has no preconditions, only the world knows what is available."""
    members = [model.objects.of(argument.types) for argument in arguments]
    rows = {row: 1 for row in offered if all(name in m for name, m in zip(row, members, strict=True))}
    chosen = model.solve(formula, Table(tuple(argument.name for argument in arguments), rows)).rows
    return next((row for row in rows if row in chosen), None)
