"""Uniform-cost search for one skill path. A node is a goal, and a skill leads to its first unmet subgoal.

A path costs one for each action and each unmet subgoal on it, and more where it undoes a goal that is needed.
The queue is lazy: it also holds methods whose instances are yet to be matched, at the least they can cost.
"""

from __future__ import annotations

from collections.abc import Container, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from heapq import heappop, heappush
from itertools import count, filterfalse
from math import inf
from typing import NamedTuple, Protocol, TypeAlias

from relagent.learners.skills.interpreter.matching import MethodMatcher, Option
from relagent.learners.skills.interpreter.ruts import Ruts
from relagent.learners.skills.model.belief_state import BeliefState, Instance
from relagent.learners.skills.model.methods import Method
from relagent.learners.skills.model.program import Binding, Goal, goal_of
from relagent.logic.formulas import Formula

_LEVEL = 0.01  # so that of two paths with the same steps, the shorter is cheaper
_VARIABLE = 0.001  # a skill that involves fewer objects disturbs fewer
NOT_YET = 25.0  # a later subgoal for which no skill can start now
_CLASH = 2.0  # undoing something that the path above still needs
_RUT = 2.0  # a step, for each loop that it took part in
_REST = 4.0  # how much dearer a goal's first instances must prove before more of them are tried


@dataclass(frozen=True)
class Protected:
    """Goals that are better left standing. A task's may be many, so they are never copied."""

    achieved: Container[Goal] = ()
    levels: Mapping[Goal, int] = field(default_factory=dict)  # how far down the path each other is needed

    def level(self, goal: Goal) -> int | None:
        return self.levels.get(goal, 0 if goal in self.achieved else None)

    def __contains__(self, goal: object) -> bool:
        return goal in self.levels or goal in self.achieved


class Surroundings(Protocol):
    """What a search needs of the `chooser.Survey` that runs it."""

    situation: BeliefState
    matcher: MethodMatcher
    above: Container[Goal]
    ruts: Ruts | None
    shunned: set[tuple[Goal, frozenset[str]]]

    def distance(self, goal: Goal) -> float: ...


@dataclass(eq=False, slots=True)
class _Node:
    """A goal, and the way down to it. `cost` counts one step for each goal that is still open."""

    goal: Goal
    cost: float
    width: int
    depth: int = 0
    above: _Node | None = None
    option: Option | None = None  # of the goal above
    needed: dict[Goal, int] | None = None  # by the path so far
    followed: int = 0  # choices among its instances
    rests_until: float = 0.0  # the cost at which more of them are looked at


class _Untried(NamedTuple):
    node: _Node
    method: Method
    met: tuple[Formula, ...]
    given: Binding


class _Unlisted(NamedTuple):
    node: _Node
    method: Method
    options: Iterator[Option]


class _Step(NamedTuple):
    node: _Node
    method: Method
    option: Option
    unmet: list[Goal]
    is_weighed: bool = False


_Entry: TypeAlias = _Untried | _Unlisted | _Step


