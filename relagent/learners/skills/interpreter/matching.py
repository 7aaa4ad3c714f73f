"""The instances of a method that can start now. Where there are many, a sample stands for them."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import product
from math import prod
from typing import NamedTuple

from relagent.ilp.clause import Conjunction
from relagent.learners.skills.model.belief_state import BeliefState, Instance
from relagent.learners.skills.model.methods import Method
from relagent.learners.skills.model.program import Binding, Goal, goal_of, unify
from relagent.logic.formulas import Formula, free_variables, predicates_in
from relagent.logic.relations import Row

_MOST_EDGES = 500  # of a map, into one place
_STRIDES = (7919, 104_729, 1_299_709, 15_485_863)  # primes, which step through a list without a pattern
_MOST_KEPT = 500_000


class Option(NamedTuple):
    """A method with objects for all its variables."""

    method: Method
    binding: Binding
    subgoals: tuple[Goal, ...]

    def instances(self, goal: Goal, whole: bool) -> list[Instance]:
        """The method's skill, and with `whole` also its inner skill, which gets the primitive started."""
        method, binding = self.method, self.binding
        own = {variable.name: binding[variable.name] for variable in method.skill.variables}
        subgoals = tuple(goal_of(subgoal, own) for subgoal in method.skill.subgoals)
        found = [Instance(goal, method.skill, own, subgoals)]
        if method.inner and whole:
            inner = {name: binding.get(term, term) for name, term in method.names.items()}
            found.append(Instance(subgoals[0], method.inner, inner, self.subgoals))
        return found


class MapEdge(NamedTuple):
    """An instance whose objects follow from static facts. It can start where its `conditions` hold."""

    option: Option
    conditions: tuple[Goal, ...]


class GoalMethods(NamedTuple):
    """The methods for one goal: `edges` are matched once, and `others` in each state, given their head."""

    methods: Sequence[Method]
    edges: list[MapEdge]
    others: list[tuple[Method, Binding]]


class MethodMatcher:
    """What rests on static facts alone is found once for the episode."""

    def __init__(self, situation: BeliefState, stretch: bool = False) -> None:
        self.was_cut = False  # whether a sample has left an instance out
        self._situation, self._stretch = situation, stretch
        self._groups: dict[int, tuple[Conjunction, tuple[str, ...], bool]] = {}
        self._rows: dict[tuple[int, Row], list[Row]] = {}
        self._ways: dict[Goal, GoalMethods] = {}
        self._kept = 0

    def ways(self, goal: Goal) -> GoalMethods:
        ways = self._matched(goal)
        if self._stretch:  # there are then many more, and looking at each is most of the work
            self._situation.budget.spend(len(ways.edges) // 8 + len(ways.others))
        return ways

    def _matched(self, goal: Goal) -> GoalMethods:
        methods = self._situation.knowledge.methods_for(goal, self._stretch)
        if goal in self._ways and self._ways[goal].methods is methods:
            return self._ways[goal]
        if self._kept > _MOST_KEPT:
            self._ways, self._rows, self._kept = {}, {}, 0
        ways = self._ways[goal] = GoalMethods(methods, [], [])
        for method in methods:
            given = unify(method.skill.head, goal)
            if given is None or not self._situation.fits(method.variables, given):
                continue
            if method.map is None:
                ways.others.append((method, given))
                continue
            (checks, groups), changing = method.map
            if all(self._situation.satisfies(check, given) for check in checks):
                for option in self._instances(method, groups, given, _MOST_EDGES):
                    ways.edges.append(
                        MapEdge(option, tuple([goal_of(part, option.binding) for part in changing]))
                    )
        self._kept += len(ways.edges) + 1
        return ways

    def options(
        self, method: Method, met: tuple[Formula, ...], given: Binding, most: int
    ) -> Iterator[Option]:
        """At most so many instances that can start, and in which the subgoals in `met` hold already."""
        situation, (checks, groups) = self._situation, method.split(met, tuple(given))
        if not all(situation.satisfies(check, given) for check in checks):
            return
        left = _MOST_EDGES if method.is_route else most
        for option in self._instances(method, groups, given, left):
            if all(map(situation.is_possible, option.subgoals)):
                if not left:
                    self.was_cut = True
                    return
                left -= 1
                yield option

    def _instances(
        self, method: Method, groups: Sequence[Conjunction], given: Binding, most: int
    ) -> Iterator[Option]:
        tables = []
        for group in groups:
            if not (rows := self._matches(group, given)):
                return
            tables.append(rows)
        names = [variable.name for group in groups for variable in group.variables]
        for chosen in product(*tables) if prod(map(len, tables)) <= most else self._draws(tables, 4 * most):
            binding = dict(zip(names, (name for row in chosen for name in row), strict=True), **given)
            yield Option(method, binding, tuple([goal_of(subgoal, binding) for subgoal in method.subgoals]))

    def _draws(self, tables: Sequence[Sequence[Row]], most: int) -> Iterator[tuple[Row, ...]]:
        """First the objects that were last acted on, which are likely to be at hand. The rest differ from
        state to state, so that objects which are used up do not always fill the sample."""
        total, recent = prod(map(len, tables)), self._situation.recent
        self.was_cut |= total > most
        stride = next(stride for stride in _STRIDES if total % stride)
        first = tuple(max(rows, key=lambda row: sum(recent.get(name, 0) for name in row)) for rows in tables)
        yield first
        for number in range(min(total, most)):
            place, chosen = (self._situation.percepts * 31 + number) * stride % total, []
            for rows in tables:
                place, at = divmod(place, len(rows))
                chosen.append(rows[at])
            if tuple(chosen) != first:
                yield tuple(chosen)

    def _matches(self, group: Conjunction, given: Binding) -> list[Row]:
        if id(group) not in self._groups:  # the group is kept, or another could get its id
            inputs = tuple(name for name in free_variables(group.body) if name in given)
            is_static = all(map(self._situation.knowledge.is_fixed, predicates_in(group.body)))
            self._groups[id(group)] = group, inputs, is_static
        _, inputs, is_static = self._groups[id(group)]
        known = tuple([given[name] for name in inputs])
        if (rows := self._rows.get((id(group), known))) is None:
            rows = sorted(
                row[len(known) :] for row in group.extend(self._situation.model, inputs, {known: 1})
            )
            if is_static:
                self._rows[id(group), known] = rows
        return rows
