"""How much the interpreter thinks about one step."""

from __future__ import annotations

from typing import NamedTuple


class Effort(NamedTuple):
    """How hard the interpreter looks for the best choice, once it has one."""

    width: int  # instances of one method for one goal
    looks: int  # at the ways to a later subgoal, to tell how far it is
    compared: int  # goals of the task, to find the nearest


def effort_for(goals: int) -> Effort:
    """The more goals a task has, the less is spent on each."""
    share = min(max(600 // max(goals, 1), 3), 40)
    return Effort(share, 2 * share, share)


HASTY, THOROUGH = effort_for(10**6), effort_for(1)