class PathSearch:
    """With `protected` None it only estimates a distance, and charges nothing for what a path undoes."""

    def __init__(
        self, survey: Surroundings, protected: Protected | None, width: int, like: Instance | None = None
    ) -> None:
        self.cost, self.is_unfinished = 0.0, False
        self._survey, self._situation = survey, survey.situation
        self._protected, self._width, self._like = protected, width, like
        self._floor = max(protected.levels.values(), default=0) if protected else 0
        self._queue: list[tuple[float, int, int, _Entry]] = []
        self._order = count()
        self._opened: set[Goal] = set()
        self._offered: dict[Goal, float] = {}

    def run(self, goals: Sequence[Goal], looks: int) -> _Step | None:
        for goal in goals:
            if goal not in self._survey.above:
                self._open(_Node(goal, 1.0, self._width, needed={}))
        ruts = self._survey.ruts
        while self._queue and looks > 0 and not (ruts and ruts.is_hopeless):
            self._situation.budget.spend(1)
            self.cost, depth, _, entry = heappop(self._queue)
            if self._must_wait(entry):
                self._push(entry.node.rests_until, -depth, entry)
            elif isinstance(entry, _Step):
                if not (entry.unmet and entry.unmet[0] in self._opened):
                    looks -= 1
                    if self._take(entry):
                        return entry
            else:
                self._list(entry)
        self.is_unfinished = bool(self._queue)
        return None

    def _must_wait(self, entry: _Entry) -> bool:
        """Progressive widening: of a goal's many instances a few are followed, and more as the cost rises."""
        is_choice = bool(entry.method.subgoals) and not entry.method.is_route
        if isinstance(entry, _Step):
            is_choice &= bool(entry.unmet) and not entry.is_weighed
        return is_choice and self.cost < entry.node.rests_until

    def _open(self, node: _Node) -> None:
        self._opened.add(node.goal)
        holds, (_, edges, others) = self._situation.holds, self._survey.matcher.ways(node.goal)
        like = None if node.above else self._like
        for option, conditions in edges:
            if all(map(holds, conditions)) and not (
                like and _given(option.method, option.binding, like) is None
            ):
                self._offer(node, option)
        for method, head in others:
            if (given := _given(method, head, like) if like else head) is not None:
                for met in method.head_starts:
                    least = max(len(method.loose) - len(met), bool(method.inner))
                    self._push(
                        node.cost + _own(method) + least, node.depth, _Untried(node, method, met, given)
                    )

    def _list(self, entry: _Untried | _Unlisted) -> None:
        """Edges of a map are listed at once, and other instances as they are needed."""
        node, method = entry[:2]
        if isinstance(entry, _Untried):
            entry = _Unlisted(node, method, self._survey.matcher.options(*entry[1:], self._width))
        for option in entry.options:
            if self._offer(node, option) and not method.is_route:
                self._push(self.cost, node.depth, entry)
                return

    def _offer(self, node: _Node, option: Option) -> bool:
        unmet = list(filterfalse(self._situation.holds, option.subgoals))
        if unmet and (unmet[0] in self._opened or unmet[0] in self._survey.above):
            return False
        cost = node.cost + _own(option.method) + len(unmet)
        # On a map, many ways lead to each place.
        if option.method.is_route and unmet and len(option.subgoals) == 1:
            if self._offered.get(unmet[0], inf) <= cost:
                return False
            self._offered[unmet[0]] = cost
        self._push(cost, node.depth + 1, _Step(node, option.method, option, unmet))
        return True

    def _take(self, step: _Step) -> bool:
        """Whether the step ends a path. If not, it is queued at its full cost, or its subgoal is opened."""
        situation, (node, method, option, unmet, is_weighed) = self._situation, step
        skill, binding = method.skill, option.binding
        if not is_weighed:
            if not unmet and not (skill.primitive and situation.action_of(skill.primitive, binding, True)):
                return False
            if method.inner and goal_of(skill.subgoals[0], binding) in self._survey.above:
                return False
            extra = self._weight(step)
            if unmet and not method.is_route and extra < NOT_YET - 2:
                node.followed += 1
                if node.followed % node.width == 0:
                    node.rests_until = round(self.cost + _REST, 6)
            if extra > 0:
                if extra < inf:
                    self._push(self.cost + extra, node.depth + 1, step._replace(is_weighed=True))
                return False
        if unmet:
            width = node.width if method.is_route else max(node.width // 3, 1)
            self._open(_Node(unmet[0], self.cost, width, node.depth + 1, node, option))
        return not unmet

    def _weight(self, step: _Step) -> float:
        """What it costs beyond one for each subgoal: the later ones may be far, and it may undo things."""
        if self._protected is None:
            return 0.0
        node, _, option, unmet, _ = step
        if not node.above and (node.goal, frozenset(option.binding.values())) in self._survey.shunned:
            return inf
        later = sum(max(self._distance(goal, node) - 1, 0) for goal in unmet[1:])
        if (
            (ruts := self._survey.ruts)
            and ruts.taken
            and not unmet
            and (call := option.method.skill.primitive)
        ):
            later += _RUT * ruts.taken[goal_of(call, option.binding)]
        return _CLASH * self._clashes(node, option, self._protected) + later

    def _clashes(self, node: _Node, option: Option, protected: Protected) -> float:
        """What is needed soonest weighs most, as there is the least time to restore it."""
        needed, nearest, total = _needed(node), self._floor + 2 * node.depth, 0.0
        for goal in self._situation.undone_by(option.method.skill, option.binding):
            level = self._floor + needed[goal] if goal in needed else protected.level(goal)
            if level is not None:
                times = 1 + (self._survey.ruts.undone[goal] if self._survey.ruts else 0)
                total += times * (1 + 2 / (1 + nearest - level))
        return total

    def _distance(self, later: Goal, node: _Node) -> float:
        """To need a goal that the path itself is for is to go round in a circle."""
        return NOT_YET if any(above.goal == later for above in _chain(node)) else self._survey.distance(later)

    def _push(self, cost: float, depth: int, entry: _Entry) -> None:
        heappush(self._queue, (round(cost, 6), -depth, next(self._order), entry))


def _own(method: Method) -> float:
    """The cost of a method itself, less the one step that was already counted for its goal."""
    return (
        bool(method.skill.primitive)
        - 1
        + _LEVEL * (1 + bool(method.inner))
        + _VARIABLE * len(method.variables)
    )


def _given(method: Method, binding: Binding, like: Instance) -> Binding | None:
    """The two bindings joined, if they agree and the method has the instance's head and primitive."""
    if (method.skill.head, method.skill.primitive) != (like.skill.head, like.skill.primitive):
        return None
    both = {**like.binding, **binding}
    return both if both.items() >= like.binding.items() else None


def _chain(node: _Node | None) -> list[_Node]:
    """A node and those above it."""
    nodes = []
    while node:
        nodes.append(node)
        node = node.above
    return nodes


def _needed(node: _Node) -> dict[Goal, int]:
    if node.needed is None:
        assert node.above and node.option
        method, binding, _ = node.option
        own = dict.fromkeys((goal_of(part, binding) for part in method.needs), 2 * node.depth)
        node.needed = {**_needed(node.above), **own}
    return node.needed


def path_to(last: _Step) -> list[Instance]:
    node, path = last.node, last.option.instances(last.node.goal, whole=False)
    while node.above and node.option:
        path[:0] = node.option.instances(node.above.goal, whole=True)
        node = node.above
    return path
