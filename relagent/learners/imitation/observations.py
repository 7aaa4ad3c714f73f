"""What an imitator is shown, and what both of its learners offer."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from itertools import groupby
from typing import Protocol

from relagent.agents.policy import PolicyRule
from relagent.budget import Budget
from relagent.logic.formulas import State
from relagent.pddl.model import Problem, Step


@dataclass(frozen=True, slots=True)
class Observation:
    """The teacher took `action` where it could have taken any of `available`.

    Observations of one episode share their `problem`, which has the objects and the goal. `facts` has all
    basic facts; derived ones, and `goal:` and `open:` atoms, follow from those and the problem.
    """

    problem: Problem
    facts: State
    action: Step
    available: tuple[Step, ...]


def episodes_of(observations: Iterable[Observation]) -> list[list[Observation]]:
    """Two episodes may have equal problems, so they are told apart by identity."""
    return [list(group) for _, group in groupby(observations, key=lambda each: id(each.problem))]


class Imitator(Protocol):
    def observe(self, observation: Observation) -> None:
        """Learn from one more."""

    def rules(self, budget: Budget | None = None) -> tuple[PolicyRule, ...]:
        """The policy so far. Once the budget has expired, it is finished in haste."""
