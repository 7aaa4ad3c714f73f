"""Getting out of a loop without taking a step back: what was chosen in it costs more from then on.

So do the goals that it undid, as with the history costs of a router (McMurchie and Ebeling 1995).
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Hashable, Iterable, Sequence
from typing import NamedTuple

from relagent.learners.skills.model.belief_state import Instance
from relagent.learners.skills.model.program import Binding, Goal, Skill, goal_of

VISITS = 3  # to one state, before it counts as a loop; the path may differ the second time
_STRETCHING = 3  # loops, after which the charges alone are not relied on
_PATIENCE = 24  # loops, between one more goal achieved and the next


class _Turn(NamedTuple):
    path: Sequence[Instance]
    undone: Iterable[Goal]


class Ruts:
    """For one episode. `troubled` has the goals whose skills have looped or stalled."""

    def __init__(self) -> None:
        self.loops = 0
        self.troubled: set[Goal] = set()
        self.chosen: Counter[Hashable] = Counter()  # the loops that each choice took part in
        self.undone: Counter[Goal] = Counter()
        self._most_achieved = self._loops_then = 0
        self._turns: list[_Turn] = []
        self._visits: dict[tuple[int, Goal], list[int]] = {}

    @property
    def is_hopeless(self) -> bool:
        return self.loops - self._loops_then > _PATIENCE

    def note_progress(self, achieved: int) -> None:
        """No loop leads through a state with more goals achieved than ever, so what came before is let go."""
        if achieved > self._most_achieved:
            self._most_achieved, self._loops_then = achieved, self.loops
            self._turns, self._visits = [], {}

    def note_turn(self, path: Sequence[Instance], undone: Iterable[Goal]) -> None:
        self._turns.append(_Turn(tuple(path), tuple(undone)))

    def closes_loop(self, state: int, goal: Goal) -> bool:
        """To be asked before each turn. If it does, the last round is charged for."""
        visits = self._visits.setdefault((state, goal), [])
        visits.append(len(self._turns))
        if len(visits) < VISITS:
            return False
        turns = self._turns[visits[-2] :]
        self.loops += 1
        if self.loops - self._loops_then >= _STRETCHING or any(turn.path[0].macro for turn in turns):
            self.troubled.update(turn.path[0].goal for turn in turns)
        self.chosen.update({choice(i.goal, i.skill, i.binding) for turn in turns for i in turn.path})
        self.undone.update({goal for turn in turns for goal in turn.undone})
        self._visits = {key: own[-1:] for key, own in self._visits.items()}
        return True


def choice(goal: Goal, skill: Skill, binding: Binding) -> Hashable:
    """The same for all skills that would take one step for the goal."""
    return goal, skill.primitive and goal_of(skill.primitive, binding)
