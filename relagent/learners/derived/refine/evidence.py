"""The claims of all plans, packed so that a few queries test a set of rules on a whole problem."""

from __future__ import annotations

from collections import Counter
from collections.abc import Hashable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import takewhile
from typing import TypeAlias

from relagent.learners.derived.job import Job
from relagent.learners.derived.refine.claims import (
    Check,
    Claim,
    Condition,
    Conditions,
    Kind,
    Point,
    claims_of,
    place_of,
    steps_that_work,
)
from relagent.learners.derived.refine.runs import Runs
from relagent.learners.derived.refine.switches import Unreachable, switch_claims
from relagent.learners.derived.scores import Unexplained
from relagent.learners.derived.targets import roles_in
from relagent.logic.compiler import Compiler
from relagent.logic.evaluator import Model, Table
from relagent.logic.formulas import signed_atoms
from relagent.logic.program import Program
from relagent.logic.relations import Rows
from relagent.pddl.model import Attempt, Problem, Step
from relagent.planning.task import Task

Truth: TypeAlias = dict[Condition, Rows]

_PLANS_IN_A_CASE = 16  # more would widen every mask, and time would grow faster than the number of plans
_SMALLEST_CLASS = 10
_PROTECTED = ", and the rules behind that are frozen or no target"


@dataclass(frozen=True)
class Testimony:
    """One plan. If `obstacle` is set, no rule can make the plan do as it is said to, for this reason."""

    attempt: Attempt
    valid: bool
    claims: tuple[Claim, ...]
    obstacle: Unexplained | None = None

    def refusal(self, step: int | None, reason: str, basic: bool) -> Unexplained:
        """The complaint that a step, or the goal, fails although it is known to have worked."""
        expected = "should work" if self.valid else "should get further"
        message = f"{expected}, but fails at {place_of(self.attempt.plan, step)}: {reason}"
        return Unexplained(self.attempt, self.valid, message, step, basic)

    def blocked(self, obstacle: Unexplained) -> Testimony:
        """A plan that is wrong somewhere is no witness anywhere."""
        return replace(self, claims=(), obstacle=obstacle)


class Case:
    """Some plans of one problem."""

    def __init__(
        self, task: Task, conditions: Conditions, plans: Sequence[tuple[Attempt, bool]], first_goal: bool
    ) -> None:
        self.task, self.conditions = task, conditions
        usable = [list(takewhile(lambda step: not task.misfit(step), a.plan.steps)) for a, _ in plans]
        self.runs = Runs(task, conditions, usable)
        goal = conditions.checks(task.problem.goal, {})
        stated = [
            self._testimony(conditions, attempt, valid, steps, path, goal, first_goal)
            for (attempt, valid), steps, path in zip(plans, usable, self.runs.paths, strict=True)
        ]
        closed = _questions((c for testimony in stated for c in testimony.claims), is_open=False)
        settled = _answers(Model(task.program, self.runs.database(self.runs.idle)), closed)
        self.testimonies = [_without_settled(testimony, settled, conditions) for testimony in stated]
        claims = [claim for testimony in self.testimonies for claim in testimony.claims]
        self._asked = _questions(claims, is_open=True)
        self._required = _questions((claim for claim in claims if claim.passes), is_open=True)
        self._refused: dict[tuple[Check, ...], int] = {}
        self._scattered: dict[tuple[Point, ...], None] = {}
        for claim in (claim for claim in claims if not claim.passes):
            if len(claim.points) == 1:
                state, checks = claim.points[0]
                self._refused[checks] = self._refused.get(checks, 0) | 1 << state
            else:
                self._scattered[claim.points] = None
        self.weights: list[float] = []  # of each violation, in the order of `violations`
        self.size = len(task.problem.init) * (1 + self.runs.state_count / 200)

    @cached_property
    def classes(self) -> list[tuple[Hashable, int]]:
        """In the order of `violations`: what sort of constraints each mask stands for, and how many."""
        found = [
            (_sort([c], True), m.bit_count()) for c, rows in self._required.items() for m in rows.values()
        ]
        found += [
            (_sort([c for c, _ in checks], False), m.bit_count()) for checks, m in self._refused.items()
        ]
        return found + [
            (_sort([c for _, checks in points for c, _ in checks], False), 1) for points in self._scattered
        ]

    def violations(self, model: Model, lanes: int = 1) -> list[int]:
        """For each group of constraints, the states in which the model violates one.

        The model may hold several copies of the states side by side; `lanes` has the first bit of each.
        """
        asked = self._asked
        if lanes != 1:
            asked = {c: {args: mask * lanes for args, mask in rows.items()} for c, rows in asked.items()}
        truth = _answers(model, asked)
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

    def unmet(self, model: Model) -> Iterator[tuple[Testimony, Claim, list[Check]]]:
        """Each claim that the model contradicts, plan by plan, with its checks that do not pass."""
        truth = _answers(model, self._asked)
        for testimony in self.testimonies:
            for claim in testimony.claims:
                if bool(_passes(claim.points, truth)) != claim.passes:
                    failed = [
                        c for at, checks in claim.points for c in checks if not _passes([(at, (c,))], truth)
                    ]
                    yield testimony, claim, failed

    def _testimony(
        self,
        conditions: Conditions,
        attempt: Attempt,
        valid: bool,
        steps: Sequence[Step],
        path: Sequence[int],
        goal: tuple[Check, ...],
        first_goal: bool,
    ) -> Testimony:
        plan, working = attempt.plan, steps_that_work(attempt.plan, valid)
        silent = Testimony(attempt, valid, ())
        if len(steps) < working:
            misfit = str(self.task.misfit(plan.steps[len(steps)]))
            return silent.blocked(silent.refusal(len(steps) + 1, misfit, basic=True))
        points = [
            (state, conditions.precondition(self.task, s)) for state, s in zip(path, steps, strict=False)
        ]
        end = (path[-1], goal) if len(steps) == len(plan.steps) else None
        claims = [*claims_of(plan, valid, points, end, first_goal)]
        obstacle = None
        if self.runs.idle:
            for found in switch_claims(self.task, conditions, steps[:working], points[:working]):
                if isinstance(found, Unreachable):
                    condition, args = found.check
                    reason = f"{condition.ground(args)} is not met, whichever effects take place"
                    obstacle = silent.refusal(found.step, reason, basic=True)
                    # What is claimed of earlier steps is kept for now, as it may show an earlier obstacle.
                    claims = [c for c in claims if c.passes and c.step and c.step < found.step]
                    break
                claims.append(found)
        return Testimony(attempt, valid, tuple(claims), obstacle)


