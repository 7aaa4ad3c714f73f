"""The scripted expert: optimal for clear, on, stack and unstack, and within twice the optimum otherwise.

It chooses by the goal and the shape of the towers, so that a learner can find its rule in the facts. For
those four goals, names decide only between towers of equal height, which no fact tells apart.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence

from relagent.agents.protocols import Decision, Percept
from relagent.pddl.model import Domain, Problem, Step
from relagent.simulators.blocks.arrangement import FLOOR, Arrangement, Goal

Move = tuple[str, str, str]  # a block, where it goes, and why


class ScriptedBuilder:
    def start(self, domain: Domain, problem: Problem, seed: int = 0) -> None:
        self._goal = Goal.of(problem.goal)
        self._gripper = "move" not in domain.actions

    def memory(self) -> None:
        return None

    def decide(self, percept: Percept, actions: Callable[[], Sequence[Step]]) -> Decision | None:
        state = Arrangement.of(percept.facts)
        if (move := _next_move(state, self._goal)) is None:
            return None
        block, target, reason = move
        if not self._gripper:
            step = Step("move", (block, target))
        elif state.held:
            step = Step("putdown", (block,)) if target == FLOOR else Step("stack", (block, target))
        else:
            tower = next(tower for tower in state.towers if tower[-1] == block)
            step = Step("pickup", (block,)) if len(tower) == 1 else Step("unstack", (block, tower[-2]))
        return Decision(step, reason)


def _next_move(state: Arrangement, goal: Goal) -> Move | None:
    if goal.is_met(state):
        return None
    if not (goal.stacked or goal.unstacked):
        return _towards_positions(state, goal)
    tallest_first = [tower[-1] for tower in sorted(state.towers, key=len, reverse=True)]
    if goal.unstacked or not tallest_first:
        return state.held or tallest_first[0], FLOOR, "take down the tallest tower"
    return state.held or tallest_first[-1], tallest_first[0], "move the shortest tower onto the tallest"


def _towards_positions(state: Arrangement, goal: Goal) -> Move | None:
    misplaced = goal.misplaced(state)
    ready = {tower[-1] for tower in state.towers} - misplaced
    tower_of = {block: tower for tower in state.towers for block in tower}
    named = [*(block for pair in goal.supports.items() for block in pair), *goal.clear]
    # In the goal's order, so that for on(a, b) the tower of a is taken down before that of b.
    tops = dict.fromkeys(tower_of[block][-1] for block in named if block in tower_of)
    movable = [state.held] if state.held else [block for block in tops if block in misplaced]
    for block in movable:
        if (target := goal.supports.get(block)) in ready:
            return block, target, "put a block where the goal wants it"
    raised = [block for block in movable if block == state.held or len(tower_of[block]) > 1]
    for block in raised:
        if goal.supports.get(block, FLOOR) == FLOOR:
            return block, FLOOR, "set down a block that belongs on no other"
    return (raised[0], FLOOR, "set a block aside until its place is ready") if raised else None
