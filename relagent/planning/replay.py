"""Replaying plans: first the effects, step by step; then all conditions, over all states at once."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import accumulate, takewhile

from relagent.logic.evaluator import Model, Table
from relagent.logic.formulas import EQUALS, And, Atom, Fact, Formula, State, conjuncts
from relagent.logic.relations import Database, Rows, bits
from relagent.pddl.model import Attempt, Domain, Plan, Step
from relagent.planning.explain import Reason, explain
from relagent.planning.task import Change, Task, World, tasks_for

_MOST_BITS = 1 << 28  # a step for each fact; past that, the states are not checked all at once
_WORTH_OF_RULES = 16  # so many times more with rules, which are then derived only once


@dataclass(frozen=True)
class Failure:
    """Where a plan stops working: at a step, counted from 1, or at the goal if `number` is None."""

    number: int | None
    step: Step | None
    task: Task
    state: State
    misfit: str | None = None  # a reason other than an unmet condition, such as that the step is no action
    unmet: tuple[Formula, ...] = ()

    def reasons(self) -> list[Reason]:
        """Why the unmet conditions do not hold, down through the rules."""
        return explain(self.task.program, self.task.database([self.state]), self.unmet)

    def __str__(self) -> str:
        where = f"step {self.number}, {self.step}" if self.step else "the goal"
        if self.misfit:
            return f"{where}: {self.misfit}"
        more = f" (and {len(self.unmet) - 1} more)" if len(self.unmet) > 1 else ""
        return f"{where}: {self.unmet[0]} is not met{more}"


@dataclass(frozen=True)
class Verdict:
    attempt: Attempt
    failure: Failure | None
    cost: float  # the number of steps, unless the problem minimises action costs

    @property
    def valid(self) -> bool:
        return self.failure is None


def changes_along(task: Task, steps: Iterable[Step]) -> list[Change]:
    """What each step does, up to the first that is no action at all. Preconditions are not checked."""
    world, changes = World(task), []
    for step in steps:
        if task.misfit(step):
            break
        changes.append(world.apply(step))
    return changes


def states_after(task: Task, changes: Iterable[Change]) -> Iterator[State]:
    """The initial state, then the state after each change."""
    return accumulate(changes, lambda state, change: change.applied_to(state), initial=task.initial)


def replay(task: Task, plan: Plan) -> Verdict:
    if len(plan.steps) * len(task.facts) > _MOST_BITS * (_WORTH_OF_RULES if task.domain.rules else 1):
        return _step_by_step(task, plan)
    changes = changes_along(task, plan.steps)
    model = Model(task.program, _timeline(task, changes))
    failure = _first_failure(task, plan.steps, changes, model)
    return _verdict(task, plan, failure, [change.cost for change in changes])


def _step_by_step(task: Task, plan: Plan) -> Verdict:
    """The same verdict, in memory that does not grow with the product of steps and facts."""
    world, costs, failure, fluents = World(task), [], None, task.domain.fluents

    def state() -> State:
        return frozenset((name, *row) for name in fluents for row in world.model.facts(name))

    for number, step in enumerate(plan.steps, 1):
        if misfit := task.misfit(step):
            failure = failure or Failure(number, step, task, state(), misfit=misfit)
            break
        if not (failure or _holds(task, world.model, task.action(step).precondition, task.binding(step))):
            failure = Failure(number, step, task, state(), *task.obstacle(step, world.model))
        costs.append(world.apply(step).cost)
    parts = () if failure else conjuncts(task.problem.goal)
    if unmet := tuple(part for part in parts if not _holds(task, world.model, part, {})):
        failure = Failure(None, None, task, state(), unmet=unmet)
    return _verdict(task, plan, failure, costs)


def _holds(task: Task, model: Model, formula: Formula, binding: dict[str, str]) -> bool:
    """Basic atoms are looked up, which is quicker than a query."""
    if isinstance(formula, And):
        return all(_holds(task, model, part, binding) for part in formula.parts)
    if isinstance(formula, Atom) and formula.predicate != EQUALS and not task.domain.rules:
        return tuple(map(binding.get, formula.args, formula.args)) in model.facts(formula.predicate)
    return bool(model.holds(formula, binding))


def _verdict(task: Task, plan: Plan, failure: Failure | None, costs: Sequence[float]) -> Verdict:
    cost = sum(costs) if task.problem.minimises_cost else len(costs)
    return Verdict(Attempt(task.problem, plan), failure, cost)


def replay_all(domain: Domain, attempts: Sequence[Attempt]) -> Iterator[Verdict]:
    """For each plan in order, whether it is valid, and if not where and why it fails."""
    for task, attempt in zip(tasks_for(domain, (a.problem for a in attempts)), attempts, strict=True):
        yield replay(task, attempt.plan)


def _timeline(task: Task, changes: Sequence[Change]) -> Database:
    """All states of a run, made from its changes alone, as long plans have too many to copy."""
    everywhere = (1 << len(changes) + 1) - 1
    masks: dict[Fact, int] = dict.fromkeys(task.facts, everywhere)
    for number, change in enumerate(changes, 1):
        before = (1 << number) - 1
        for fact in change.deletes:
            masks[fact] = masks.get(fact, 0) & before
        for fact in change.adds:
            masks[fact] = masks.get(fact, 0) | everywhere ^ before
    return Database(task.objects, masks, len(changes) + 1)


def _refused(task: Task, steps: Sequence[Step], model: Model) -> int:
    """The states whose step has a false precondition."""
    taken: dict[tuple[str, int], Rows] = {}
    for number, step in enumerate(steps):
        rows = taken.setdefault((step.action, len(step.args)), {})
        rows[step.args] = rows.get(step.args, 0) | 1 << number
    allowed = 0
    for (name, _), rows in taken.items():
        action = task.action(Step(name, next(iter(rows))))
        given = Table(tuple(parameter.name for parameter in action.parameters), rows)
        allowed |= model.solve(action.precondition, given, wanted=()).anywhere()
    return (1 << len(steps)) - 1 & ~allowed


def _goal_holds(task: Task, model: Model, at: int) -> bool:
    """Basic atoms are looked up. As a query, each would be a pass over all facts of its predicate."""
    others, fluents = [], task.domain.fluents
    for part in conjuncts(task.problem.goal):
        if not (isinstance(part, Atom) and part.predicate in fluents):
            others.append(part)
        elif not model.facts(part.predicate).get(part.args, 0) >> at & 1:
            return False
    return bool(model.holds(And(tuple(others))) >> at & 1)


def _first_failure(
    task: Task, steps: Sequence[Step], changes: Sequence[Change], model: Model
) -> Failure | None:
    at = next(bits(_refused(task, steps[: len(changes)], model)), len(changes))
    if at == len(steps) and _goal_holds(task, model, at):
        return None
    state = next(state for number, state in enumerate(states_after(task, changes)) if number == at)
    if at == len(steps):
        unmet = tuple(part for part in conjuncts(task.problem.goal) if not model.holds(part) >> at & 1)
        return Failure(None, None, task, state, unmet=unmet)
    if at == len(changes):
        return Failure(at + 1, steps[at], task, state, misfit=task.misfit(steps[at]))
    return Failure(at + 1, steps[at], task, state, *task.obstacle(steps[at], task.model([state])))


def proper_steps(task: Task, steps: Sequence[Step]) -> list[Step]:
    """The steps up to the first that is no action at all."""
    return list(takewhile(lambda step: not task.misfit(step), steps))


def states_along(task: Task, steps: Sequence[Step]) -> list[State]:
    """The states under the task's own rules, from the initial one. Preconditions are not checked."""
    return list(states_after(task, changes_along(task, steps)))
