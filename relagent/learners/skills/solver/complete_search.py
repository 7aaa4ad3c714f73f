"""The last resort in a model: complete greedy best-first search, guided by relaxed plans."""

from __future__ import annotations

from collections.abc import Sequence
from heapq import heappop, heappush
from itertools import count
from math import inf

from relagent.learners.skills.model.actors import InModel
from relagent.learners.skills.model.program import Goal
from relagent.learners.skills.solver.relaxation import Relaxation
from relagent.logic.formulas import And, Formula, State
from relagent.pddl.model import Step
from relagent.planning.task import Change, World

_BOOST = 50  # turns in a row for helpful steps, after a state that is nearer than any before


def complete_search(
    actor: InModel, goals: Sequence[Goal], others: Sequence[Formula], most_states: float = inf
) -> list[Step] | None:
    """Steps from the actor's state to one with all the goals. None if there is none within so many states."""
    task, fluents = actor.task, actor.task.domain.fluents
    world, here = World(task), task.initial
    relaxation = Relaxation(actor.knowledge, actor.model, goals)
    checks = [*(goal.literal for goal in goals if not goal.wanted), *others]
    wanted = And(tuple(goal.literal for goal in goals if goal.wanted))
    start = frozenset(fact for fact in actor.facts if fact[0] in fluents)
    parents: dict[State, tuple[State, Step] | None] = {}
    order, boost = count(), 0
    # A state is estimated when it is taken, not when it is queued. Helpful steps have a queue of their own.
    queues: list[list[tuple[float, int, State, Step | None, Change | None]]] = [
        [(0, 0, start, None, None)],
        [],
    ]
    best = inf
    while any(queues) and len(parents) < most_states:
        actor.clock.check_time()
        helpful_turn = bool(queues[1]) and (boost > 0 or len(parents) % 2 == 1 or not queues[0])
        boost -= helpful_turn
        _, _, before, step, change = heappop(queues[helpful_turn])
        if (state := change.applied_to(before) if change else before) in parents:
            continue
        parents[state] = (before, step) if step else None
        world.make(Change(tuple(sorted(state - here)), tuple(here - state), 0))
        here = state
        unmet = sum(not world.model.holds(check) for check in checks)
        if not unmet and world.model.holds(wanted):
            return _steps_to(state, parents)
        distance, helpful = relaxation.estimate(state)
        if (distance := distance + unmet) < best:
            best, boost = distance, _BOOST
        for step in world.applicable():
            entry = distance, next(order), state, step, task.change(task.firings(step, world.model))
            for queue in queues[: 1 + (step in helpful)]:
                heappush(queue, entry)
    return None


def _steps_to(state: State, parents: dict[State, tuple[State, Step] | None]) -> list[Step]:
    steps = []
    while parent := parents[state]:
        state, step = parent
        steps.append(step)
    return steps[::-1]
