"""Cutting a plan down: to the steps that the whole goal needs, and to those that one part of it needs."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import accumulate
from typing import NamedTuple, TypeAlias

from relagent.budget import Budget
from relagent.learners.imitation.regression.operators import Operator, Operators, Route, position
from relagent.logic.evaluator import Table
from relagent.logic.formulas import And, Fact, Formula, State, atom_of, conjuncts, predicates_in
from relagent.logic.relations import Row
from relagent.pddl.model import Step
from relagent.planning.action_elimination import eliminate_steps
from relagent.planning.task import Task, ground

Literal: TypeAlias = tuple[Fact, bool]

_EARLIER_STARTS = 2  # a goal is also explained from where so many goals before it were reached
_LONGEST_SLICE = 60  # in steps other than moves


@dataclass(frozen=True, slots=True)
class Instance:
    """A ground operator. Its static needs hold."""

    operator: Operator
    args: Row
    needs: tuple[Literal, ...] = ()
    adds: tuple[Fact, ...] = ()
    deletes: tuple[Fact, ...] = ()

    def applies(self, state: State, but: Fact = ()) -> bool:
        return all((fact in state) == value or fact == but for fact, value in self.needs)

    def after(self, state: State) -> State:
        return state.difference(self.deletes).union(self.adds)

    @property
    def gives(self) -> list[Literal]:
        return [*((f, True) for f in self.adds), *((f, False) for f in self.deletes if f not in self.adds)]


class Subplan(NamedTuple):
    goal: Literal
    opens_way: bool  # its goal is none of the problem's, but a guard on a route
    steps: list[Instance]
    time: float  # how far into the whole plan it ends, from 0 to 1
    counted: int | None = None  # if its goal is one count towards the problem's, the argument that counts


class PlanCutter:
    def __init__(self, operators: Operators, task: Task, budget: Budget) -> None:
        self._operators, self._task, self._budget = operators, task, budget
        self._model = task.model([task.initial])
        self._instances: dict[tuple[Operator, tuple[tuple[str, str], ...]], list[Instance]] = {}
        parts = ((atom_of(part), part) for part in conjuncts(task.problem.goal))
        self._goals = [
            (ground(a, {}), a is part) for a, part in parts if a and a.predicate in operators.fluents
        ]

    def without_redundant_steps(self, plan: Sequence[Step]) -> list[Step]:
        """The result is yet to be replayed."""

        def outcome(state: State, steps: Sequence[Instance]) -> list[Instance] | None:
            self._budget.spend(len(steps) // 10)
            done = []
            for step in steps:
                if step.applies(state):
                    state = step.after(state)
                    done.append(step)
            return done if all((fact in state) == value for fact, value in self._goals) else None

        steps = eliminate_steps(
            self._task.initial, self._ground(plan), lambda state, step: step.after(state), outcome
        )
        return [Step(step.operator.name, step.args) for step in steps]

    def subplans(self, plan: Sequence[Step]) -> Iterator[Subplan]:
        """For each goal that the plan reaches, and each way that it opens: the steps that it took."""
        steps, goals = self._ground(plan), set(self._goals)
        states = list(accumulate(steps, lambda state, step: step.after(state), initial=self._task.initial))
        cuts: list[int] = []
        last_count: dict[Fact, int] = {}
        for end, step in enumerate(steps):
            reached = [
                (fact, value)
                for fact, value in step.gives
                if (fact in states[end]) != value
                and ((fact, value) in goals or self._operators.opens_way(fact[0], value))
            ]
            if tally := self._tally(step):
                # Only one count at a time, or each amount would need rules of its own.
                start = last_count.get(tally[1], 0)
                last_count[tally[1]], goal = end + 1, (tally[0], True)
                if found := self._shortened(states[start], _supporters(steps[start : end + 1]), goal):
                    yield Subplan(goal, False, found, end / len(steps), tally[2])
                continue
            for goal in reached:
                for start in dict.fromkeys([0, *cuts[-_EARLIER_STARTS:]]):
                    if (goal[0] in states[start]) == goal[1]:
                        continue
                    if found := self._shortened(states[start], _supporters(steps[start : end + 1]), goal):
                        yield Subplan(goal, goal not in goals, found, end / len(steps))
            cuts += [end + 1] * bool(reached)

    def _tally(self, step: Instance) -> tuple[Fact, Fact, int] | None:
        """If the step counts towards a goal: the new count, that goal, and the argument that counts."""
        for new, at in self._operators.counters[step.operator]:
            fact = step.adds[step.operator.adds.index(new)]
            for goal, value in self._goals:
                if value and goal[: at + 1] + goal[at + 2 :] == fact[: at + 1] + fact[at + 2 :]:
                    return fact, goal, at
        return None

    def _shortened(self, start: State, steps: Sequence[Instance], goal: Literal) -> list[Instance] | None:
        """Moves give way to journeys, and then each step that the goal can do without is dropped."""
        kept = [step for step in steps if step.operator.name not in self._operators.moves]
        if len(kept) > _LONGEST_SLICE:
            return None
        if not kept and self._journey(start, goal[0]) is None:
            kept = [steps[-1]]  # the goal is a side effect of a move, such as a visit
        best, at = self._attempt(start, kept, goal), 0
        while best and at < len(kept):
            if shorter := self._attempt(start, kept[:at] + kept[at + 1 :], goal):
                best, kept = shorter, [s for s in shorter if s.operator not in self._operators.route_of]
            else:
                at += 1
        return best

    def _attempt(self, state: State, steps: Sequence[Instance], goal: Literal) -> list[Instance] | None:
        """The steps that can be done, each after the journeys that it needs, if they reach the goal."""
        done: list[Instance] = []
        for step in steps:
            self._budget.spend(1)
            journeys, there = self._journeys(state, step.needs)
            if found := step if step.applies(there) else self._recounted(step, there):
                done, state = [*done, *journeys, found], found.after(there)
        journeys, state = self._journeys(state, [goal])
        return [*done, *journeys] if (goal[0] in state) == goal[1] else None

    def _journeys(self, state: State, needs: Sequence[Literal]) -> tuple[list[Instance], State]:
        journeys = []
        for fact, value in needs:
            if value and (found := self._journey(state, fact)):
                journeys.append(found[0])
                state = found[1]
        return journeys, state

    def _journey(self, state: State, wanted: Fact) -> tuple[Instance, State] | None:
        """A journey of no steps counts too: a rule should not depend on a vehicle's being there by chance."""
        for route in self._operators.routes:
            (here,), start = route.journey.deletes, route.ends[-2].name
            if here.predicate != wanted[0]:
                continue
            at = here.args.index(start) + 1
            for fact in sorted(f for f in state if f[:at] == wanted[:at] and f[at + 1 :] == wanted[at + 1 :]):
                if (path := self._path(route, state, fact, wanted)) is not None:
                    binding = self._side_binding(route, state, fact)
                    if binding is not None:
                        binding[route.ends[-1].name] = wanted[at]
                        args = tuple(binding[parameter.name] for parameter in route.journey.parameters)
                        for step in path:
                            state = step.after(state)
                        return Instance(route.journey, args), state
        return None

    def _side_binding(self, route: Route, state: State, here: Fact) -> dict[str, str] | None:
        """Objects for the journey's parameters, if the mover can travel at all: if it has a driver, say."""
        journey, end = route.journey, route.ends[-1]
        needs = (journey.needs[0], *route.moves[0].side)
        start = dict(zip(journey.deletes[0].args, here[1:], strict=True))
        key = journey, tuple(start.items())
        if key not in self._instances:
            self._instances[key] = self._solve(journey, needs, start | {end.name: start[route.ends[-2].name]})
        found = next((each for each in self._instances[key] if each.applies(state)), None)
        return dict(zip((p.name for p in journey.parameters), found.args, strict=True)) if found else None

    def _path(self, route: Route, state: State, start: Fact, end: Fact) -> list[Instance] | None:
        paths: dict[Fact, list[Instance]] = {start: []}
        places = [start]
        for here in places:
            if here == end:
                return paths[here]
            self._budget.spend(1)
            for move in route.moves:
                given = dict(zip(position(move).args, here[1:], strict=True))
                for step in self._matching(move.operator, given):
                    there = next(fact for fact in step.adds if fact[0] == here[0])
                    if there not in paths and (there == end or route.along) and step.applies(state, but=here):
                        paths[there] = [*paths[here], step]
                        places.append(there)
        return None

    def _recounted(self, step: Instance, state: State) -> Instance | None:
        """The same step at other values of its counters, as when a lift has fewer passengers."""
        free = {arg for old, new, at in step.operator.shifts for arg in (old.args[at], new.args[at])}
        pairs = zip(step.operator.parameters, step.args, strict=True)
        others = self._matching(step.operator, {p.name: name for p, name in pairs if p.name not in free})
        possible = (other for other in others if other.applies(state))
        return max(possible, key=lambda other: sum(map(str.__eq__, other.args, step.args)), default=None)

    def _matching(self, operator: Operator, given: Mapping[str, str]) -> list[Instance]:
        if (key := (operator, tuple(given.items()))) not in self._instances:
            self._instances[key] = self._solve(operator, operator.needs, given)
        return self._instances[key]

    def _solve(
        self, operator: Operator, needs: Sequence[Formula], given: Mapping[str, str]
    ) -> list[Instance]:
        parameters, of = operator.parameters, self._task.objects.of
        if any(given[p.name] not in of(p.types) for p in parameters if p.name in given):
            return []
        static = And(tuple(part for part in needs if self._operators.fluents.isdisjoint(predicates_in(part))))
        table, unknown = (
            Table(tuple(given), {tuple(given.values()): 1}),
            [p for p in parameters if p.name not in given],
        )
        rows = self._model.solve(static, table, unknown, [p.name for p in parameters]).rows
        self._budget.spend(3 + len(rows))
        return [self._instance(operator, needs, row) for row in sorted(rows)]

    def _ground(self, plan: Sequence[Step]) -> list[Instance]:
        named = self._operators.named
        return [self._instance(named[step.action], named[step.action].needs, step.args) for step in plan]

    def _instance(self, operator: Operator, needs: Sequence[Formula], args: Row) -> Instance:
        binding = dict(zip((parameter.name for parameter in operator.parameters), args, strict=True))
        atoms = ((atom_of(part), part) for part in needs)
        fluents = self._operators.fluents
        return Instance(
            operator,
            args,
            tuple((ground(a, binding), a is part) for a, part in atoms if a and a.predicate in fluents),
            tuple(ground(atom, binding) for atom in operator.adds),
            tuple(ground(atom, binding) for atom in operator.deletes),
        )


def _supporters(steps: Sequence[Instance]) -> list[Instance]:
    """The last step, and those from which a chain of causal links leads to it."""
    kept, needed = [steps[-1]], set(steps[-1].needs)
    for step in reversed(steps[:-1]):
        if not needed.isdisjoint(step.gives):
            needed = needed.difference(step.gives).union(step.needs)
            kept.append(step)
    return kept[::-1]
