"""Carrying out as much of a relaxed plan as works, to reach a far state in one expansion (Vidal 2004)."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from relagent.logic.formulas import Formula
from relagent.planning.state_spaces import GroundSpace, Masks


class Lookahead:
    def __init__(self, space: GroundSpace, goal: Sequence[Formula]) -> None:
        self._space, self._goal = space, Masks.of(space.literals(goal))

    def __call__(self, state: int, relaxed_plan: Mapping[int, int]) -> tuple[int, list[int]]:
        """The state reached and the way to it. No step undoes a goal, or what another step could use now."""
        space, waiting, taken = self._space, dict(relaxed_plan), []
        while waiting:
            space.budget.spend(1 + len(waiting) // 50)
            ready = [operator for operator in waiting if space.allows(state, operator)]
            if not (ready := ready or self._stand_in(state, waiting)):
                break
            once = twice = 0
            for operator in ready:
                needs = space.masks(operator)[0].true
                once, twice = once | needs, twice | once & needs
            harmless = [
                operator
                for operator in ready
                if not self._deletes(operator) & (twice | once & ~space.masks(operator)[0].true)
            ]
            for operator in harmless or ready[:1]:
                literal = waiting.pop(operator)
                is_needed = state >> (literal >> 1) & 1 == literal & 1
                undoes_goal = self._deletes(operator) & self._goal.true & state
                if is_needed and not undoes_goal and space.allows(state, operator):
                    state = space.successor(state, operator)
                    taken.append(operator)
        return state, taken

    def _deletes(self, operator: int) -> int:
        deletes = 0
        for condition, effect in self._space.masks(operator)[1]:
            if condition == (0, 0):
                deletes |= effect.false & ~effect.true
        return deletes

    def _stand_in(self, state: int, waiting: dict[int, int]) -> list[int]:
        """Replaces a step that cannot be taken by one that can, and that serves the same purpose."""
        space, wanted = self._space, self._goal.true
        for operator in waiting:
            wanted |= space.masks(operator)[0].true
        wanted &= ~state
        allowed = space.applicable(state)
        givers: dict[int, int] = {}
        for other in allowed:
            for effect in space.task.operators[other].effects:
                for literal in () if effect.condition else effect.literals:
                    givers.setdefault(literal, other)
        space.budget.spend(len(allowed) // 50)
        for operator, literal in waiting.items():
            if literal in givers and not literal & 1 and wanted >> (literal >> 1) & 1:
                del waiting[operator]
                waiting[givers[literal]] = literal
                return [givers[literal]]
        return []
