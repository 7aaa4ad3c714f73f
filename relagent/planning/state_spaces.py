"""What a search moves through. A state is an integer with a bit for each proposition."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Mapping, Sequence
from functools import cache, cached_property
from types import MappingProxyType
from typing import NamedTuple

import numpy as np

from relagent.budget import Budget
from relagent.errors import LimitError
from relagent.logic.formulas import Fact, Formula, State
from relagent.logic.relations import bits
from relagent.pddl.model import Step
from relagent.planning.ff_heuristic import FFHeuristic, HornRules, Lists, Numbers, Truth
from relagent.planning.grounding import TRUE_LITERAL, GroundTask
from relagent.planning.task import Change, Task, World


class Expansion(NamedTuple):
    unmet: int  # parts of the goal
    distance: int
    applicable: Sequence[int] = ()
    relaxed_plan: Mapping[int, int] = MappingProxyType(
        {}
    )  # its operators, each with a literal that it is for


class Masks(NamedTuple):
    """Literals as the bits of a state."""

    true: int
    false: int

    @classmethod
    def of(cls, literals: Iterable[int]) -> Masks:
        masks = [0, 0]
        for literal in literals:
            masks[literal & 1] |= 1 << (literal >> 1)
        return cls(*masks)


class GroundSpace:
    def __init__(self, task: GroundTask, budget: Budget) -> None:
        self.task, self.budget, self._heuristic = task, budget, FFHeuristic(task)
        self.masks = cache(self._masks)
        strata = (
            [a for a in task.axioms if a.stratum == n] for n in sorted({a.stratum for a in task.axioms})
        )
        self._strata = [
            HornRules([a.body for a in axioms], [(a.head,) for a in axioms], 2 * task.size)
            for axioms in strata
        ]
        self._needs = Lists.of([operator.precondition or (TRUE_LITERAL,) for operator in task.operators])
        self._starts = self._needs.sizes.cumsum() - self._needs.sizes
        self._goals: tuple[Sequence[Formula], Numbers] | None = None

    @cached_property
    def alike(self) -> list[list[int]]:
        """For each operator, those that add the same facts."""
        groups: dict[tuple[int, ...], list[int]] = {}
        found = []
        for number, operator in enumerate(self.task.operators):
            adds = tuple(n for effect in operator.effects for n in effect.literals if not n & 1)
            found.append(groups.setdefault(adds, []))
            found[-1].append(number)
        return found

    def state_of(self, facts: State) -> int:
        return self._closed(Masks.of(self.task.literal_of[fact] for fact in facts).true)

    def literals(self, goal: Sequence[Formula]) -> list[int]:
        return sorted({literal for part in goal for literal in self.task.goals[part]})

    def step(self, operator: int) -> Step:
        return self.task.operators[operator].step

    def allows(self, state: int, operator: int) -> bool:
        true, false = self.masks(operator)[0]
        return state & true == true and not state & false

    def applicable(self, state: int) -> list[int]:
        self.budget.spend(1 + len(self._starts) // 3000)
        met = self._truth(state)[self._needs.items]
        found: list[int] = np.logical_and.reduceat(met, self._starts).nonzero()[0].tolist()
        return found

    def successor(self, state: int, operator: int) -> int:
        adds = deletes = 0
        for (true, false), (own_adds, own_deletes) in self.masks(operator)[1]:
            if state & true == true and not state & false:
                adds, deletes = adds | own_adds, deletes | own_deletes
        return self._closed(state & ~deletes | adds)

    def expand(self, state: int, goal: Sequence[Formula]) -> Expansion | None:
        """None at a dead end."""
        if self._goals is None or self._goals[0] is not goal:
            self._goals = goal, np.array(self.literals(goal), np.intp)
        truth, literals = self._truth(state), self._goals[1]
        if not (unmet := len(literals) - int(truth[literals].sum())):
            return Expansion(0, 0)
        if (plan := self._heuristic.relaxed_plan(truth, literals, self.budget)) is None:
            return None
        # The relaxation does not see what it takes to make a derived goal false.
        unseen = int((~truth[literals] & (literals >= 2 * self.task.basic) & (literals & 1 == 1)).sum())
        return Expansion(unmet, len(plan) + unseen, self.applicable(state), plan)

    def _masks(self, number: int) -> tuple[Masks, list[tuple[Masks, Masks]]]:
        _, precondition, effects = self.task.operators[number]
        return Masks.of(precondition), [(Masks.of(e.condition), Masks.of(e.literals)) for e in effects]

    def _truth(self, state: int) -> Truth:
        packed = np.frombuffer(state.to_bytes(self.task.size // 8 + 1, "little"), np.uint8)
        truth = np.unpackbits(packed, count=self.task.size, bitorder="little").view(np.bool_).repeat(2)
        truth[1::2] ^= True
        return truth

    def _closed(self, state: int) -> int:
        """With the derived propositions that follow from its basic ones."""
        if not self._strata:
            return state
        truth = self._truth(state & (1 << self.task.basic) - 1)
        for rules in self._strata:
            for _ in rules.layers(truth, self.budget):
                pass
            truth[1::2] = ~truth[::2]
        return int.from_bytes(np.packbits(truth[::2], bitorder="little").tobytes(), "little")


class LiftedSpace:
    """For a task that is too large to ground. The distance is the number of unmet goals."""

    def __init__(self, task: Task, budget: Budget) -> None:
        self.budget, self._world = budget, World(task)
        self._facts: list[Fact] = []
        self._bits: dict[Fact, int] = {}
        self._steps: list[Step] = []
        self._here = self.state_of(task.initial)

    def state_of(self, facts: Collection[Fact]) -> int:
        new = sorted(fact for fact in facts if fact not in self._bits)
        self._bits.update((fact, number) for number, fact in enumerate(new, len(self._facts)))
        self._facts += new
        return sum(1 << self._bits[fact] for fact in facts)

    def step(self, operator: int) -> Step:
        return self._steps[operator]

    def successor(self, state: int, operator: int) -> int:
        self._go_to(state)
        change = self._world.apply(self._steps[operator])
        self._here = state & ~self.state_of(change.deletes) | self.state_of(change.adds)
        return self._here

    def expand(self, state: int, goal: Sequence[Formula]) -> Expansion | None:
        self._go_to(state)
        unmet, before = sum(not self._world.model.holds(part) for part in goal), len(self._steps)
        self._steps += self._world.applicable() if unmet else ()
        self.budget.spend(1 + len(goal) // 4 + (len(self._steps) - before) // 10)
        return Expansion(unmet, unmet, range(before, len(self._steps)))

    def _go_to(self, state: int) -> None:
        adds, deletes = (
            tuple(self._facts[n] for n in bits(m)) for m in (state & ~self._here, self._here & ~state)
        )
        self._world.make(Change(adds, deletes, 0))
        self._here = state


StateSpace = GroundSpace | LiftedSpace


def state_space(task: Task, start: State, goals: Iterable[Formula], budget: Budget) -> StateSpace:
    """For searches from `start` or a later state, to any of the goals."""
    try:
        return GroundSpace(GroundTask(task, start, goals, budget), budget)
    except LimitError:
        return LiftedSpace(task, budget)
