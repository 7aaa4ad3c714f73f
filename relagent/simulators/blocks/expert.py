"""The scripted expert: optimal for clear, on, stack and unstack, and within twice the optimum otherwise.

It chooses by the goal and the shape of the towers, so that a learner can find its rule in the facts. For
those four goals, names decide only between towers of equal height, which no fact tells apart.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from relagent.agents.protocols import Decision, Percept
from relagent.pddl.model import Domain, Problem, Step
from relagent.simulators.blocks.arrangement import FLOOR, Arrangement, TowerGoal
from relagent.simulators.blocks.move_queue import Move, MoveQueue


@dataclass(frozen=True, slots=True, kw_only=True)
class PerceptAfterStep(Percept):
    """Says which step led to it. `change` alone would not show that other steps were taken in between."""

    step: Step
    number: int  # of that step, among all that the world has taken


class ScriptedBuilder:
    """Its choice depends on the percept alone. It reads all the towers only if it did not foresee them."""

    def start(self, domain: Domain, problem: Problem, seed: int = 0) -> None:
        self._goal = TowerGoal.of(problem.goal)
        self._gripper = "move" not in domain.actions
        self._last: tuple[Percept, Step] | None = None

    def memory(self) -> None:
        return None

    def decide(self, percept: Percept, actions: Callable[[], Sequence[Step]]) -> Decision | None:
        if not self._foresaw(percept):
            self._queue = MoveQueue(Arrangement.of(percept.facts), self._goal)
        if (move := self._queue.next_move()) is None:
            self._last = None
            return None
        step = self._take_step(move)
        self._last = percept, step
        return Decision(step, move.reason)

    def _foresaw(self, percept: Percept) -> bool:
        """Whether its own last step is all that has happened since it was chosen."""
        if self._last is None:
            return False
        before, step = self._last
        if not isinstance(before, PerceptAfterStep) or not isinstance(percept, PerceptAfterStep):
            return False
        return percept.facts is before.facts and (percept.number, percept.step) == (before.number + 1, step)

    def _take_step(self, move: Move) -> Step:
        """The move's next step, which the queue takes ahead of the world."""
        queue, (block, target, _) = self._queue, move
        if not self._gripper:
            queue.lift(block)
            queue.put(block, target)
            return Step("move", (block, target))
        if queue.held:
            queue.put(block, target)
            return Step("putdown", (block,)) if target == FLOOR else Step("stack", (block, target))
        below = queue.spots[block].below
        queue.lift(block)
        return Step("pickup", (block,)) if below == FLOOR else Step("unstack", (block, below))
