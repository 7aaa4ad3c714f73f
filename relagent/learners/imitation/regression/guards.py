"""Conditions that the teacher always kept to in taking an action, and that runs which failed did not.

Most are accidents of small problems, so each is only a suspect until the runs do better with it.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import accumulate, pairwise
from typing import NamedTuple

from relagent.budget import Budget
from relagent.learners.imitation.observations import Observation
from relagent.learners.imitation.regression.operators import Operators
from relagent.learners.imitation.tolerant.examples import TeacherChoices
from relagent.learners.imitation.tolerant.refinements import Refiner
from relagent.logic.formulas import Atom, Formula, for_some, size
from relagent.pddl.model import Step
from relagent.planning.replay import states_along
from relagent.planning.task import Task

Run = tuple[Task, Sequence[Step]]

_ROWS_IN_A_UNIT = 30  # of work


class Guard(NamedTuple):
    action: str
    condition: Formula  # on the action's parameters


def suspects(
    operators: Operators, shown: Sequence[Run], failed: Sequence[Run], budget: Budget
) -> list[Guard]:
    """First those that the most failures broke, and of these the ones that forbid the fewest steps."""
    episodes = [list(_observed(*run)) for run in (*shown, *failed)]
    examples = TeacherChoices(operators.domain, episodes)
    ends = list(accumulate(map(len, episodes), initial=0))[len(shown) :]
    teacher, runs = (1 << ends[0]) - 1, [(1 << end) - (1 << start) for start, end in pairwise(ends)]
    refiner, ranks = Refiner(examples), {}
    for root in (refiner.root(name) for name in operators.named if name not in operators.moves):
        taken, before = root.proposals.anywhere(), examples.model.work
        for child in refiner.children(root) if taken & teacher else ():
            if (broken := taken & ~child.proposals.anywhere()) and not broken & teacher:
                condition = for_some(child.variables[len(root.variables) :], child.literals[0])
                blamed = sum(bool(broken & run) for run in runs)
                rank = -blamed, broken.bit_count(), size(condition), not isinstance(condition, Atom)
                ranks[Guard(root.action.predicate, condition)] = rank
        budget.spend((examples.model.work - before) // _ROWS_IN_A_UNIT)
    return sorted(ranks, key=ranks.__getitem__)


def _observed(task: Task, steps: Sequence[Step]) -> Iterator[Observation]:
    problem, static = replace(task.problem), frozenset(task.problem.init) - task.initial
    for state, step in zip(states_along(task, steps), steps, strict=False):
        yield Observation(problem, state | static, step, (step,))