def gather(job: Job, targets: Iterable[str]) -> list[Case]:
    """The cases of a job, smallest first. Each sort of constraint weighs the same in all."""
    conditions = Conditions(job.domain, targets, roles_in(job).derived)
    by_problem: dict[int, tuple[Problem, list[tuple[Attempt, bool]]]] = {}
    for valid, attempts in ((True, job.valid), (False, job.invalid)):
        for attempt in attempts:
            by_problem.setdefault(id(attempt.problem), (attempt.problem, []))[1].append((attempt, valid))
    groups = sorted(by_problem.values(), key=lambda group: len(group[0].init))
    if not groups:
        return []
    typical = Task(job.domain, groups[len(groups) // 3][0])
    program = Program(job.domain.rules, Compiler(typical.database([typical.initial])))
    cases = []
    for problem, plans in groups:
        task, parts = Task(job.domain, problem, program), -(-len(plans) // _PLANS_IN_A_CASE)
        cases += [Case(task, conditions, plans[start::parts], job.first_goal) for start in range(parts)]
    totals: Counter[Hashable] = Counter()
    for case in cases:
        for sort, count in case.classes:
            totals[sort] += count
    for case in cases:
        case.weights = [1 / (totals[sort] + _SMALLEST_CLASS) for sort, _ in case.classes]
    return sorted(cases, key=lambda case: case.size)


def _sort(conditions: Iterable[Condition], passes: bool) -> Hashable:
    atoms = (signed for condition in set(conditions) for signed in signed_atoms(condition.formula))
    return passes, frozenset((atom.predicate, positive) for atom, positive in atoms)


def _questions(claims: Iterable[Claim], is_open: bool) -> Truth:
    asked: Truth = {}
    for claim in claims:
        for state, checks in claim.points:
            for condition, args in checks:
                if condition.open == is_open:
                    rows = asked.setdefault(condition, {})
                    rows[args] = rows.get(args, 0) | 1 << state
    return asked


def _answers(model: Model, asked: Truth) -> Truth:
    return {c: model.solve(c.formula, Table(c.columns, rows)).rows for c, rows in asked.items()}


def _passes(points: Iterable[Point], truth: Truth, lanes: int = 1) -> int:
    for state, checks in points:
        for condition, args in checks:
            if not (lanes := lanes & truth[condition].get(args, 0) >> state):
                return 0
    return lanes


def _without_settled(testimony: Testimony, settled: Truth, conditions: Conditions) -> Testimony:
    """Keeps what is left of each claim once the checks that no rule can change are answered."""
    claims, plan = [], testimony.attempt.plan
    for claim in testimony.claims:
        failed = [
            (condition, args)
            for state, checks in claim.points
            for condition, args in checks
            if not condition.open and not settled[condition].get(args, 0) >> state & 1
        ]
        points = [(state, tuple(c for c in checks if c[0].open)) for state, checks in claim.points]
        points = [point for point in points if point[1]]
        if failed and claim.kind is Kind.WORKS:
            basic, (condition, args) = conditions.are_basic(failed[:1]), failed[0]
            reason = f"{condition.ground(args)} is not met{'' if basic else _PROTECTED}"
            return testimony.blocked(testimony.refusal(claim.step, reason, basic))
        if not failed and not points and claim.kind is Kind.FAILS:
            basic = all(conditions.are_basic(checks) for _, checks in claim.points)
            place = f" at {place_of(plan, claim.step)}" if plan.fails_at else ""
            message = f"should fail{place}, but {'no rule can make it' if basic else 'does not' + _PROTECTED}"
            return testimony.blocked(
                Unexplained(testimony.attempt, testimony.valid, message, claim.step, basic)
            )
        if points and not failed:
            claims.append(Claim(claim.kind, claim.step, claim.passes, tuple(points)))
    return replace(testimony, claims=() if testimony.obstacle else tuple(claims))
