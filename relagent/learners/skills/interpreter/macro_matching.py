"""Finding the shortest macro that can start, and objects for it."""

from __future__ import annotations

from collections.abc import Container, Iterable, Sequence
from functools import cached_property, partial
from math import inf
from typing import NamedTuple

from relagent.learners.skills.interpreter.first_match import FirstMatch
from relagent.learners.skills.interpreter.goal_parts import kindred_goals
from relagent.learners.skills.model.belief_state import BeliefState, Instance
from relagent.learners.skills.model.kernels import Kernel
from relagent.learners.skills.model.knowledge import Key, key_of
from relagent.learners.skills.model.program import Binding, Goal, Macro, goal_of, unify
from relagent.pddl.model import Step

_MOST_TRIES = 2_000  # of objects, in one kernel for one goal


class _Match(NamedTuple):
    percept: int
    kernel: Kernel
    instance: Instance


class MacroMatcher:
    def __init__(self, situation: BeliefState, macros: Iterable[Macro]) -> None:
        self._situation, self._first = situation, FirstMatch(situation, _MOST_TRIES)
        self._kernels: dict[Key, list[Kernel]] = {}
        self._best: _Match | None = None
        self.add(macros)

    def add(self, macros: Iterable[Macro]) -> None:
        for kernel in (kernel for macro in macros for kernel in self._situation.knowledge.kernels(macro)):
            for literal in kernel.goals:
                self._kernels.setdefault(key_of(literal), []).append(kernel)
        for key, found in self._kernels.items():
            self._kernels[key] = sorted(dict.fromkeys(found), key=lambda kernel: len(kernel.skills))

    @cached_property
    def _kindred(self) -> dict[Goal, list[Goal]]:
        return kindred_goals(self._situation)

    def with_kindred(self, goal: Goal) -> list[Goal]:
        others = self._kindred.get(goal, ())
        return [goal, *(other for other in others if other != goal and not self._situation.holds(other))]

    def match(self, goals: Sequence[Goal], protected: Container[Goal]) -> Instance | None:
        """For any of the goals together with its kindred, or failing that for one alone."""
        if not self._kernels:
            return None
        if (
            (best := self._best)
            and best.percept == self._situation.percepts
            and [best.instance.goal] == goals
        ):
            outcome = (goal_of(effect.literal, best.instance.binding) for effect in best.kernel.outcome)
            if not any(Goal(fact, not wanted) in protected for fact, wanted in outcome):
                return best.instance  # by which the agenda has just chosen the goal
        groups = list(map(self.with_kindred, goals))
        alone = [group[:1] for group in groups if len(group) > 1]
        return self.shortest(groups, protected) or self.shortest(alone, protected)

    def shortest(
        self, groups: Iterable[Sequence[Goal]], protected: Container[Goal], longest: float = inf
    ) -> Instance | None:
        """One that achieves all goals of some group, and leaves the `protected` ones standing."""
        best = None
        for group in groups:
            for kernel in self._kernels.get((group[0].fact[0], group[0].wanted), ()):
                if len(kernel.skills) > longest:
                    break
                if (binding := self._solve(kernel, group, protected)) is not None:
                    best = Instance(group[0], kernel.skills[0], binding, (), kernel.skills)
                    self._best = _Match(self._situation.percepts, kernel, best)
                    longest = len(kernel.skills) - 1
        return best

    def _solve(self, kernel: Kernel, goals: Sequence[Goal], protected: Container[Goal]) -> Binding | None:
        given: Binding | None = {}
        for goal in goals:
            ways = (unify(result, goal, given) for result in kernel.results)
            if (given := next((way for way in ways if way is not None), None)) is None:
                return None
        assert given is not None
        return self._first(kernel, given, protected, partial(self._first_step, kernel))

    def _first_step(self, kernel: Kernel, binding: Binding) -> Step | None:
        call = kernel.skills[0].primitive
        return self._situation.action_of(call, binding, starting=True) if call else None
