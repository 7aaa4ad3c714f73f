"""Choosing a skill path: from a goal down through skills whose start conditions hold, to one that can act.

The paper takes any applicable path. Here it is the one with the fewest expected steps, which also decides the
bindings: the nearest vehicle, the shortest route. It is read off the present beliefs; no action is tried.
Paths are looked at cheapest first, so the work follows how far the goal is, not how large the task.
"""

from __future__ import annotations

from collections.abc import Container, Iterator, Mapping, Sequence, Set
from dataclasses import dataclass
from heapq import heappop, heappush
from itertools import count, filterfalse
from math import inf
from typing import NamedTuple, TypeAlias

from relagent.learners.skills.matching import Matcher, Option
from relagent.learners.skills.methods import Method
from relagent.learners.skills.program import Binding, Goal, goal_of
from relagent.learners.skills.situation import Instance, Situation
from relagent.logic.formulas import Formula

_LEVEL = 0.01  # so that of two paths with the same steps, the shorter is cheaper
_VARIABLE = 0.001  # a skill that involves fewer objects disturbs fewer
_NOT_YET = 25.0  # a later subgoal for which no skill can start now
_CLASH = 2.0  # undoing something that the path above still needs
_REST = 4.0
_MOST_LOOKS = 20_000
_MOST_FUTILE = 5
_WIDEST = 1_000

# Goals that are better left standing, each with how far down the path it is needed.
Protected: TypeAlias = Mapping[Goal, int]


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
    is_doubtful: bool = False  # the path has a later subgoal for which no skill can start now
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


class Chooser:
    """What lasts from one survey of an episode to the next."""

    def __init__(self, situation: Situation, effort: Effort) -> None:
        self.situation, self.effort, self.matcher = situation, effort, Matcher(situation)
        self.shunned: set[tuple[Goal, frozenset[str]]] = set()  # a goal, and objects that failed it
        self.futile = 0  # wider samples that found nothing better, less those that did

    def survey(self, above: Container[Goal] = ()) -> Survey:
        return Survey(self, above)


