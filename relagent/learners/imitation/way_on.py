"""Asking for the way on from a state in which a policy is stuck."""

from __future__ import annotations

from dataclasses import replace

from relagent.budget import Budget
from relagent.pddl.model import Domain, Problem, Step
from relagent.planning.best_first_search import best_first_search
from relagent.planning.outside_planner import OutsidePlanner
from relagent.planning.task import Task

_WORK_OF_A_SEARCH = 30_000  # of our own
_PLANNER_SECONDS = 10.0


def way_on(
    domain: Domain, planner: OutsidePlanner | None, budget: Budget, problem: Problem
) -> list[Step] | None:
    """A plan from the planner, or else from our own search. None if a short try finds none."""
    steps = None
    if planner:
        plan = planner.plan(_without_costs(domain), problem, min(_PLANNER_SECONDS, budget.left))
        steps = list(plan.steps) if plan else None
    else:
        task, own = Task(domain, problem), Budget(budget.left)
        with own.allowance(_WORK_OF_A_SEARCH):
            steps = best_first_search(task, task.initial, problem.goal, own)
    budget.spend()
    named = domain.actions  # a step is kept without its :vars
    return [Step(s.action, s.args[: len(named[s.action].parameters)]) for s in steps] if steps else None


def _without_costs(domain: Domain) -> Domain:
    """A memory keeps no costs, and to a planner an action whose cost has no value does not exist."""
    actions = {
        name: replace(action, effects=tuple(replace(effect, costs=()) for effect in action.effects))
        for name, action in domain.actions.items()
    }
    return replace(domain, actions=actions, functions={})
