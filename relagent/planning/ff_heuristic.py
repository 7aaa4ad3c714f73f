"""The FF heuristic (Hoffmann and Nebel 2001): the length of a plan for the delete relaxation.

The relaxed planning graph is built a layer at a time, in array operations. Of the effects that first give a
literal, the one with the least additive cost supports it.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import chain
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from relagent.budget import Budget
from relagent.planning.grounding import TRUE_LITERAL, GroundTask, Literals

Truth: TypeAlias = NDArray[np.bool_]  # of each literal
Numbers: TypeAlias = NDArray[np.intp]

_UNMET = 1 << 40  # a rule's account holds this for each literal that it waits for, plus the others' costs
_DEAREST = 1 << 20  # additive costs grow exponentially with depth
_LOOKS_IN_A_UNIT = 2500  # of work


class Lists:
    """Lists of numbers in one array, so that many of them are joined in one operation."""

    def __init__(self, sizes: Numbers, items: Numbers) -> None:
        self.sizes, self.items, self._ends = sizes, items, np.cumsum(sizes)

    @classmethod
    def of(cls, lists: Sequence[Sequence[int]]) -> Lists:
        return cls(np.fromiter(map(len, lists), np.intp), np.fromiter(chain.from_iterable(lists), np.intp))

    def inverse(self, count: int) -> Lists:
        """For each number below `count`, the lists that hold it."""
        owners = np.repeat(np.arange(len(self.sizes)), self.sizes)
        return Lists(np.bincount(self.items, minlength=count), owners[np.argsort(self.items, kind="stable")])

    def joined(self, chosen: Numbers) -> tuple[Numbers, Numbers]:
        """The items of the chosen lists, and the size of each list."""
        sizes = self.sizes[chosen]
        places = (self._ends[chosen] - sizes.cumsum()).repeat(sizes)
        places += np.arange(len(places))
        return self.items[places], sizes


class HornRules:
    """Rule n gives the literals `heads[n]` once all of `bodies[n]` hold."""

    def __init__(self, bodies: Sequence[Literals], heads: Sequence[Literals], literals: int) -> None:
        needs = Lists.of([body or (TRUE_LITERAL,) for body in bodies])
        self._users, self._heads = needs.inverse(literals), Lists.of(heads)
        self._accounts = needs.sizes * _UNMET

    def layers(self, truth: Truth, budget: Budget) -> Iterator[tuple[Numbers, Numbers]]:
        """Makes `truth` grow to its fixed point. Gives the new literals of each round, and their rules."""
        accounts, best = self._accounts.copy(), np.full(len(truth), _UNMET << 20)
        new, count = truth.nonzero()[0], len(self._accounts)
        costs = np.zeros(len(new), np.intp)
        while len(new):
            users, sizes = self._users.joined(new)
            np.add.at(accounts, users, (costs - _UNMET).repeat(sizes))
            fired = users[accounts[users] < _UNMET]
            heads, sizes = self._heads.joined(fired)
            np.minimum.at(best, heads, (np.minimum(accounts[fired], _DEAREST) * count + fired).repeat(sizes))
            new = ((best < _UNMET << 20) & ~truth).nonzero()[0]
            truth[new] = True
            costs, rules = np.divmod(best[new], count)
            costs += 1
            budget.spend(1 + (len(users) + len(heads)) // _LOOKS_IN_A_UNIT)
            yield new, rules


class FFHeuristic:
    """A derived proposition is taken to be false whenever that is needed."""

    def __init__(self, task: GroundTask) -> None:
        effects = [(n, operator, e) for n, operator in enumerate(task.operators) for e in operator.effects]
        self._bodies = [
            tuple(dict.fromkeys(operator.precondition + e.condition))
            if e.condition
            else operator.precondition
            for _, operator, e in effects
        ] + [axiom.body for axiom in task.axioms]
        tested = {*chain.from_iterable(self._bodies), *chain.from_iterable(task.goals.values())}
        heads = [tuple(filter(tested.__contains__, effect.literals)) for *_, effect in effects]
        self._rules = HornRules(self._bodies, heads + [(a.head,) for a in task.axioms], 2 * task.size)
        self._operators, self._basic = [number for number, *_ in effects], task.basic

    def relaxed_plan(self, truth: Truth, goal: Numbers, budget: Budget) -> dict[int, int] | None:
        """Its operators, the earliest first, each with a literal that it is there for. None at a dead end."""
        truth = truth.copy()
        truth[2 * self._basic + 1 :: 2] = True
        needed: list[int] = goal[~truth[goal]].tolist()
        supporters, depths = np.full(len(truth), -1), np.zeros(len(truth), np.intp)
        for depth, (new, rules) in enumerate(self._rules.layers(truth, budget) if needed else ()):
            supporters[new], depths[new] = rules, depth
            if truth[goal].all():
                break
        if not truth[goal].all():
            return None
        used, seen, supporter = [], set(needed), supporters.item
        for literal in needed:
            if (rule := supporter(literal)) >= 0:
                if rule < len(self._operators):
                    used.append((depths.item(literal), self._operators[rule], literal))
                for need in self._bodies[rule]:
                    if need not in seen:
                        seen.add(need)
                        needed.append(need)
        budget.spend(len(needed) // 50)
        return {operator: literal for _, operator, literal in sorted(used)}
