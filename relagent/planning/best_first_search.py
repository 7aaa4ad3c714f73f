"""Greedy best-first search on the FF heuristic. It is complete: no state is pruned but a repeated one.

As in LAMA (Richter and Westphal 2010), evaluation is deferred, so a state is queued with its parent's
estimate, and preferred operators have a queue of their own.
"""

from __future__ import annotations

from heapq import heappop, heappush
from itertools import count
from math import inf

from relagent.budget import Budget
from relagent.logic.formulas import And, Atom, Formula, State, conjuncts
from relagent.pddl.model import Step
from relagent.planning.delete_relaxation import changing_predicates, relaxed_operators
from relagent.planning.ff_heuristic import FFHeuristic
from relagent.planning.task import Change, Task, World, ground

_BOOST = 50  # turns in a row for the preferred queue, after a state that is nearer than any before

_Queue = list[tuple[float, int, State, Step | None, Change | None]]


def best_first_search(
    task: Task, start: State, goal: Formula, budget: Budget, most_states: float = inf
) -> list[Step] | None:
    """Steps from `start` to a state where the goal holds. None if there is none within so many states."""
    world, here, changing = World(task), start, changing_predicates(task.domain)
    world.make(_difference(task.initial, start))
    parts = dict.fromkeys(conjuncts(goal))
    atoms = dict.fromkeys(part for part in parts if isinstance(part, Atom) and part.predicate in changing)
    # The relaxation sees only atoms, so each other part of the goal counts as one step while it is unmet.
    wanted, others = And(tuple(atoms)), [part for part in parts if part not in atoms]
    operators = relaxed_operators(task.domain, world.model.database, goal, budget)
    heuristic = FFHeuristic(operators, [ground(atom, {}) for atom in atoms], budget)
    parents: dict[State, tuple[State, Step] | None] = {}
    queues: list[_Queue] = [[(0, 0, start, None, None)], []]
    order, boost, best = count(), 0, inf
    while any(queues) and len(parents) < most_states:
        budget.spend(1)
        prefers = bool(queues[1]) and (boost > 0 or len(parents) % 2 == 1 or not queues[0])
        boost -= prefers
        _, _, before, step, change = heappop(queues[prefers])
        if (state := change.applied_to(before) if change else before) in parents:
            continue
        parents[state] = (before, step) if step else None
        world.make(_difference(here, state))
        here = state
        unmet = sum(not world.model.holds(part) for part in others)
        if not unmet and world.model.holds(wanted):
            return _steps_to(state, parents)
        distance, preferred = heuristic.estimate(state)
        if (distance := distance + unmet) < best:
            best, boost = distance, _BOOST
        for step in world.applicable():
            budget.spend(1)
            entry = distance, next(order), state, step, task.change(task.firings(step, world.model))
            for queue in queues[: 1 + (step in preferred)]:
                heappush(queue, entry)
    return None


def _difference(before: State, after: State) -> Change:
    return Change(tuple(sorted(after - before)), tuple(before - after), 0)


def _steps_to(state: State, parents: dict[State, tuple[State, Step] | None]) -> list[Step]:
    steps = []
    while parent := parents[state]:
        state, step = parent
        steps.append(step)
    return steps[::-1]
