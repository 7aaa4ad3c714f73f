"""The FF heuristic (Hoffmann and Nebel 2001): the length of a plan for the delete relaxation."""

from __future__ import annotations

from collections.abc import Sequence
from heapq import heappop, heappush
from math import inf

from relagent.budget import Budget
from relagent.logic.formulas import Fact, State
from relagent.pddl.model import Step
from relagent.planning.delete_relaxation import RelaxedOperator

_UNREACHED = 10_000.0  # not infinite: the relaxation leaves some ways out, and so proves no dead end
_ALWAYS: Fact = ()  # stands in for the needs of an operator that has none
_FEW = 20  # operators, which are looked at in one unit of work


class FFHeuristic:
    """With no operators, it counts the goals that do not hold."""

    def __init__(self, operators: Sequence[RelaxedOperator], goals: Sequence[Fact], budget: Budget) -> None:
        self._operators, self._goals, self._budget = operators, goals, budget
        self._needed_by: dict[Fact, list[int]] = {}
        for number, operator in enumerate(operators):
            budget.spend()
            for fact in operator.needs or [_ALWAYS]:
                self._needed_by.setdefault(fact, []).append(number)

    def estimate(self, state: State) -> tuple[float, set[Step]]:
        """The length of a relaxed plan, and its steps, which are the preferred operators."""
        operators, open_goals = self._operators, set(self._goals) - state
        if not operators:
            return len(open_goals), set()
        supporters = self._best_supporters(state, open_goals)
        used, needs = set(), list(self._goals)
        while needs:
            if (supporter := supporters.get(needs.pop())) is not None and supporter not in used:
                used.add(supporter)
                needs += operators[supporter].needs
        steps = {step for number in used if (step := operators[number].step)}
        return len(steps) + _UNREACHED * len(open_goals), steps

    def _best_supporters(self, state: State, open_goals: set[Fact]) -> dict[Fact, int]:
        """The operator that gives each fact its least additive cost. Goals reached leave `open_goals`."""
        operators = self._operators
        costs, supporters = dict.fromkeys([_ALWAYS, *state], 0), dict[Fact, int]()
        waiting, sums = dict[int, int](), dict[int, int]()
        queue = sorted((0, fact) for fact in costs)
        while queue and open_goals:
            cost, fact = heappop(queue)
            if cost > costs[fact]:
                continue
            open_goals.discard(fact)
            if len(needing := self._needed_by.get(fact, ())) > _FEW:
                self._budget.spend()
            for number in needing:
                operator = operators[number]
                waiting[number] = waiting.get(number, len(operator.needs)) - 1
                sums[number] = sums.get(number, 0) + cost
                if waiting[number] > 0:
                    continue
                total = sums[number] + (operator.step is not None)
                for new in operator.adds:
                    if total < costs.get(new, inf):
                        costs[new], supporters[new] = total, number
                        heappush(queue, (total, new))
        self._budget.spend(len(waiting) // _FEW)
        return supporters
