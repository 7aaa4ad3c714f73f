"""Greedy best-first search on the FF heuristic. It is complete: it prunes only repeated states and dead ends.

As in LAMA (Richter and Westphal 2010), evaluation is deferred, so a successor is queued with its parent's
estimate, and preferred operators have queues of their own. States with a fact that is new for their estimate
go first (Lipovetzky and Geffner 2017), which leads off a plateau.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from heapq import heappop, heappush
from itertools import count
from math import inf
from typing import NamedTuple

from relagent.budget import Budget
from relagent.logic.formulas import Formula, State, conjuncts
from relagent.pddl.model import Step
from relagent.planning.action_elimination import without_redundant
from relagent.planning.lookahead import Lookahead
from relagent.planning.state_spaces import GroundSpace, StateSpace, state_space
from relagent.planning.task import Task

_BOOST = 100  # turns for each queue of preferred operators, after a state that is nearer than any before
_IDLE_SHARE = 4
_PATIENCE = 20_000  # work, about a second, in which the plain search may still find a shorter plan

_Queue = list[tuple[tuple[int, ...], int, int, Iterator[int]]]  # rank, order, a state, its untried operators


def best_first_search(
    task: Task, start: State, goal: Formula, budget: Budget, most_states: float = inf
) -> list[Step] | None:
    """Steps from `start` to a state where the goal holds. None if there is none within so many states."""
    parts = conjuncts(goal)
    search = Search(state_space(task, start, parts, budget), start, parts)
    search.run(most_states=most_states)
    return search.plan


class Search:
    """Two searches take turns: one with lookahead, which gets far, and a plain one, whose plans are shorter.

    It can be left and taken up again. `plan` is the best so far.
    """

    def __init__(self, space: StateSpace, start: State, goal: Sequence[Formula]) -> None:
        self.plan: list[Step] | None = None
        self._space, self._plain = space, _Greedy(space, space.state_of(start), goal)
        self._running = [self._plain]
        if isinstance(space, GroundSpace):
            self._running.append(_Greedy(space, self._plain.start, goal, Lookahead(space, goal)))
        self._all = list(self._running)

    @property
    def is_over(self) -> bool:
        return self._plain.is_over or (self.plan is not None and self._plain.work > _PATIENCE)

    @property
    def expansions(self) -> int:
        return sum(len(search.parents) for search in self._all)

    @property
    def work(self) -> int:
        return sum(search.work for search in self._all)

    def run(self, work: float = inf, most_states: float = inf) -> None:
        """Until it is over, has done so much more work, or the plain search has seen so many states."""
        budget = self._space.budget
        end = budget.work + work
        while not self.is_over and budget.work < end and len(self._plain.parents) < most_states:
            search, before = min(self._running, key=self._due), budget.work
            found = search.advance()
            search.work += budget.work - before
            if found is not None and (self.plan is None or len(found) <= len(self.plan)):
                self.plan = list(map(self._space.step, found))
            if search.is_over:
                self._running.remove(search)

    def _due(self, search: _Greedy) -> int:
        """Lookahead gets a smaller share while it is no nearer to the goal than the plain search."""
        is_idle = search is not self._plain and search.least_distance >= self._plain.least_distance
        return search.work * (_IDLE_SHARE if is_idle else 1)


class _Edge(NamedTuple):
    state: int
    parent: int
    operators: Sequence[int]


class _Greedy:
    def __init__(
        self, space: StateSpace, start: int, goal: Sequence[Formula], lookahead: Lookahead | None = None
    ) -> None:
        self.start, self.work, self.is_over = start, 0, False
        self.parents: dict[int, _Edge] = {}
        self._space, self._goal, self._lookahead = space, goal, lookahead
        self._queues: list[_Queue] = [[], [], [], []]  # the odd ones for preferred operators
        self._turns = [0] * len(self._queues)
        self._order, self._least_unmet, self.least_distance = count(), inf, inf
        self._seen: dict[tuple[int, int], int] = {}  # the facts of all states with one estimate
        self._next: _Edge | None = _Edge(start, start, ())

    def advance(self) -> list[int] | None:
        """Expands one state. Gives the plan if the goal holds there."""
        self._space.budget.spend(1)
        edge, self._next = self._next or self._pop(), None
        if edge is None:
            self.is_over = True
            return None
        state = edge.state
        self.parents[state] = edge
        if (found := self._space.expand(state, self._goal)) is None:
            return None
        unmet, distance, applicable, relaxed_plan = found
        if not unmet:
            self.is_over = True
            return self._plan_to(state)
        if distance < self.least_distance or unmet < self._least_unmet:
            self.least_distance = min(distance, self.least_distance)
            self._least_unmet = min(unmet, self._least_unmet)
            self._turns[1::2] = [turns - _BOOST for turns in self._turns[1::2]]
        seen = self._seen.get((unmet, distance), 0)
        self._seen[unmet, distance], is_old = seen | state, not state & ~seen
        ranks = (is_old, distance), (is_old, unmet, distance)
        choices = applicable, [operator for operator in applicable if operator in relaxed_plan]
        for number, queue in enumerate(self._queues):
            heappush(queue, (ranks[number // 2], next(self._order), state, iter(choices[number % 2])))
        if self._lookahead and not is_old:
            far, way = self._lookahead(state, relaxed_plan)
            if len(way) > 1 and far not in self.parents:
                self._next = _Edge(far, state, way)
        return None

    def _pop(self) -> _Edge | None:
        """From the queue that has had the fewest turns."""
        while waiting := [number for number, queue in enumerate(self._queues) if queue]:
            number = min(waiting, key=self._turns.__getitem__)
            *_, parent, operators = self._queues[number][0]
            for operator in operators:
                if (state := self._space.successor(parent, operator)) not in self.parents:
                    self._turns[number] += 1
                    return _Edge(state, parent, (operator,))
            heappop(self._queues[number])
        return None

    def _plan_to(self, state: int) -> list[int]:
        plan: list[int] = []
        while state != self.start:
            _, state, way = self.parents[state]
            plan += reversed(way)
        plan.reverse()
        if isinstance(self._space, GroundSpace):
            return without_redundant(self._space, self.start, plan, self._goal)
        return plan
