"""A plan with its constraints, or with the reason why no allowed edit can explain it."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

from relagent.learners.repair.evidence.conditional_effects import first_unreachable
from relagent.learners.repair.evidence.constraints import (
    Check,
    Conditions,
    Constraint,
    Demand,
    Moment,
    Truth,
    answers,
    constraints_of,
    place_of,
    queries,
    steps_that_work,
)
from relagent.learners.repair.evidence.observations import state_constraints
from relagent.learners.repair.evidence.runs import Runs
from relagent.logic.evaluator import Model
from relagent.logic.formulas import Atom
from relagent.pddl.model import Attempt
from relagent.pddl.traces import Trace
from relagent.planning.costs import asks_for_price, no_value
from relagent.planning.unexplained import Unexplained

QUESTION = "question-on-"  # starts the name of a question's problem, whose goal may hold before the end
_PROTECTED = ", and the rules behind that are frozen or no target"


@dataclass(frozen=True, eq=False)
class PlanEvidence:
    """One plan. If `obstacle` is set, no edit can make the plan do as it is said to, for this reason."""

    attempt: Attempt
    valid: bool
    constraints: tuple[Constraint, ...] = ()
    obstacle: Unexplained | None = None
    trace: Trace | None = None

    def refusal(self, step: int | None, reason: str, basic: bool) -> Unexplained:
        """The complaint that a step, or the goal, fails although it is known to have worked."""
        expected = "should work" if self.valid else "should get further"
        message = f"{expected}, but fails at {place_of(self.attempt.plan, step)}: {reason}"
        return Unexplained(self.attempt, self.valid, message, step, basic)

    def blocked(self, obstacle: Unexplained) -> PlanEvidence:
        """A plan that is wrong somewhere is no witness anywhere."""
        return replace(self, constraints=(), obstacle=obstacle)


def plan_evidence(
    runs: Runs, conditions: Conditions, plans: Sequence[PlanEvidence], first_goal: bool | None
) -> list[PlanEvidence]:
    """For the plans of `runs`, which come without constraints. Only open checks are left."""
    stated = [
        _stated(blank, path, runs, conditions, first_goal)
        for blank, path in zip(plans, runs.paths, strict=True)
    ]
    closed = queries(
        (constraint for evidence in stated for constraint in evidence.constraints), is_open=False
    )
    settled = answers(Model(runs.task.program, runs.database((), runs.start)), closed)
    return [_without_settled(evidence, settled, conditions) for evidence in stated]


def _stated(
    blank: PlanEvidence, path: Sequence[int], runs: Runs, conditions: Conditions, first_goal: bool | None
) -> PlanEvidence:
    """With all constraints of the plan. `path` has its states, up to a step that is no action."""
    task, problem, plan = runs.task, blank.attempt.problem, blank.attempt.plan
    first_goal = not conditions.are_basic([problem.goal]) if first_goal is None else first_goal
    first_goal = first_goal and not problem.name.startswith(QUESTION)
    steps, working = plan.steps[: len(path) - 1], steps_that_work(plan, blank.valid)
    if len(steps) < working:
        misfit = str(task.misfit(plan.steps[len(steps)]))
        return blank.blocked(blank.refusal(len(steps) + 1, misfit, basic=True))
    moments = [(state, conditions.precondition(task, step)) for state, step in zip(path, steps, strict=False)]
    goal = (path[-1], conditions.checks(problem.goal, {})) if len(steps) == len(plan.steps) else None
    constraints = [*constraints_of(plan, blank.valid, moments, goal, first_goal)]
    if blank.trace:
        constraints = [c for c in constraints if c.passes and c.step]  # it need not end at the goal
        constraints += state_constraints(blank.trace, task.domain, conditions)
        constraints.sort(key=lambda constraint: constraint.step or 0)
    is_switched = runs.start and not conditions.edits_actions
    if is_switched and (found := first_unreachable(task, conditions, steps[:working], moments[:working])):
        step, (condition, args) = found
        reason = f"{condition.ground(args)} is not met, whichever effects take place"
        # What is asked of earlier steps is kept for now, as it may show an earlier obstacle.
        earlier = tuple(c for c in constraints if c.passes and c.step and c.step < step)
        return replace(blank, constraints=earlier, obstacle=blank.refusal(step, reason, basic=True))
    return replace(blank, constraints=tuple(constraints))


def _without_settled(evidence: PlanEvidence, settled: Truth, conditions: Conditions) -> PlanEvidence:
    """Keeps what is left of each constraint once the checks that no rule can change are answered."""
    constraints = []
    for constraint in evidence.constraints:
        if failed := _first_failed(constraint, settled):
            if constraint.demand is Demand.WORKS:
                return evidence.blocked(_cannot_work(evidence, constraint, failed, conditions))
            if constraint.demand is Demand.LEADS_TO:
                message = f"shows another state after {place_of(evidence.attempt.plan, constraint.step)}"
                return evidence.blocked(Unexplained(evidence.attempt, True, message, constraint.step, True))
        elif moments := _open_moments(constraint):
            constraints.append(Constraint(constraint.demand, constraint.step, constraint.passes, moments))
        elif constraint.demand is Demand.FAILS:
            return evidence.blocked(_cannot_fail(evidence, constraint, conditions))
    return replace(evidence, constraints=() if evidence.obstacle else tuple(constraints))


def _first_failed(constraint: Constraint, settled: Truth) -> Check | None:
    for state, checks in constraint.moments:
        for condition, args in checks:
            if not condition.open and not settled[condition].get(args, 0) >> state & 1:
                return condition, args
    return None


def _open_moments(constraint: Constraint) -> tuple[Moment, ...]:
    moments = (
        (state, tuple(check for check in checks if check[0].open)) for state, checks in constraint.moments
    )
    return tuple((state, checks) for state, checks in moments if checks)


def _cannot_work(
    evidence: PlanEvidence, constraint: Constraint, failed: Check, conditions: Conditions
) -> Unexplained:
    basic, (condition, args) = conditions.are_basic([failed[0].formula]), failed
    unmet = condition.ground(args)
    reason = f"{unmet} is not met{'' if basic else _PROTECTED}"
    if isinstance(unmet, Atom) and asks_for_price(unmet):
        reason = no_value(unmet)
    return evidence.refusal(constraint.step, reason, basic)


def _cannot_fail(evidence: PlanEvidence, constraint: Constraint, conditions: Conditions) -> Unexplained:
    plan = evidence.attempt.plan
    basic = conditions.are_basic(c.formula for _, checks in constraint.moments for c, _ in checks)
    place = f" at {place_of(plan, constraint.step)}" if plan.fails_at else ""
    message = f"should fail{place}, but {'no rule can make it' if basic else 'does not' + _PROTECTED}"
    return Unexplained(evidence.attempt, evidence.valid, message, constraint.step, basic)
