"""The heuristic of the complete search: the length of a plan in which nothing is ever undone."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from heapq import heappop, heappush
from math import inf
from typing import NamedTuple

from relagent.errors import LimitError
from relagent.learners.skills.model.knowledge import Knowledge
from relagent.learners.skills.model.program import Binding, Goal, goal_of
from relagent.logic.evaluator import Model
from relagent.logic.formulas import (
    And,
    Atom,
    Exists,
    Fact,
    Formula,
    Rule,
    State,
    Variable,
    atom_over,
    conjuncts,
)
from relagent.pddl.model import Step

_MOST_ROWS = 1_500_000  # to ground the relaxation; past this, unmet goals are counted instead
_UNREACHED = 10_000.0  # not infinite: the relaxation leaves some ways out, and so proves no dead end
_REACHED = "reached:"
_ALWAYS: Fact = ()  # stands in for the needs of an operator that has none


class _Operator(NamedTuple):
    needs: list[Fact]
    adds: list[Fact]
    step: Step | None  # None for a concept, which costs nothing


class _Schema(NamedTuple):
    """`condition` holds of the instances that can ever apply."""

    variables: tuple[Variable, ...]
    condition: Formula
    needs: list[Atom]
    adds: list[Atom]
    action: Atom | None

    def instance(self, binding: Binding) -> _Operator:
        needs = dict.fromkeys(goal_of(atom, binding).fact for atom in self.needs)
        adds = [goal_of(atom, binding).fact for atom in self.adds]
        step = Step(self.action.predicate, goal_of(self.action, binding).fact[1:]) if self.action else None
        return _Operator(list(needs), adds, step)


class Relaxation:
    """Primitives and concepts as ground operators that only add, and need only their positive literals."""

    def __init__(self, knowledge: Knowledge, now: Model, goals: Sequence[Goal]) -> None:
        self._wanted = [goal.fact for goal in goals if goal.wanted and not knowledge.is_static(goal.fact[0])]
        self._operators = _reachable_operators(knowledge, now)
        self._needed_by: dict[Fact, list[int]] = {}
        for number, operator in enumerate(self._operators):
            for fact in operator.needs or [_ALWAYS]:
                self._needed_by.setdefault(fact, []).append(number)

    def estimate(self, state: State) -> tuple[float, set[Step]]:
        """The length of a relaxed plan, and its steps."""
        operators, open_goals = self._operators, set(self._wanted) - state
        if not operators:
            return len(open_goals), set()
        source = self._cheapest_sources(state, open_goals)
        used, needs = set(), list(self._wanted)
        while needs:
            if (supporter := source.get(needs.pop())) is not None and supporter not in used:
                used.add(supporter)
                needs += operators[supporter].needs
        steps = {step for number in used if (step := operators[number].step)}
        return len(steps) + _UNREACHED * len(open_goals), steps

    def _cheapest_sources(self, state: State, open_goals: set[Fact]) -> dict[Fact, int]:
        """The operator that reaches each fact most cheaply. What is reached is taken out of `open_goals`."""
        operators = self._operators
        costs, source = dict.fromkeys([_ALWAYS, *state], 0), dict[Fact, int]()
        waiting, sums = dict[int, int](), dict[int, int]()
        queue = sorted((0, fact) for fact in costs)
        while queue and open_goals:
            cost, fact = heappop(queue)
            if cost > costs[fact]:
                continue
            open_goals.discard(fact)
            for number in self._needed_by.get(fact, ()):
                operator = operators[number]
                waiting[number] = waiting.get(number, len(operator.needs)) - 1
                sums[number] = sums.get(number, 0) + cost
                if waiting[number] > 0:
                    continue
                total = sums[number] + (operator.step is not None)
                for new in operator.adds:
                    if total < costs.get(new, inf):
                        costs[new], source[new] = total, number
                        heappush(queue, (total, new))
        return source


def _reachable_operators(knowledge: Knowledge, now: Model) -> list[_Operator]:
    """The evaluator derives what can be reached from now on. There are none if that is too much."""
    schemas, domain = list(_schemas(knowledge)), knowledge.domain
    rules = [_reaching(add, schema) for schema in schemas for add in schema.adds]
    for name in domain.fluents:
        own = tuple(Variable(f"?{n}") for n in range(len(domain.predicates[name])))
        atom = atom_over(name, own)
        rules.append(Rule(_reached(atom), own, atom))
    model, operators = Model([*domain.rules, *rules], now.database, budget=_MOST_ROWS), list[_Operator]()
    try:
        for schema in schemas:
            table = model.solve(schema.condition, unknown=schema.variables)
            bindings = (dict(zip(table.columns, row, strict=True)) for row in sorted(table.rows))
            operators += map(schema.instance, bindings)
    except LimitError:
        return []
    return operators


def _schemas(knowledge: Knowledge) -> Iterator[_Schema]:
    def schema(
        variables: tuple[Variable, ...],
        parts: Sequence[Formula],
        effects: Sequence[Formula],
        action: Atom | None,
    ) -> _Schema:
        fixed = list(filter(knowledge.is_lasting, parts))
        needs = [part for part in parts if isinstance(part, Atom) and part not in fixed]
        adds = [effect for effect in effects if isinstance(effect, Atom)]
        return _Schema(variables, And((*fixed, *map(_reached, needs))), needs, adds, action)

    for primitive in knowledge.primitives.values():
        _, action = primitive.actions[0]
        yield schema(primitive.parameters, conjuncts(primitive.start), primitive.effects, action)
    for name, ways in knowledge.ways.items():
        if name not in knowledge.started_by:
            yield from (schema(way.variables, way.parts, [way.head], None) for way in ways)


def _reaching(add: Atom, schema: _Schema) -> Rule:
    own = tuple(variable for variable in schema.variables if variable.name in add.args)
    inner = tuple(variable for variable in schema.variables if variable not in own)
    return Rule(_reached(add), own, Exists(inner, schema.condition))


def _reached(atom: Atom) -> Atom:
    return Atom(_REACHED + atom.predicate, atom.args)
