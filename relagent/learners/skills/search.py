"""The last resort in a model: complete greedy best-first search, guided by relaxed plans."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from heapq import heappop, heappush
from itertools import count
from math import inf

from relagent.errors import LimitError
from relagent.learners.skills.acting import InModel
from relagent.learners.skills.knowledge import Knowledge
from relagent.learners.skills.program import Goal, goal_of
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
    conjuncts,
    predicates_in,
)
from relagent.pddl.model import Step
from relagent.planning.task import Change, Task, World

_MOST_ROWS = 1_500_000  # to ground the relaxation; past this, unmet goals are counted instead
_UNREACHED = 10_000.0  # not infinite: the relaxation leaves some ways out, and so proves no dead end
_BOOST = 50
_REACHED = "reached:"


def search(
    actor: InModel, goals: Sequence[Goal], others: Sequence[Formula], most_states: float = inf
) -> list[Step] | None:
    """Steps from the actor's state to one with all the goals. None if there is none within so many states."""
    task, fluents = actor.task, actor.task.domain.fluents
    world, here = World(task), task.initial
    estimate = _Relaxation(actor.knowledge, task, actor.model).estimator(goals)
    checks = [*(goal.literal for goal in goals if not goal.wanted), *others]
    wanted = And(tuple(goal.literal for goal in goals if goal.wanted))
    start = frozenset(fact for fact in actor.facts if fact[0] in fluents)
    parents: dict[State, tuple[State, Step] | None] = {}
    order, boost = count(), 0
    # A state is estimated when it is taken, not when it is queued. Helpful steps have a queue of their own.
    queues: list[list[tuple[float, int, State, Step | None, Change | None]]] = [
        [(0, 0, start, None, None)],
        [],
    ]
    best = inf
    while any(queues) and len(parents) < most_states:
        actor.clock.check_time()
        helpful_turn = bool(queues[1]) and (boost > 0 or len(parents) % 2 == 1 or not queues[0])
        boost -= helpful_turn
        _, _, before, step, change = heappop(queues[helpful_turn])
        if (state := change.applied_to(before) if change else before) in parents:
            continue
        parents[state] = (before, step) if step else None
        world.make(Change(tuple(sorted(state - here)), tuple(here - state), 0))
        here = state
        unmet = sum(not world.model.holds(check) for check in checks)
        if not unmet and world.model.holds(wanted):
            return _steps_to(state, parents)
        distance, helpful = estimate(state)
        if (distance := distance + unmet) < best:
            best, boost = distance, _BOOST
        for step in world.applicable():
            entry = distance, next(order), state, step, task.change(task.firings(step, world.model))
            for queue in queues[: 1 + (step in helpful)]:
                heappush(queue, entry)
    return None


def _steps_to(state: State, parents: dict[State, tuple[State, Step] | None]) -> list[Step]:
    steps = []
    while parent := parents[state]:
        state, step = parent
        steps.append(step)
    return steps[::-1]


class _Relaxation:
    """Primitives and concepts as ground operators that only add, and need only their positive literals."""

    def __init__(self, knowledge: Knowledge, task: Task, now: Model) -> None:
        self._knowledge = knowledge
        self._operators: list[tuple[list[Fact], list[Fact], Step | None]] = []
        schemas = list(self._schemas())
        rules = [
            Rule(_reached(add), own, condition) for own, condition, _, adds, _ in schemas for add in adds
        ]
        rules = [self._closed(rule) for rule in rules]
        for name in knowledge.domain.fluents:
            own = tuple(Variable(f"?{n}") for n in range(len(knowledge.domain.predicates[name])))
            atom = Atom(name, tuple(variable.name for variable in own))
            rules.append(Rule(_reached(atom), own, atom))
        model = Model([*knowledge.domain.rules, *rules], now.database, budget=_MOST_ROWS)
        try:
            for variables, condition, needs, adds, action in schemas:
                table = model.solve(condition, unknown=variables)
                for row in sorted(table.rows):
                    binding = dict(zip(table.columns, row, strict=True))
                    needed, added = (
                        [goal_of(atom, binding).fact for atom in atoms] for atoms in (needs, adds)
                    )
                    step = Step(action.predicate, goal_of(action, binding).fact[1:]) if action else None
                    self._operators.append((list(dict.fromkeys(needed)), added, step))
        except LimitError:
            self._operators.clear()
        self._needed_by: dict[Fact, list[int]] = {}
        for number, (needed, _, _) in enumerate(self._operators):
            for fact in needed or [()]:
                self._needed_by.setdefault(fact, []).append(number)

    def _schemas(self) -> Iterator[tuple[tuple[Variable, ...], Formula, list[Atom], list[Atom], Atom | None]]:
        knowledge = self._knowledge
        parts = [
            (p.parameters, conjuncts(p.start), p.effects, p.actions[0][1])
            for p in knowledge.primitives.values()
        ]
        ways = (
            way for name, own in knowledge.ways.items() if name not in knowledge.started_by for way in own
        )
        for variables, conditions, effects, action in (
            *parts,
            *((w.variables, w.parts, (w.head,), None) for w in ways),
        ):
            fixed = [part for part in conditions if all(map(knowledge.is_static, predicates_in(part)))]
            needs = [part for part in conditions if isinstance(part, Atom) and part not in fixed]
            adds = [effect for effect in effects if isinstance(effect, Atom)]
            yield variables, And((*fixed, *map(_reached, needs))), needs, adds, action

    @staticmethod
    def _closed(rule: Rule) -> Rule:
        inner = tuple(variable for variable in rule.variables if variable.name not in rule.head.args)
        return Rule(rule.head, tuple(v for v in rule.variables if v not in inner), Exists(inner, rule.body))

    def estimator(self, goals: Sequence[Goal]) -> Callable[[State], tuple[float, set[Step]]]:
        wanted = [goal.fact for goal in goals if goal.wanted and not self._knowledge.is_static(goal.fact[0])]
        return lambda state: self._relaxed_plan(state, wanted)

    def _relaxed_plan(self, state: State, wanted: list[Fact]) -> tuple[float, set[Step]]:
        """Its length and its steps, with each fact reached by its cheapest operator."""
        operators, open_goals = self._operators, set(wanted) - state
        if not operators:
            return len(open_goals), set()
        costs, source = dict.fromkeys([(), *state], 0), dict[Fact, int]()
        waiting, sums = dict[int, int](), dict[int, int]()
        queue = sorted((0, fact) for fact in costs)
        while queue and open_goals:
            cost, fact = heappop(queue)
            if cost > costs[fact]:
                continue
            open_goals.discard(fact)
            for number in self._needed_by.get(fact, ()):
                needed, added, step = operators[number]
                waiting[number], sums[number] = (
                    waiting.get(number, len(needed)) - 1,
                    sums.get(number, 0) + cost,
                )
                if waiting[number] <= 0:
                    total = sums[number] + (step is not None)
                    for new in added:
                        if total < costs.get(new, inf):
                            costs[new], source[new] = total, number
                            heappush(queue, (total, new))
        used, needs = set(), list(wanted)
        while needs:
            if (supporter := source.get(needs.pop())) is not None and supporter not in used:
                used.add(supporter)
                needs += operators[supporter][0]
        steps = {step for number in used if (step := operators[number][2])}
        return len(steps) + _UNREACHED * len(open_goals), steps


def _reached(atom: Atom) -> Atom:
    return Atom(_REACHED + atom.predicate, atom.args)