class Survey:
    """The skill instances that can start in one state.

    No path may pass through a goal in `above`, as that is being pursued already.
    """

    def __init__(self, chooser: Chooser, above: Container[Goal]) -> None:
        self.situation, self.matcher, self.effort = chooser.situation, chooser.matcher, chooser.effort
        self.above, self.shunned, self._chooser, self._measured = above, chooser.shunned, chooser, 0
        self._distances: dict[Goal, float] = {}
        self._usual: dict[str, float] = {}  # the largest for each predicate

    def path(
        self,
        goals: Sequence[Goal],
        protected: Protected,
        reserved: Set[Goal] = frozenset(),
        like: Instance | None = None,
    ) -> list[Instance] | None:
        """To the nearest of the goals. `protected` ones are undone only if need be.

        The last step for the goal uses up nothing that is `reserved`. If it is to be `like` an instance, it
        is by that one's primitive, with the objects of its binding.
        """
        width, doubtful = max(self.effort.width // len(goals), 2), None
        while True:
            self.matcher.was_cut = False
            search = _Search(self, protected, width, reserved, like)
            last = search.run(goals, _MOST_LOOKS)
            if last and not last.node.is_doubtful:
                self._chooser.futile -= doubtful is not None
                return _path_to(last)
            doubtful = doubtful or last
            futile = doubtful is not None and self._chooser.futile > _MOST_FUTILE
            if not self.matcher.was_cut or width >= _WIDEST or search.is_unfinished or futile:
                self._chooser.futile += doubtful is not None
                return _path_to(doubtful) if doubtful else None
            width *= 6

    def distance(self, goal: Goal) -> float:
        """The expected steps, or a number that they are at least.

        Past the effort it only asks whether any skill can start, and takes the rest from the goal's like.
        """
        if goal not in self._distances:
            was_cut, search = self.matcher.was_cut, _Search(self, None, max(self.effort.width // 3, 2))
            self.matcher.was_cut, name = False, goal.fact[0]
            looks = self.effort.looks if self._measured < self.effort.looks else 1
            if not (search.run([goal], looks) or search.is_unfinished or self.matcher.was_cut):
                self._distances[goal] = _NOT_YET
            elif looks > 1:
                self._measured += 1
                self._distances[goal] = min(search.cost, _NOT_YET - 1)
                self._usual[name] = max(self._distances[goal], self._usual.get(name, 0))
            else:
                self._distances[goal] = self._usual.get(name, 1.0)
            self.matcher.was_cut |= was_cut
        return self._distances[goal]


class _Search:
    """With nothing `protected`, not even an empty set, it only estimates."""

    def __init__(
        self,
        survey: Survey,
        protected: Protected | None,
        width: int,
        reserved: Set[Goal] = frozenset(),
        like: Instance | None = None,
    ) -> None:
        self.cost, self.is_unfinished = 0.0, False
        self._survey, self._situation = survey, survey.situation
        self._protected, self._width, self._reserved, self._like = protected, width, reserved, like
        self._floor = max(protected.values(), default=0) if protected else 0
        self._queue: list[tuple[float, int, int, _Entry]] = []
        self._order = count()
        self._opened: set[Goal] = set()
        self._offered: dict[Goal, float] = {}

    def run(self, goals: Sequence[Goal], looks: int) -> _Step | None:
        for goal in goals:
            if goal not in self._survey.above:
                self._open(_Node(goal, 1.0, self._width, needed={}))
        while self._queue and looks > 0:
            self._situation.check_time()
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
        """A goal with many ways to go about it follows a few, and the others only if those prove dear."""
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
        if (
            option.method.is_route and unmet and len(option.subgoals) == 1
        ):  # on a map, many ways lead to each place
            if self._offered.get(unmet[0], inf) <= cost:
                return False
            self._offered[unmet[0]] = cost
        self._push(cost, node.depth + 1, _Step(node, option.method, option, unmet))
        return True

    def _take(self, step: _Step) -> bool:
        """Whether the path ends here."""
        situation, (node, method, option, unmet, is_weighed) = self._situation, step
        skill, binding = method.skill, option.binding
        if not is_weighed:
            if not unmet and not (skill.primitive and situation.action_of(skill.primitive, binding, True)):
                return False
            if method.inner and goal_of(skill.subgoals[0], binding) in self._survey.above:
                return False
            extra = self._weight(step)
            if unmet and not method.is_route and extra < _NOT_YET - 2:
                node.followed += 1
                if node.followed % node.width == 0:
                    node.rests_until = round(self.cost + _REST, 6)
            if extra > 0:
                if extra < inf:
                    self._push(self.cost + extra, node.depth + 1, step._replace(is_weighed=True))
                return False
        if unmet:
            width = node.width if method.is_route else max(node.width // 3, 1)
            below = _Node(unmet[0], self.cost, width, node.depth + 1, node, option)
            later = unmet[1:] if self._protected is not None else ()
            below.is_doubtful = node.is_doubtful or _NOT_YET in map(self._survey.distance, later)
            self._open(below)
        return not unmet

    def _weight(self, step: _Step) -> float:
        """What it costs beyond one for each subgoal: the later ones may be far, and it may undo things."""
        if self._protected is None:
            return 0.0
        node, method, option, unmet, _ = step
        if not node.above:
            undone = self._situation.undone_by(method.skill, option.binding)
            shunned = (node.goal, frozenset(option.binding.values())) in self._survey.shunned
            if shunned or (self._reserved and not self._reserved.isdisjoint(undone)):
                return inf
        later = sum(max(self._distance(goal, node) - 1, 0) for goal in unmet[1:])
        return _CLASH * self._clashes(node, option) + later

    def _clashes(self, node: _Node, option: Option) -> float:
        """What is needed soonest weighs most, as there is the least time to restore it."""
        needed, nearest, total = _needed(node), self._floor + 2 * node.depth, 0.0
        for goal in self._situation.undone_by(option.method.skill, option.binding):
            level = self._floor + needed[goal] if goal in needed else (self._protected or {}).get(goal)
            if level is not None:
                total += 1 + 2 / (1 + nearest - level)
        return total

    def _distance(self, later: Goal, node: _Node) -> float:
        """To need a goal that the path itself is for is to go round in a circle."""
        return (
            _NOT_YET if any(above.goal == later for above in _chain(node)) else self._survey.distance(later)
        )

    def _push(self, cost: float, depth: int, entry: _Entry) -> None:
        heappush(self._queue, (round(cost, 6), -depth, next(self._order), entry))


def _own(method: Method) -> float:
    """Less the one step that was counted for its goal."""
    return (
        bool(method.skill.primitive)
        - 1
        + _LEVEL * (1 + bool(method.inner))
        + _VARIABLE * len(method.variables)
    )


def _given(method: Method, binding: Binding, like: Instance) -> Binding | None:
    """The binding with the instance's objects, if the method is of its kin and they agree."""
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


def _path_to(last: _Step) -> list[Instance]:
    node, path = last.node, last.option.instances(last.node.goal, whole=False)
    while node.above and node.option:
        path[:0] = node.option.instances(node.above.goal, whole=True)
        node = node.above
    return path
