"""Removing the steps that a plan does not need (Nakhost and Müller 2010)."""

from __future__ import annotations

from collections.abc import Sequence

from relagent.logic.formulas import Formula, State
from relagent.pddl.model import Step
from relagent.planning.state_spaces import GroundSpace, Masks, StateSpace

_MOST_WORK = 20_000  # about a second; the rest of a long plan stays as it is
_MOST_ALIKE = 100


def without_redundant(
    space: GroundSpace, state: int, plan: Sequence[int], goal: Sequence[Formula]
) -> list[int]:
    """Each step is left out in turn, with the later ones that then fail. If the goal holds, they stay out."""
    plan, at, end = list(plan), 0, space.budget.work + _MOST_WORK
    true, false = Masks.of(space.literals(goal))
    while at < len(plan) and space.budget.work < end:
        space.budget.spend(1 + (len(plan) - at) // 25)
        reached, rest = state, []
        for operator in plan[at + 1 :]:
            taken = operator if space.allows(reached, operator) else _stand_in(space, reached, operator)
            if taken is not None:
                reached = space.successor(reached, taken)
                rest.append(taken)
        if reached & true == true and not reached & false:
            plan[at:] = rest
        else:
            state, at = space.successor(state, plan[at]), at + 1
    return plan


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
