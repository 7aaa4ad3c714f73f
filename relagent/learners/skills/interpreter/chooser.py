"""Choosing a skill path: from a goal down through skills whose start conditions hold, to one that can act.

The paper takes any applicable path. Here it is the one with the fewest expected steps, which also decides the
bindings: the nearest vehicle, the shortest route. It is read off the present beliefs; no action is tried.
Paths are looked at cheapest first, so the work follows how far the goal is, not how large the task.
"""

from __future__ import annotations

from collections.abc import Container, Sequence
from typing import NamedTuple

from relagent.learners.skills.interpreter.macro_matching import MacroMatcher
from relagent.learners.skills.interpreter.matching import MethodMatcher
from relagent.learners.skills.interpreter.path_search import NOT_YET, PathSearch, Protected, path_to
from relagent.learners.skills.interpreter.ruts import Ruts
from relagent.learners.skills.model.belief_state import BeliefState, Instance
from relagent.learners.skills.model.program import Goal, Macro

_MOST_LOOKS = 20_000
_WIDEST = 1_000


class Effort(NamedTuple):
    """How many alternatives the interpreter looks at before it takes a step."""

    width: int  # instances of one method for one goal
    looks: int  # steps of the search that estimates a later subgoal's distance
    compared: int  # goals of the task, to find the nearest


def effort_for(goals: int) -> Effort:
    """The more goals a task has, the less is spent on each."""
    share = min(max(600 // max(goals, 1), 3), 40)
    return Effort(share, 2 * share, share)


HASTY, THOROUGH = effort_for(10**6), effort_for(1)


class Chooser:
    """Chooses paths for one episode. What holds for just one state is in a `Survey`."""

    def __init__(self, situation: BeliefState, effort: Effort, macros: Sequence[Macro] = ()) -> None:
        self.situation, self.effort = situation, effort
        self.matcher, self.stretching = MethodMatcher(situation), MethodMatcher(situation, stretch=True)
        self.macros = MacroMatcher(situation, macros)
        self.shunned: set[tuple[Goal, frozenset[str]]] = set()  # a goal, and objects that failed it

    def survey(
        self, above: Container[Goal] = (), ruts: Ruts | None = None, is_troubled: bool = False
    ) -> Survey:
        return Survey(self, above, ruts, is_troubled)


class Survey:
    """The choice of paths in one state, with the distances to subgoals that have been estimated in it.

    No path may pass through a goal in `above`, as that is being pursued already. For a goal that
    `is_troubled`, skills are stretched and macros are left out.
    """

    def __init__(
        self, chooser: Chooser, above: Container[Goal], ruts: Ruts | None, is_troubled: bool
    ) -> None:
        self.situation, self.effort, self.ruts = chooser.situation, chooser.effort, ruts
        self.matcher = chooser.stretching if is_troubled else chooser.matcher
        self.above, self.shunned, self._measured = above, chooser.shunned, 0
        self._macros = None if is_troubled else chooser.macros
        self._distances: dict[Goal, float] = {}
        self._usual: dict[str, float] = {}  # the largest for each predicate

    def path(
        self, goals: Sequence[Goal], protected: Protected, like: Instance | None = None
    ) -> list[Instance] | None:
        """The cheapest path to any of the goals, or None at an impasse. The sample widens until one is found.

        Undoing a `protected` goal costs extra. With `like`, the top skill has that instance's primitive and
        keeps the objects in its binding. A macro goes before the skills, for a goal at the top of a path.
        """
        few = goals[: 1 + self.effort.compared // 4]
        if self._macros and not (self.above or like) and (macro := self._macros.match(few, protected)):
            return [macro]
        width = max(self.effort.width // len(goals), 2)
        while True:
            self.matcher.was_cut = False
            search = PathSearch(self, protected, width, like)
            if last := search.run(goals, _MOST_LOOKS):
                return path_to(last)
            if not self.matcher.was_cut or width >= _WIDEST or search.is_unfinished:
                return None
            width *= 6

    def distance(self, goal: Goal) -> float:
        """An estimate of the steps that a goal needs, or `NOT_YET` if no skill for it can start.

        Only the first `effort.looks` goals in a state get a search of their own, and those that were once
        blocked. Each later one is given the largest distance that was found for its predicate.
        """
        if goal not in self._distances:
            was_cut, search = self.matcher.was_cut, PathSearch(self, None, max(self.effort.width // 3, 2))
            self.matcher.was_cut, name = False, goal.fact[0]
            blocked = self.ruts.blocked[goal] if self.ruts else 0
            looks = self.effort.looks if blocked or self._measured < self.effort.looks else 1
            if not (search.run([goal], looks) or search.is_unfinished or self.matcher.was_cut):
                self._distances[goal] = NOT_YET * (1 + blocked)
            elif looks > 1:
                self._measured += 1
                self._distances[goal] = min(search.cost, NOT_YET - 1)
                self._usual[name] = max(self._distances[goal], self._usual.get(name, 0))
            else:
                self._distances[goal] = self._usual.get(name, 1.0)
            self.matcher.was_cut |= was_cut
        return self._distances[goal]
