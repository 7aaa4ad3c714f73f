"""A sample of the reachable states, as a tree of plans: breadth first, then along a random beam."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from itertools import zip_longest
from random import Random
from typing import TypeAlias

from relagent.budget import Budget
from relagent.logic.formulas import State
from relagent.logic.relations import bits
from relagent.pddl.model import Step
from relagent.planning.replay import states_along
from relagent.planning.task import Task

Steps: TypeAlias = tuple[Step, ...]


def explore(
    tasks: Sequence[Task], starts: Iterable[Steps], width: int, depth: int, random: Random, budget: Budget
) -> tuple[list[Steps], bool]:
    """Plans that go on from the `starts` under the first task, and whether they reach every state.

    With several tasks, a state has one set of facts for each, and is not visited twice. With one, it may be,
    since a rival that is not at hand may tell the two visits apart.
    """
    layer = {tuple(states_along(task, steps)[-1] for task in tasks): steps for steps in starts}
    plans, seen, complete = list(layer.values()), set(layer), True
    for _ in range(depth):
        nodes, layer = list(layer.items()), {}
        for number, step in _applicable(tasks[0], [states[0] for states, _ in nodes], random):
            if len(layer) == width:
                complete = False
                break
            budget.spend(1)
            states, steps = nodes[number]
            after = tuple(_after(task, state, step) for task, state in zip(tasks, states, strict=True))
            if after not in layer and (after not in seen or len(tasks) == 1):
                layer[after] = (*steps, step)
        if not layer:
            break
        seen.update(layer)
        plans += layer.values()
    return plans, complete and not layer


def _applicable(task: Task, states: Sequence[State], random: Random) -> Iterable[tuple[int, Step]]:
    """Each state's number with each of its steps. The actions take turns, or one might fill the beam."""
    model, by_action = task.model(states), []
    for action in task.domain.actions.values():
        rows = sorted(model.solve(action.precondition, unknown=action.parameters).rows.items())
        found = [(number, Step(action.name, row)) for row, mask in rows for number in bits(mask)]
        by_action.append(random.sample(found, len(found)))
    random.shuffle(by_action)
    return (each for turn in zip_longest(*by_action) for each in turn if each)


def _after(task: Task, state: State, step: Step) -> State:
    if task.misfit(step):
        return state
    is_plain = all(effect.is_plain for effect in task.action(step).effects)
    if is_plain:  # which needs no model of the state
        return task.change((effect, task.binding(step)) for effect in task.action(step).effects).applied_to(
            state
        )
    return task.change(task.firings(step, task.model([state]))).applied_to(state)
