"""An agent program: goals, and the rules by which goals and actions start and stop under each goal.

Beside the domain's predicates and the task's goal, a condition sees the agent's own goals:

    (pursuing:get ?item)    (get ?item) is active
    (completed:get ?item)   it was terminated, and the goal that it served is still active
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from enum import Enum
from typing import NamedTuple

from relagent.agents.beliefs import with_goal_predicates
from relagent.logic.formulas import And, Atom, Fact, Formula, Rule, Variable, predicates_in
from relagent.logic.relations import Row
from relagent.pddl.model import Domain

PURSUING, COMPLETED = "pursuing:", "completed:"

Goals = Mapping[str, tuple[Variable, ...]]  # the parameters of each


class Concept(Enum):
    """The paper's four decision concepts, and preference. Each holds if any of its rules does."""

    SELECT = "select"  # may start, where nothing is active at its level
    OVERRIDE = "override"  # starts even so, and interrupts what is active
    MAINTAIN = "maintain"  # if it has such rules, it neither starts nor goes on without one
    TERMINATE = "terminate"  # is completed, and does not start
    PREFER = "prefer"  # of those that may start, it goes before the others; earlier rules count first


STARTING = (Concept.SELECT, Concept.OVERRIDE)


@dataclass(frozen=True, slots=True)
class Operator:
    """A goal or an action. The two may share a name."""

    name: str
    is_action: bool = False


class Choice(NamedTuple):
    operator: Operator
    args: Row

    @property
    def fact(self) -> Fact:
        return (self.operator.name, *self.args)


@dataclass(frozen=True, slots=True)
class GoalRule:
    """The arguments of `parent` and `head` are distinct variables, and the only free ones of `condition`."""

    concept: Concept
    parent: Atom | None  # None at the top
    head: Atom
    is_action: bool
    condition: Formula

    @property
    def operator(self) -> Operator:
        return Operator(self.head.predicate, self.is_action)

    @property
    def under(self) -> str | None:
        return self.parent.predicate if self.parent else None


@dataclass(frozen=True)
class Hierarchy:
    """`concepts` are its own derived predicates."""

    name: str
    domain: Domain
    goals: Goals
    rules: tuple[GoalRule, ...]
    concepts: tuple[Rule, ...] = ()

    def parameters(self, operator: Operator) -> tuple[Variable, ...]:
        return (
            self.domain.actions[operator.name].parameters if operator.is_action else self.goals[operator.name]
        )

    def tested(self) -> set[str]:
        """The predicates in its rules and concepts."""
        conditions = (*(rule.condition for rule in self.rules), *(rule.body for rule in self.concepts))
        return predicates_in(And(conditions))


def vocabulary(domain: Domain, goals: Goals) -> Domain:
    """The domain with every predicate that a condition may test."""
    own = {
        prefix + name: parameters for prefix in (PURSUING, COMPLETED) for name, parameters in goals.items()
    }
    domain = with_goal_predicates(domain)
    return replace(domain, predicates={**domain.predicates, **own})
