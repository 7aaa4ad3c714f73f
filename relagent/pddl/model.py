"""Domains, problems and plans after reading: checked, in lower case, and never changed in place."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Literal, TypeAlias

from relagent.errors import Notice
from relagent.files import Source
from relagent.logic.formulas import (
    OBJECT,
    TRUE,
    And,
    Atom,
    Fact,
    Formula,
    Not,
    Rule,
    Types,
    Variable,
    predicates_in,
)

TOTAL_COST = "total-cost"

Cost: TypeAlias = float | Atom  # a number, or a static function applied to terms


@dataclass(frozen=True, slots=True)
class Effect:
    """For all `variables` where `condition` held before the step: delete, add and pay.

    Nested `forall` and `when` are flattened into this form. No variable hides a parameter of the action.
    """

    variables: tuple[Variable, ...] = ()
    condition: Formula = TRUE
    adds: tuple[Atom, ...] = ()
    deletes: tuple[Atom, ...] = ()
    costs: tuple[Cost, ...] = ()

    @property
    def is_plain(self) -> bool:
        """Whether it stands under no `forall` and no `when`."""
        return not self.variables and self.condition == TRUE

    @property
    def literals(self) -> tuple[Atom | Not, ...]:
        """What it makes true: its adds, and then its deletes negated."""
        return (*self.adds, *map(Not, self.deletes))


@dataclass(frozen=True, slots=True)
class Action:
    name: str
    parameters: tuple[Variable, ...] = ()
    precondition: Formula = TRUE
    effects: tuple[Effect, ...] = ()
    # If it was written with `:vars`: the action that has those as further parameters.
    spelt_out: Action | None = field(default=None, compare=False, repr=False)

    @property
    def forms(self) -> tuple[Action, ...]:
        """One for each number of arguments that a step may have."""
        return (self, self.spelt_out) if self.spelt_out else (self,)

    @property
    def numbered_effects(self) -> tuple[Effect, ...]:
        """Number 0 is the unconditional one, even if it is empty."""
        return self.effects if self.effects and self.effects[0].is_plain else (Effect(), *self.effects)


@dataclass(frozen=True)
class Domain:
    """A PDDL domain: its types, predicates, derived rules and actions."""

    name: str
    types: Mapping[str, Types] = field(default_factory=dict)  # each type but `object`, with its parents
    constants: Mapping[str, Types] = field(default_factory=dict)
    predicates: Mapping[str, tuple[Variable, ...]] = field(default_factory=dict)
    functions: Mapping[str, tuple[Variable, ...]] = field(default_factory=dict)
    rules: tuple[Rule, ...] = ()
    actions: Mapping[str, Action] = field(default_factory=dict)
    requirements: tuple[str, ...] = field(default=(), compare=False)  # as declared, with their colons
    source: Source | None = field(default=None, compare=False, repr=False)
    notices: tuple[Notice, ...] = field(default=(), compare=False, repr=False)

    @property
    def derived(self) -> tuple[str, ...]:
        """The predicates that have a rule."""
        return tuple(dict.fromkeys(rule.head.predicate for rule in self.rules))

    @property
    def fluents(self) -> set[str]:
        """The predicates that some action changes."""
        effects = (effect for action in self.actions.values() for effect in action.effects)
        return {atom.predicate for effect in effects for atom in (*effect.adds, *effect.deletes)}

    @property
    def cost_functions(self) -> set[str]:
        """The functions whose values some action pays."""
        effects = (effect for action in self.actions.values() for effect in action.effects)
        return {cost.predicate for effect in effects for cost in effect.costs if isinstance(cost, Atom)}

    @property
    def models_actions(self) -> bool:
        """Whether actions have effects. A simulator's domain may only name them."""
        return any(action.effects for action in self.actions.values())

    def supertypes(self, types: Types) -> set[str]:
        """The given types and all above them."""
        found, frontier = {OBJECT, *types}, list(types)
        while frontier:
            new = set(self.types.get(frontier.pop(), ())) - found
            found |= new
            frontier += new
        return found

    def is_subtype(self, narrow: Types, wide: Types) -> bool:
        """Whether everything of `narrow` is also of `wide`."""
        return all(not self.supertypes((name,)).isdisjoint(wide) for name in narrow)


@dataclass(frozen=True)
class Problem:
    """A PDDL problem: its objects, initial state and goal."""

    name: str
    domain_name: str
    objects: Mapping[str, Types] = field(default_factory=dict)  # an object is of all its types
    init: tuple[Fact, ...] = ()  # in the file's order, without repeats
    goal: Formula = TRUE
    function_values: Mapping[Fact, float] = field(default_factory=dict)
    minimises_cost: bool = False
    path: str = field(default="", compare=False)
    notices: tuple[Notice, ...] = field(default=(), compare=False, repr=False)
    # True of a problem file. A trace with no value of any cost may merely be silent on them.
    lists_all_costs: bool = field(default=False, compare=False, repr=False)


@dataclass(frozen=True, slots=True)
class Step:
    action: str
    args: tuple[str, ...] = ()
    line: int = field(default=0, compare=False)

    def __str__(self) -> str:
        return f"({' '.join((self.action, *self.args))})"


@dataclass(frozen=True, slots=True)
class Plan:
    """Steps as written: whether they name real actions and objects is for a replay to say."""

    steps: tuple[Step, ...] = ()
    fails_at: int | Literal["goal"] | None = None  # what a comment says; steps count from 1
    path: str = field(default="", compare=False)


@dataclass(frozen=True, slots=True)
class Attempt:
    """A plan with the problem that it is meant to solve. Attempts at one problem share its object."""

    problem: Problem
    plan: Plan


def tested_outside_rules(domain: Domain, problems: Iterable[Problem]) -> set[str]:
    """The predicates in a goal, a precondition or the condition of an effect."""
    conditions = [problem.goal for problem in problems]
    for action in domain.actions.values():
        conditions += [action.precondition, *(effect.condition for effect in action.effects)]
    return predicates_in(And(tuple(conditions)))
