"""The constraints of all plans, packed so that a few queries test a candidate on a whole problem."""

from __future__ import annotations

from collections import Counter
from collections.abc import Container, Hashable, Iterable, Iterator, Sequence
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
from relagent.learners.repair.evidence.contradictions import contradictions_among
from relagent.learners.repair.evidence.observations import seen_facts
from relagent.learners.repair.evidence.plans import PlanEvidence, plan_evidence
from relagent.learners.repair.evidence.runs import Runs
from relagent.learners.repair.evidence.sorts import wide_parameters
from relagent.learners.repair.job import Job
from relagent.learners.repair.roles import Roles
from relagent.learners.repair.theory import Theory
from relagent.logic.compiler import Compiler
from relagent.logic.evaluator import Model
from relagent.logic.formulas import Atom, signed_atoms
from relagent.logic.program import Program
from relagent.logic.relations import Rows
from relagent.pddl.model import Attempt, Plan, Problem
from relagent.planning.replay import proper_steps
from relagent.planning.task import Task

_PLANS_IN_A_BATCH = 16  # more would widen every mask, and time would grow faster than the number of plans
_SMALLEST_SORT = 10  # added to the size of each sort, or a lone constraint would outweigh all others


class Batch:
    """Some plans from one initial state."""

    def __init__(
        self, runs: Runs, conditions: Conditions, plans: Sequence[PlanEvidence], disputed: Container[int] = ()
    ) -> None:
        """`disputed` has the `id` of plans that are judged, but left out of the loss."""
        self.task, self.runs, self.conditions, self.plan_evidence = runs.task, runs, conditions, plans
        self._asked = queries((c for each in plans for c in each.constraints), is_open=True)
        self.disputed = [each for each in plans if id(each) in disputed]
        constraints = [c for each in plans if id(each) not in disputed for c in each.constraints]
        self._required = queries(
            (constraint for constraint in constraints if constraint.passes), is_open=True
        )
        self._refused: dict[tuple[Check, ...], int] = {}  # conjunctions, with the states where they must fail
        self._scattered: dict[tuple[Moment, ...], None] = {}  # must fail at one of several moments
        for constraint in (constraint for constraint in constraints if not constraint.passes):
            if len(constraint.moments) == 1:
                state, checks = constraint.moments[0]
                self._refused[checks] = self._refused.get(checks, 0) | 1 << state
            else:
                self._scattered[constraint.moments] = None
        self.weights: list[float] = []  # of each violation, in the order of `violations`
        # About what a trial costs. It is a divisor, so it is above zero even if `:init` is empty.
        self.size = max(len(runs.task.problem.init), 1) * (1 + self.runs.state_count / 200)

    @cached_property
    def sorts(self) -> list[tuple[Hashable, int]]:
        """In the order of `violations`: what sort of constraints each mask stands for, and how many."""
        found = []
        for condition, rows in self._required.items():
            found += [(_sort([condition], True), mask.bit_count()) for mask in rows.values()]
        for checks, mask in self._refused.items():
            found.append((_sort((condition for condition, _ in checks), False), mask.bit_count()))
        for moments in self._scattered:
            found.append((_sort((condition for _, checks in moments for condition, _ in checks), False), 1))
        return found

    def required(self, predicate: str) -> Rows:
        """The facts of a predicate that must hold, each with the states where it must."""
        atoms = ((c.formula, rows) for c, rows in self._required.items())
        return next((rows for a, rows in atoms if isinstance(a, Atom) and a.predicate == predicate), {})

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
        return found + [_passes(moments, truth, lanes) for moments in self._scattered]

    def unmet(
        self, model: Model, disputed: bool = False
    ) -> Iterator[tuple[PlanEvidence, Constraint, list[Check]]]:
        """Each constraint that the model contradicts, plan by plan, with its checks that do not pass."""
        truth = answers(model, self._asked)
        for evidence in self.plan_evidence:
            for constraint in evidence.constraints if disputed or evidence not in self.disputed else ():
                if bool(_passes(constraint.moments, truth)) != constraint.passes:
                    checks = ((at, check) for at, own in constraint.moments for check in own)
                    yield evidence, constraint, [c for at, c in checks if not _passes([(at, (c,))], truth)]


class Evidence:
    """The plans and traces of a job in `batches`, smallest first, and the `theory` that they speak of."""

    def __init__(self, job: Job, roles: Roles) -> None:
        self.theory = Theory(job.domain, wide_parameters(job, roles.actions))
        self.batches: list[Batch] = []
        self.contradictions: list[str] = []
        self._job, self.conditions = job, Conditions(self.theory, roles)
        worlds = {id(problem): same_world(problem) for problem in job.all_problems}
        by_problem: dict[Hashable, list[PlanEvidence]] = {}
        for valid, attempts in ((True, job.valid), (False, job.invalid)):
            for attempt in attempts:
                by_problem.setdefault(worlds[id(attempt.problem)], []).append(PlanEvidence(attempt, valid))
        traces = [
            [PlanEvidence(Attempt(t.problem, Plan(t.steps, path=t.path)), True, trace=t)] for t in job.traces
        ]
        groups = sorted([*by_problem.values(), *traces], key=lambda plans: len(plans[0].attempt.problem.init))
        # All batches share one program, whose joins are ordered for a fairly small problem.
        domain, problems = self.theory.open_domain, sorted(job.all_problems, key=lambda p: len(p.init))
        typical = Task(domain, problems[len(problems) // 3] if problems else Problem("", domain.name))
        self.program = Program(domain.rules, Compiler(typical.database([typical.initial])))
        for plans in groups:
            self._pack(Task(domain, plans[0].attempt.problem, self.program), plans)
        _set_weights(self.batches)
        self.batches.sort(key=lambda batch: batch.size)

    def _pack(self, task: Task, plans: Sequence[PlanEvidence]) -> None:
        conditions, count, packed = self.conditions, ceil(len(plans) / _PLANS_IN_A_BATCH), []
        for own in (plans[start::count] for start in range(count)):
            steps = [proper_steps(task, each.attempt.plan.steps) for each in own]
            runs = Runs(task, steps, conditions.is_switch, seen_facts(own[0].trace) if own[0].trace else None)
            packed.append((runs, plan_evidence(runs, conditions, own, self._job.first_goal)))
        found = [*contradictions_among(packed, conditions.open_predicates.isdisjoint(task.domain.fluents))]
        self.contradictions += [message for _, _, message in found]
        disputed = {id(each) for one, other, _ in found for each in (one, other)}
        self.batches += [Batch(runs, conditions, own, disputed) for runs, own in packed]


def same_world(problem: Problem) -> Hashable:
    """The same for problems that differ only in their goals."""
    return frozenset(problem.objects.items()), frozenset(problem.init), frozenset(problem.function_values)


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


def _passes(moments: Iterable[Moment], truth: Truth, lanes: int = 1) -> int:
    for state, checks in moments:
        for condition, args in checks:
            if not (lanes := lanes & truth[condition].get(args, 0) >> state):
                return 0
    return lanes
