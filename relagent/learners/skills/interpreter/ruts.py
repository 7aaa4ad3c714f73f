"""Getting out of a loop without taking a step back: each step of it costs more from then on.

So does undoing a goal that it undid, as with the history costs of a router (McMurchie and Ebeling 1995).
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable
from typing import NamedTuple

from relagent.budget import Budget
from relagent.learners.skills.model.belief_state import Instance
from relagent.learners.skills.model.program import Goal, goal_of

VISITS = 3  # to one state, before it counts as a loop; the path may differ the second time
_MOST_LOOPS = 48  # with no more goals achieved
_MOST_WORK = 80_000  # in trouble, which is some three seconds that a search cannot have
_REFUND = 0.05  # the share of that which one more goal earns back


class _Turn(NamedTuple):
    goal: Goal
    acting: Instance  # the end of the path
    undone: tuple[Goal, ...]


class Ruts:
    """For one episode. `troubled` has the goals whose skills have stalled, or whose macros have looped."""

    def __init__(self, budget: Budget, most_work: int = _MOST_WORK) -> None:
        self.loops = self.turns = 0
        self.troubled: set[Goal] = set()
        self.blocked: Counter[Goal] = Counter()  # how often a subgoal had no path when its turn came
        self.taken: Counter[Goal] = Counter()  # the loops that each call of a primitive took part in
        self.undone: Counter[Goal] = Counter()
        self._budget, self._most_work = budget, most_work
        self._trouble_began: int | None = None  # by the budget's count of work
        self._past_trouble = self._goals_after_trouble = self._most_achieved = self._loops_then = 0
        self._turns: list[_Turn] = []
        self._visits: dict[tuple[int, Goal], list[int]] = {}

    @property
    def work(self) -> int:
        """That was done in trouble, which lasts from a stall or a loop until one more goal is achieved."""
        return self._past_trouble + (
            0 if self._trouble_began is None else self._budget.work - self._trouble_began
        )

    @property
    def is_hopeless(self) -> bool:
        most_work = self._most_work * (1 + _REFUND * self._goals_after_trouble)
        return self.loops - self._loops_then > _MOST_LOOPS or self.work > most_work

    def note_progress(self, achieved: int) -> None:
        """No loop leads through a state with more goals achieved than ever, so what came before is let go."""
        if achieved > self._most_achieved:
            self._goals_after_trouble += self._trouble_began is not None
            self._past_trouble, self._trouble_began = self.work, None
            self._most_achieved, self._loops_then = achieved, self.loops
            self._turns, self._visits, self.troubled = [], {}, set()

    def note_trouble(self, goals: Iterable[Goal]) -> None:
        self.troubled.update(goals)
        if self._trouble_began is None:
            self._trouble_began = self._budget.work

    def note_turn(self, goal: Goal, acting: Instance, undone: tuple[Goal, ...]) -> None:
        self._turns.append(_Turn(goal, acting, undone))

    def closes_loop(self, state: int, goal: Goal) -> bool:
        """To be asked before each turn. If it does, the last round is charged for."""
        self.turns += 1
        visits = self._visits.setdefault((state, goal), [])
        visits.append(len(self._turns))
        if len(visits) < VISITS:
            return False
        turns = self._turns[visits[-2] :]
        self.loops += 1
        self.note_trouble(turn.goal for turn in turns if turn.acting.macro)
        self.taken.update({goal_of(i.skill.primitive, i.binding) for _, i, _ in turns if i.skill.primitive})
        self.undone.update({goal for turn in turns for goal in turn.undone})
        self._visits = {key: own[-1:] for key, own in self._visits.items()}
        return True
