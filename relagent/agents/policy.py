"""The simplest kind of agent: an ordered list of condition-action rules."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, replace
from functools import cache

from relagent.agents.beliefs import Beliefs
from relagent.agents.protocols import Decision, Percept
from relagent.agents.turns import Turns
from relagent.ilp.paths import Distances, Nearer
from relagent.logic.evaluator import Model, Table
from relagent.logic.formulas import (
    EQUALS,
    And,
    Atom,
    Formula,
    Rule,
    Variable,
    conjunction,
    conjuncts,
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


@dataclass(frozen=True)
class Firing:
    """A rule made ready to act. Its `nearer` conditions are searched for, and the rest is one query."""

    rule: PolicyRule
    arguments: tuple[Variable, ...]
    formula: Formula
    nearer: tuple[tuple[Nearer, Atom], ...]

    @classmethod
    def of(cls, rule: PolicyRule, domain: Domain, concepts: Sequence[Nearer]) -> Firing:
        named, parts = {concept.name: concept for concept in concepts}, conjuncts(rule.condition)
        atoms = [part for part in parts if isinstance(part, Atom) and part.predicate in named]
        rest = replace(rule, condition=conjunction(p for p in parts if p not in atoms)) if atoms else rule
        return cls(rule, *rest.firing(domain), tuple((named[atom.predicate], atom) for atom in atoms))

    def options(self, model: Model, distances: Distances, offered: Sequence[Row] | None = None) -> list[Row]:
        """The arguments that it allows. Of several movers, only those nearest to their targets move.

        Where the domain has no preconditions, only the world knows what is available, and has `offered` it.
        """
        if offered is None:
            given = self._first_steps(model, distances)
            unknown = [a for a in self.arguments if not given or a.name not in given.columns]
            rows = sorted(model.solve(self.formula, given, unknown, [a.name for a in self.arguments]).rows)
        else:
            members = [model.objects.of(argument.types) for argument in self.arguments]
            typed = {row: 1 for row in offered if all(n in m for n, m in zip(row, members, strict=True))}
            chosen = model.solve(self.formula, Table(tuple(a.name for a in self.arguments), typed)).rows
            rows = [row for row in typed if row in chosen]
        if not (rows and self.nearer):
            return rows
        steps, terms = dict.fromkeys(rows, 0), self.rule.action.args
        for concept, atom in self.nearer:
            places = [terms.index(arg) if arg in terms else arg for arg in atom.args]
            asked = {row: tuple(row[at] if isinstance(at, int) else at for at in places) for row in steps}
            found = distances.of(concept, model, asked.values())
            steps = {row: steps[row] + found[args] for row, args in asked.items() if args in found}
        least = min(steps.values(), default=0)
        return [row for row in steps if steps[row] == least]

    def _first_steps(self, model: Model, distances: Distances) -> Table | None:
        """Where its first `nearer` condition holds. Testing each move is slow on a large map."""
        arguments = {argument.name: argument for argument in self.arguments}
        for concept, atom in self.nearer[:1]:
            if len(arguments.keys() & atom.args) == len(atom.args):
                starts = model.solve(self.formula, None, self.arguments, atom.args[:-1]).rows
                ends = model.objects.of(arguments[atom.args[-1]].types)
                found = distances.first_steps(concept, model, list(starts))
                return Table(atom.args, {row: 1 for row in found if row[-1] in ends})
        return None


@dataclass
class Policy:
    """The first rule that gives an available action fires. `concepts` are its own derived predicates.

    A rule may also have `nearer` concepts among the conjuncts of its condition, on its action's arguments.
    If it `varies`, a rule that gives several actions takes the one that this episode has seen least.
    """

    name: str
    domain: Domain
    rules: tuple[PolicyRule, ...]
    concepts: tuple[Rule, ...] = ()
    varies: bool = False
    nearer: tuple[Nearer, ...] = ()

    def start(self, domain: Domain, problem: Problem, seed: int = 0) -> None:
        domain = priced_domain(domain, problem)
        # Not compiled once for all: the order of joins decides among equals, and must not follow other tasks.
        self._beliefs = Beliefs(domain, problem, self.concepts)
        self._firings = [Firing.of(rule, domain, self.nearer) for rule in self.rules]
        self._has_model = domain.models_actions
        self._turns, self._distances = Turns(), Distances()

    def decide(self, percept: Percept, actions: Callable[[], Sequence[Step]]) -> Decision | None:
        model, available = self._beliefs.update(percept), cache(actions)
        self._distances.forget(model, {fact[0] for fact in self._beliefs.last_change})
        for firing in self._firings:
            name = firing.rule.action.predicate
            if self._has_model and not firing.nearer:
                found = model.first(firing.formula, firing.arguments)
                if found is not None and self.varies:
                    found = self._least_taken(model, firing, found)
            else:
                offered = None if self._has_model else [s.args for s in available() if s.action == name]
                found = next(iter(firing.options(model, self._distances, offered)), None)
            if found is not None:
                return Decision(Step(name, found), firing.rule.name)
        return None

    def memory(self) -> Hashable:
        return self._turns.total

    def _least_taken(self, model: Model, firing: Firing, first: Row) -> Row:
        name, chosen = firing.rule.action.predicate, first
        if self._turns.had(Step(name, first)):
            chosen = min(
                firing.options(model, self._distances), key=lambda row: self._turns.had(Step(name, row))
            )
        self._turns.note(Step(name, chosen))
        return chosen
