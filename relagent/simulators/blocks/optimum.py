"""The length of a shortest plan: by counting where that is exact, else by search."""

from __future__ import annotations

from collections.abc import Iterator

from relagent.errors import InputError, LimitError
from relagent.simulators.blocks.arrangement import FLOOR, Arrangement, TowerGoal

MAX_SEARCHED_BLOCKS = 7  # 37,633 arrangements; the general problem is NP-hard


def fewest_steps(state: Arrangement, goal: TowerGoal, gripper: bool) -> int:
    if goal.is_met(state):
        return 0
    if not goal.stacked and not goal.unstacked and len(goal.supports) + len(goal.clear) > 1:
        return _search(state, goal, gripper)
    if state.held:
        return 1 + min(fewest_steps(placed, goal, gripper) for placed in _placings(state))
    if goal.stacked:
        moves = sum(map(len, state.towers)) - max(map(len, state.towers))
    else:
        moves = len(goal.misplaced(state)) + _must_move_twice(state, goal)
    if not gripper:
        return moves
    return 2 * moves - bool(goal.clear)  # the last block taken off may stay in the hand


def _must_move_twice(state: Arrangement, goal: TowerGoal) -> bool:
    """Whether a block is somewhere above the one that it belongs on, and so has to wait aside."""
    return any(
        block in tower and target != FLOOR and target in tower[: tower.index(block)]
        for block, target in goal.supports.items()
        for tower in state.towers
    )


def _search(start: Arrangement, goal: TowerGoal, gripper: bool) -> int:
    if (count := sum(map(len, start.towers)) + bool(start.held)) > MAX_SEARCHED_BLOCKS:
        raise LimitError(
            f"the fewest steps to a goal of several atoms are known for up to {MAX_SEARCHED_BLOCKS} blocks, "
            f"not for {count}"
        )
    seen, layer, depth = {start}, [start], 0
    while layer:
        depth += 1
        following = []
        for state in layer:
            for successor in _successors(state, gripper):
                if successor not in seen:
                    if goal.is_met(successor):
                        return depth
                    seen.add(successor)
                    following.append(successor)
        layer = following
    raise InputError("no arrangement of the blocks meets the goal")


def _successors(state: Arrangement, gripper: bool) -> Iterator[Arrangement]:
    if state.held:
        yield from _placings(state)
        return
    for index, tower in enumerate(state.towers):
        rest = (tower[:-1],) if len(tower) > 1 else ()
        lifted = Arrangement((*state.towers[:index], *rest, *state.towers[index + 1 :]), tower[-1])
        yield from [lifted] if gripper else _placings(lifted)


def _placings(state: Arrangement) -> Iterator[Arrangement]:
    assert state.held is not None
    yield Arrangement(tuple(sorted((*state.towers, (state.held,)))))
    for index, tower in enumerate(state.towers):
        yield Arrangement((*state.towers[:index], (*tower, state.held), *state.towers[index + 1 :]))
