"""Where two domains differ along one tree of plans, in what a plan can show."""

from __future__ import annotations

from collections.abc import Container, Iterable, Iterator
from enum import IntEnum
from typing import NamedTuple, TypeAlias

from relagent.learners.repair.evidence.runs import Runs
from relagent.logic.evaluator import Model
from relagent.logic.formulas import Formula, predicates_in
from relagent.logic.relations import Row, Rows, bits, differing
from relagent.pddl.model import Step
from relagent.planning.task import Task


class Aspect(IntEnum):
    """What is compared in a state."""

    STEP = 0  # whether a step is applicable
    GOAL = 1  # whether the problem's goal holds
    ATOM = 2  # whether an atom holds that some goal could ask for
    HIDDEN = 3  # whether a derived atom holds that no goal tests; no plan shows this


Behaviour: TypeAlias = dict[tuple[Aspect, str], Rows]


class Difference(NamedTuple):
    """In a state, the first domain says `holds` of a step, an atom or the goal, and the other disagrees."""

    state: int
    aspect: Aspect
    name: str
    args: Row
    holds: bool


def behaviour(
    task: Task,
    model: Model,
    asked: Iterable[str],
    hidden: Iterable[str] = (),
    changed: Container[str] | None = None,
) -> Behaviour:
    """In the model's states. If predicates are `changed`, only what tests one of them is looked at."""

    def matters(formula: Formula) -> bool:
        return changed is None or any(name in changed for name in predicates_in(formula))

    found: Behaviour = {}
    for action in (action for action in task.domain.actions.values() if matters(action.precondition)):
        found[Aspect.STEP, action.name] = model.solve(action.precondition, unknown=action.parameters).rows
    if matters(task.problem.goal):
        found[Aspect.GOAL, ""] = model.solve(task.problem.goal).rows
    for aspect, names in ((Aspect.ATOM, asked), (Aspect.HIDDEN, hidden)):
        found |= {(aspect, name): model.facts(name) for name in names if changed is None or name in changed}
    return found


class Contrast:
    """Of a second behaviour with a first, on the plans of the first. What the second leaves out is the same.

    `refused` has the states that the second cannot reach by those plans. `lost` has those where it lacks an
    atom that a goal could ask for.
    """

    def __init__(self, runs: Runs, first: Behaviour, second: Behaviour) -> None:
        self._runs, self._first = runs, first
        self.masks = {
            (*key, args): mask
            for key, rows in second.items()
            for args, mask in differing(first.get(key, {}), rows).items()
        }
        self.refused = self.lost = 0
        for (aspect, name, args), mask in self.masks.items():
            missing = mask & first.get((aspect, name), {}).get(args, 0)
            self.lost |= missing if aspect is Aspect.ATOM else 0
            for state in bits(missing if aspect is Aspect.STEP else 0):
                if after := runs.next.get((state, Step(name, args))):
                    self.refused |= runs.later[after]

    def shows(self, difference: Difference) -> bool:
        """Whether the plan that asks about the difference tells these two behaviours apart."""
        state, aspect, name, args, _ = difference
        if self.refused >> state & 1:
            return True
        return bool(self.masks.get((aspect, name, args), 0) >> state & 1)

    def differences(self) -> Iterator[Difference]:
        """For each step or atom on which they differ, the state that the fewest steps lead to."""
        for (aspect, name, args), mask in sorted(self.masks.items()):
            if reached := mask & ~self.refused:
                state = next(state for layer in self._runs.layers for state in bits(layer & reached))
                holds = self._first.get((aspect, name), {}).get(args, 0) >> state & 1
                yield Difference(state, aspect, name, args, bool(holds))
