"""Removing the steps that a plan does not need (Nakhost and Müller 2010)."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import TypeVar

from relagent.logic.formulas import Formula, State
from relagent.pddl.model import Step
from relagent.planning.state_spaces import GroundSpace, Masks, StateSpace

_MOST_WORK = 20_000  # about a second; the rest of a long plan stays as it is
_MOST_ALIKE = 100

_State = TypeVar("_State")
_Step = TypeVar("_Step")


def eliminate_steps(
    state: _State,
    plan: Sequence[_Step],
    successor: Callable[[_State, _Step], _State],
    suffices: Callable[[_State, Sequence[_Step]], list[_Step] | None],
    goes_on: Callable[[], bool] = lambda: True,
) -> list[_Step]:
    """Each step is left out in turn, with the later ones that then fail. If the goal holds, they stay out.

    `suffices` gives those of some steps that can be taken from a state, or None if they miss the goal.
    """
    plan, at = list(plan), 0
    while at < len(plan) and goes_on():
        if (rest := suffices(state, plan[at + 1 :])) is None:
            state, at = successor(state, plan[at]), at + 1
        else:
            plan[at:] = rest
    return plan


def without_redundant(
    space: GroundSpace, state: int, plan: Sequence[int], goal: Sequence[Formula]
) -> list[int]:
    """`eliminate_steps` within a bound of work, where a like operator may stand in for one that fails."""
    end = space.budget.work + _MOST_WORK
    true, false = Masks.of(space.literals(goal))

    def suffices(reached: int, later: Sequence[int]) -> list[int] | None:
        space.budget.spend(1 + (len(later) + 1) // 25)
        rest = []
        for operator in later:
            taken = operator if space.allows(reached, operator) else _stand_in(space, reached, operator)
            if taken is not None:
                reached = space.successor(reached, taken)
                rest.append(taken)
        return rest if reached & true == true and not reached & false else None

    return eliminate_steps(state, plan, space.successor, suffices, lambda: space.budget.work < end)


def _stand_in(space: GroundSpace, state: int, operator: int) -> int | None:
    """One that adds the same and can be taken, as a move to the same place from another."""
    others = space.alike[operator][:_MOST_ALIKE]
    space.budget.spend(len(others) // 25)
    return next((other for other in others if space.allows(state, other)), None)


def shortened(space: StateSpace, start: State, plan: Sequence[Step], goal: Sequence[Formula]) -> list[Step]:
    """For a valid plan from elsewhere. It stays as it is in a task that is too large to ground."""
    if isinstance(space, GroundSpace):
        numbers = {operator.step: number for number, operator in enumerate(space.task.operators)}
        if all(step in numbers for step in plan):  # not so if they name an action's :vars
            kept = without_redundant(space, space.state_of(start), [numbers[step] for step in plan], goal)
            return list(map(space.step, kept))
    return list(plan)
