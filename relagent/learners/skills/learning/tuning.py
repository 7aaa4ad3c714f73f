"""Testing the program on the training problems, and changing it where that makes it do better.

Skills are learned one goal at a time, and say nothing of how goals get in each other's way. So the skills
act alone, as hastily as in a large task, with and without a chance to take or an order to keep.
"""

from __future__ import annotations

from collections import Counter, deque
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from itertools import permutations
from typing import NamedTuple, TypeVar

from relagent.agents.beliefs import OPEN, OPEN_NOT
from relagent.learners.skills.model.knowledge import Knowledge
from relagent.learners.skills.model.program import Chance, Goal, Order, SkillProgram
from relagent.logic.formulas import (
    And,
    Atom,
    Fact,
    Formula,
    Not,
    Variable,
    for_some,
    fresh_name,
)
from relagent.pddl.model import Problem, Step

_PROBLEMS = 4  # the latest, on which a change is tested
_TRIES = 4  # of one chance, in one run
_MOST_ORDERS = 24  # tried for one failure
_GAIN = 0.98  # a change that solves no more must shorten the plans to this share


class RehearsalResult(NamedTuple):
    solved: bool
    steps: int
    work: int


Adjustment = Chance | Order
Rehearse = Callable[[Problem], RehearsalResult]
_Item = TypeVar("_Item")
_Result = TypeVar("_Result")


class Tuner:
    """Adds or drops chances and orders. Its caller's `rehearse` runs the skills alone on one problem."""

    def __init__(self, knowledge: Knowledge) -> None:
        self._knowledge = knowledge
        self._problems: deque[Problem] = deque(maxlen=_PROBLEMS)
        self._tries: Counter[Adjustment] = Counter()

    def note(self, problem: Problem) -> None:
        self._problems.appendleft(problem)

    def take_chances(self, detours: Iterable[tuple[Step, Goal]], rehearse: Rehearse) -> None:
        """Generalises each detour, with the goal that it served, to a chance, and keeps those that help."""
        chances = dict.fromkeys(
            self._lifted(*detour) for detour in detours if detour[0].action in self._knowledge.primitives
        )
        for chance in chances:
            if chance not in self._knowledge.program.chances and self._tries[chance] < _TRIES:
                self._tries[chance] += 1
                self._adopt_best([chance], rehearse)

    def mend(self, goals: list[Goal], rehearse: Rehearse) -> bool:
        """Looks for one change that lets the skills solve the latest problem. Tells if it made one."""
        program = self._knowledge.program
        orders = [order for order in self._orders(goals) if order not in program.orders][:_MOST_ORDERS]
        changes: list[Adjustment] = [*program.chances, *program.orders, *orders]
        helpful = [c for c in changes if self._toggled(c, lambda: rehearse(self._problems[0]).solved)]
        return self._adopt_best(helpful, rehearse)

    def _adopt_best(self, changes: list[Adjustment], rehearse: Rehearse) -> bool:
        if not changes:
            return False
        before = list(map(rehearse, self._problems))
        gains = {
            c: _gain(before, self._toggled(c, lambda: list(map(rehearse, self._problems)))) for c in changes
        }
        best = max(gains, key=gains.__getitem__)
        if is_better := gains[best] > (0, 1 - _GAIN):
            _toggle(self._knowledge.program, best)
        return is_better

    def _toggled(self, change: Adjustment, test: Callable[[], _Result]) -> _Result:
        program = self._knowledge.program
        chances, orders = program.chances, program.orders
        _toggle(program, change)
        try:
            return test()
        finally:
            program.chances, program.orders = chances, orders

    def _lifted(self, step: Step, goal: Goal) -> Chance:
        call = self._knowledge.primitives[step.action].call
        names, others = dict(zip(step.args, call.args, strict=False)), list[Variable]()
        for name, parameter in zip(
            goal.fact[1:], self._knowledge.domain.predicates[goal.fact[0]], strict=True
        ):
            if name not in names:
                names[name] = fresh_name(parameter.name, [*call.args, *names.values()])
                others.append(replace(parameter, name=names[name]))
        asked: Formula = Atom(
            (OPEN if goal.wanted else OPEN_NOT) + goal.fact[0], tuple(map(names.__getitem__, goal.fact[1:]))
        )
        return Chance(call, for_some(others, asked))

    def _orders(self, goals: list[Goal]) -> list[Order]:
        """Candidate orders, commonest first: by a static fact that links two goals, or that marks some."""
        naming: dict[str, list[tuple[Goal, int]]] = {}
        for goal in goals:
            for place, name in enumerate(goal.fact[1:]):
                naming.setdefault(name, []).append((goal, place))
        found: Counter[Order] = Counter()
        for fact in self._problems[0].init:
            if self._knowledge.is_fixed(fact[0]):
                found.update(set(_orders_by(fact, naming)))
        return sorted(found, key=lambda order: (-found[order], str(order)))


def _orders_by(fact: Fact, naming: dict[str, list[tuple[Goal, int]]]) -> Iterator[Order]:
    def pattern(goal: Goal, letter: str) -> Goal:
        return Goal((goal.fact[0], *(f"?{letter}{n}" for n, _ in enumerate(goal.fact[1:], 1))), goal.wanted)

    def about(terms: dict[int, str]) -> Formula:
        args = tuple(terms.get(at, f"?z{at + 1}") for at in range(len(fact) - 1))
        others = tuple(Variable(arg) for arg in args if arg.startswith("?z"))
        return for_some(others, Atom(fact[0], args))

    uses = [
        (at, goal, place + 1) for at, name in enumerate(fact[1:]) for goal, place in naming.get(name, ())[:3]
    ]
    for (at, first, place), (other_at, second, other_place) in permutations(uses, 2):
        if at != other_at and first != second:
            link = about({at: f"?x{place}", other_at: f"?y{other_place}"})
            yield Order(pattern(first, "x").literal, pattern(second, "y").literal, link)
    for at, goal, place in uses if len(fact) == 2 else ():
        mark, lack = about({at: f"?x{place}"}), Not(about({at: f"?y{place}"}))
        yield Order(pattern(goal, "x").literal, pattern(goal, "y").literal, And((mark, lack)))


def _toggle(program: SkillProgram, change: Adjustment) -> None:
    """Adds it, or takes it out if it is there."""
    if isinstance(change, Chance):
        program.chances = _with_or_without(program.chances, change)
    else:
        program.orders = _with_or_without(program.orders, change)


def _with_or_without(items: list[_Item], item: _Item) -> list[_Item]:
    return [other for other in items if other != item] if item in items else [*items, item]


def _gain(before: list[RehearsalResult], after: list[RehearsalResult]) -> tuple[int, float]:
    """The problems won, and the share of steps saved on those that both solve."""
    both = [
        (old.steps, new.steps) for old, new in zip(before, after, strict=True) if old.solved and new.solved
    ]
    saved = 1 - sum(new for _, new in both) / (sum(old for old, _ in both) or 1) if both else 0.0
    return sum(new.solved for new in after) - sum(old.solved for old in before), saved
