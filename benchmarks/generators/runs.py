"""Failing plans and random walks for any domain, made from a plan that works."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from dataclasses import replace
from itertools import chain, zip_longest
from random import Random

from relagent.logic.formulas import FALSE, TRUE, Atom, Formula, children, negates_child, with_children
from relagent.pddl.model import Attempt, Domain, Plan, Step
from relagent.planning.replay import replay
from relagent.planning.task import Task, World

_VARIATIONS_PER_PLAN = 25


def random_walk(domain: Domain, attempt: Attempt, length: int, random: Random) -> list[Step]:
    """Some first part of the plan, so that walks also see states near the goal, then random steps."""
    steps = attempt.plan.steps
    start = steps[: random.randint(0, len(steps))]
    return _wander(Task(domain, attempt.problem), start, length, random)


def failing_plans(domain: Domain, attempt: Attempt, count: int, random: Random) -> list[Plan]:
    """Up to `count` variations of the plan that fail on derived conditions alone, each ending where it fails.

    As far as the variations allow, half fail at a step and half at the goal.
    """
    task = Task(domain, attempt.problem)
    lenient = _lenient(task)
    at_step: dict[Plan, None] = {}
    at_goal: dict[Plan, None] = {}
    for _ in range(count * _VARIATIONS_PER_PLAN):
        steps = tuple(_variation(lenient, attempt.plan.steps, random))
        failure = replay(task, Plan(steps)).failure
        if failure is None:
            continue
        plan = Plan(steps[: failure.number], failure.number or "goal")
        basic_failure = replay(lenient, plan).failure
        if basic_failure is None or basic_failure.number != failure.number:
            (at_step if failure.number else at_goal)[plan] = None
    alternating = chain.from_iterable(zip_longest(at_step, at_goal))
    return [plan for plan in alternating if plan is not None][:count]


def _variation(task: Task, steps: Sequence[Step], random: Random) -> list[Step]:
    """The plan with up to two steps in a row cut out, and up to two random ones in their place."""
    cut = random.randint(0, len(steps))
    return [*_wander(task, steps[:cut], random.randint(0, 2), random), *steps[cut + random.randint(0, 2) :]]


def _wander(task: Task, start: Sequence[Step], length: int, random: Random) -> list[Step]:
    """`start`, then `length` applicable steps, or fewer at a dead end."""
    world, steps = World(task), list(start)
    for step in steps:
        world.apply(step)
    for _ in range(length):
        choices = _applicable(world)
        if not choices:
            break
        # The action is drawn first, or those with many instances would crowd out the rest.
        steps.append(random.choice(random.choice(choices)))
        world.apply(steps[-1])
    return steps


def _applicable(world: World) -> list[list[Step]]:
    """The applicable instances of each action that has any, in a fixed order."""
    choices = []
    for action in world.task.domain.actions.values():
        table = world.model.solve(action.precondition, unknown=action.parameters)
        positions = [table.columns.index(parameter.name) for parameter in action.parameters]
        arguments = sorted(tuple(row[position] for position in positions) for row in table.rows)
        if arguments:
            choices.append([Step(action.name, args) for args in arguments])
    return choices


def _lenient(task: Task) -> Task:
    """The task with every derived condition of its preconditions and its goal taken as met."""
    derived = task.domain.derived
    actions = {
        name: replace(action, precondition=_granting(derived, action.precondition))
        for name, action in task.domain.actions.items()
    }
    goal = _granting(derived, task.problem.goal)
    return Task(replace(task.domain, actions=actions), replace(task.problem, goal=goal))


def _granting(predicates: Collection[str], formula: Formula, positive: bool = True) -> Formula:
    if isinstance(formula, Atom) and formula.predicate in predicates:
        return TRUE if positive else FALSE
    parts = (
        _granting(predicates, child, positive != negates_child(formula, position))
        for position, child in enumerate(children(formula))
    )
    return with_children(formula, parts)
