"""What the subplans seen so far come to: for each, the chain of its stages."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from typing import TypeAlias

from relagent.budget import Budget
from relagent.learners.imitation.regression.guards import Guard
from relagent.learners.imitation.regression.rollouts import Library
from relagent.learners.imitation.regression.stages import Purpose, stages
from relagent.learners.imitation.regression.subplans import Subplan

Chain: TypeAlias = tuple[int, ...]  # the library's numbers of its stages, the last step first


class Chains:
    def __init__(self, library: Library, budget: Budget, guards: Sequence[Guard] = ()) -> None:
        self.subplans: dict[Chain, Subplan] = {}  # the first that gave each
        self.seen: Counter[int] = Counter()
        self.to_go: dict[int, int] = {}  # the fewest steps after each stage
        self.times: dict[Purpose, list[float]] = {}  # how far into their plans its subplans ended
        self._library, self._budget, self._guards = library, budget, guards
        self._counts: Counter[Chain] = Counter()

    def add(self, subplan: Subplan, count: int = 1) -> Chain:
        self._budget.spend(5 * len(subplan.steps))
        own = list(stages(self._library.operators, subplan, self._guards))
        chain = tuple(map(self._library.number, own))
        self.subplans.setdefault(chain, subplan)
        self._counts[chain] += count
        self.seen.update(chain * count)
        for to_go, (number, stage) in enumerate(zip(chain, own, strict=True)):
            self.to_go[number] = min(to_go, self.to_go.get(number, to_go))
            self.times.setdefault(stage.purpose, []).append(subplan.time)
        return chain

    def guarded(self, guard: Guard) -> Chains:
        """With one more condition on an action, which is regressed into every stage that leads to it."""
        chains = Chains(self._library, self._budget, (*self._guards, guard))
        for chain, subplan in self.subplans.items():
            chains.add(subplan, self._counts[chain])
        return chains
