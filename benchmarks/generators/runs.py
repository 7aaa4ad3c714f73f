"""Failing plans and random walks for any domain, made from a plan that works, and what they show of it."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from dataclasses import replace
from functools import cached_property
from itertools import chain, groupby, zip_longest
from random import Random

from relagent.logic.formulas import (
    FALSE,
    TRUE,
    And,
    Atom,
    Formula,
    children,
    conjuncts,
    negate,
    negates_child,
    with_children,
)
from relagent.logic.relations import bits
from relagent.pddl.model import Attempt, Domain, Plan, Problem, Step
from relagent.planning.replay import replay, states_along
from relagent.planning.task import Task, World

_VARIATIONS_PER_PLAN = 25
_STEPS_BEFORE_A_MISS = 6


class Run:
    """Steps that work in the true domain, as a test of other domains."""

    def __init__(self, true: Domain, problem: Problem, steps: Sequence[Step]) -> None:
        self._true, self._problem, self._steps = true, problem, tuple(steps)

    def differs(self, domain: Domain) -> bool:
        return self._options(domain) != self._expected

    def misled(self, domain: Domain) -> Attempt | None:
        """A first part of the run, with a step or a goal that only `domain` grants there."""
        wrongly = (
            (mask & ~self._expected.get(step, 0), step) for step, mask in self._options(domain).items()
        )
        found = [(next(bits(mask)), step) for mask, step in wrongly if mask]
        if not found:
            return None
        done, step = min(found, key=lambda item: (item[0], str(item[1])))
        start = self._steps[:done]
        return Attempt(self._problem, Plan((*start, step), done + 1) if step else Plan(start, "goal"))

    @cached_property
    def _expected(self) -> dict[Step | None, int]:
        return self._options(self._true)

    def _options(self, domain: Domain) -> dict[Step | None, int]:
        """For each step, and under None for the goal, the points of the run where it is granted, as bits."""
        task = Task(domain, self._problem)
        model = task.model(states_along(task, self._steps))
        options: dict[Step | None, int] = {None: model.holds(self._problem.goal)}
        for action in task.domain.actions.values():
            rows = model.solve(action.precondition, unknown=action.parameters).rows
            options.update((Step(action.name, row), mask) for row, mask in rows.items())
        return options


def random_walk(domain: Domain, attempt: Attempt, length: int, random: Random) -> list[Step]:
    """Some first part of the plan, so that walks also see states near the goal, then random steps."""
    steps = attempt.plan.steps
    start = steps[: random.randint(0, len(steps))]
    return _wander(Task(domain, attempt.problem), start, length, random)


def near_misses(domain: Domain, attempt: Attempt, count: int, random: Random) -> list[Plan]:
    """Up to `count` walks, each ending in a step that fails just one conjunct of its precondition."""
    task, plans = Task(domain, attempt.problem), dict[Plan, None]()
    needs = [(action, part) for action in domain.actions.values() for part in conjuncts(action.precondition)]
    for _ in range(count * _VARIATIONS_PER_PLAN):
        steps = random_walk(domain, attempt, random.randint(0, _STEPS_BEFORE_A_MISS), random)
        model = task.model(states_along(task, steps)[-1:])
        for action, unmet in random.sample(needs, len(needs)):
            nearly = And(tuple(negate(p) if p == unmet else p for p in conjuncts(action.precondition)))
            if rows := sorted(model.solve(nearly, unknown=action.parameters).rows):
                plans[Plan((*steps, Step(action.name, random.choice(rows))), len(steps) + 1)] = None
                break
        if len(plans) == count:
            break
    return list(plans)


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
    return [list(steps) for _, steps in groupby(world.applicable(), lambda step: step.action)]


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
