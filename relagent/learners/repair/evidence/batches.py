"""The constraints of all plans, packed so that a few queries test a candidate on a whole problem."""

from __future__ import annotations

from collections import Counter
from collections.abc import Hashable, Iterable, Iterator, Sequence
from functools import cached_property
from math import ceil

from relagent.learners.repair.evidence.constraints import (
    Check,
    Condition,
    Conditions,
    Constraint,
    Moment,
    Truth,
    answers,
    queries,
)
from relagent.learners.repair.evidence.plans import PlanEvidence, plan_evidence
from relagent.learners.repair.evidence.runs import Runs
from relagent.learners.repair.job import Job
from relagent.learners.repair.roles import Roles
from relagent.logic.compiler import Compiler
from relagent.logic.evaluator import Model
from relagent.logic.formulas import signed_atoms
from relagent.logic.program import Program
from relagent.pddl.model import Attempt, Problem
from relagent.planning.replay import proper_steps
from relagent.planning.task import Task

_PLANS_IN_A_BATCH = 16  # more would widen every mask, and time would grow faster than the number of plans
_SMALLEST_SORT = 10  # added to the size of each sort, or a lone constraint would outweigh all others


class Batch:
    """Some plans of one problem."""

    def __init__(
        self, task: Task, conditions: Conditions, plans: Sequence[tuple[Attempt, bool]], first_goal: bool
    ) -> None:
        self.task, self.conditions = task, conditions
        steps = [proper_steps(task, attempt.plan.steps) for attempt, _ in plans]
        self.runs = Runs(task, conditions, steps)
        self.plan_evidence = plan_evidence(self.runs, conditions, plans, first_goal)
        constraints = [constraint for evidence in self.plan_evidence for constraint in evidence.constraints]
        self._asked = queries(constraints, is_open=True)
        self._required = queries(
            (constraint for constraint in constraints if constraint.passes), is_open=True
        )
        self._refused: dict[tuple[Check, ...], int] = {}  # conjunctions, with the states where they must fail
        self._scattered: dict[tuple[Moment, ...], None] = {}  # must fail at one of several points
        for constraint in (constraint for constraint in constraints if not constraint.passes):
            if len(constraint.points) == 1:
                state, checks = constraint.points[0]
                self._refused[checks] = self._refused.get(checks, 0) | 1 << state
            else:
                self._scattered[constraint.points] = None
        self.weights: list[float] = []  # of each violation, in the order of `violations`
        # About what a trial costs. It is a divisor, so it is above zero even if `:init` is empty.
        self.size = max(len(task.problem.init), 1) * (1 + self.runs.state_count / 200)

    @cached_property
    def sorts(self) -> list[tuple[Hashable, int]]:
        """In the order of `violations`: what sort of constraints each mask stands for, and how many."""
        found = []
        for condition, rows in self._required.items():
            found += [(_sort([condition], True), mask.bit_count()) for mask in rows.values()]
        for checks, mask in self._refused.items():
            found.append((_sort((condition for condition, _ in checks), False), mask.bit_count()))
        for points in self._scattered:
            found.append((_sort((condition for _, checks in points for condition, _ in checks), False), 1))
        return found

    def violations(self, model: Model, lanes: int = 1) -> list[int]:
        """For each group of constraints, the states in which the model violates one.

        The model may hold several copies of the states side by side; `lanes` has the first bit of each.
        """
        asked = self._asked
        if lanes != 1:
            asked = {c: {args: mask * lanes for args, mask in rows.items()} for c, rows in asked.items()}
        truth = answers(model, asked)
        found = []
        for condition, rows in self._required.items():
            holds = truth[condition].get
            found += [(wide := mask * lanes) ^ wide & holds(args, 0) for args, mask in rows.items()]
        for checks, mask in self._refused.items():
            mask *= lanes
            for condition, args in checks:
                if not (mask := mask & truth[condition].get(args, 0)):
                    break
            found.append(mask)
        return found + [_passes(points, truth, lanes) for points in self._scattered]

    def unmet(self, model: Model) -> Iterator[tuple[PlanEvidence, Constraint, list[Check]]]:
        """Each constraint that the model contradicts, plan by plan, with its checks that do not pass."""
        truth = answers(model, self._asked)
        for evidence in self.plan_evidence:
            for constraint in evidence.constraints:
                if bool(_passes(constraint.points, truth)) != constraint.passes:
                    failed = [
                        c
                        for at, checks in constraint.points
                        for c in checks
                        if not _passes([(at, (c,))], truth)
                    ]
                    yield evidence, constraint, failed


def gather(job: Job, roles: Roles) -> list[Batch]:
    """The batches of a job, smallest first."""
    conditions = Conditions(job.domain, roles.targets, roles.derived)
    by_problem: dict[int, tuple[Problem, list[tuple[Attempt, bool]]]] = {}
    for valid, attempts in ((True, job.valid), (False, job.invalid)):
        for attempt in attempts:
            by_problem.setdefault(id(attempt.problem), (attempt.problem, []))[1].append((attempt, valid))
    groups = sorted(by_problem.values(), key=lambda group: len(group[0].init))
    if not groups:
        return []
    # All batches share one program, whose joins are ordered for a fairly small problem.
    typical = Task(job.domain, groups[len(groups) // 3][0])
    program = Program(job.domain.rules, Compiler(typical.database([typical.initial])))
    batches = []
    for problem, plans in groups:
        task, parts = Task(job.domain, problem, program), ceil(len(plans) / _PLANS_IN_A_BATCH)
        batches += [Batch(task, conditions, plans[start::parts], job.first_goal) for start in range(parts)]
    _set_weights(batches)
    return sorted(batches, key=lambda batch: batch.size)


def _set_weights(batches: Sequence[Batch]) -> None:
    """Each sort of constraint weighs about the same in all, so that a common one cannot drown a rare one."""
    totals: Counter[Hashable] = Counter()
    for batch in batches:
        for sort, count in batch.sorts:
            totals[sort] += count
    for batch in batches:
        batch.weights = [1 / (totals[sort] + _SMALLEST_SORT) for sort, _ in batch.sorts]


def _sort(conditions: Iterable[Condition], passes: bool) -> Hashable:
    atoms = (signed for condition in set(conditions) for signed in signed_atoms(condition.formula))
    return passes, frozenset((atom.predicate, positive) for atom, positive in atoms)


def _passes(points: Iterable[Moment], truth: Truth, lanes: int = 1) -> int:
    for state, checks in points:
        for condition, args in checks:
            if not (lanes := lanes & truth[condition].get(args, 0) >> state):
                return 0
    return lanes
