"""The plans that a candidate leaves unexplained, each with its first violated constraint put in words."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from relagent.learners.repair.evidence.batches import Batch
from relagent.learners.repair.evidence.constraints import Check, Constraint, Demand, place_of
from relagent.learners.repair.evidence.plans import PlanEvidence
from relagent.logic.evaluator import Model
from relagent.planning.unexplained import Unexplained

_EARLY = "reaches its goal early"


def complaints(batch: Batch, model: Model | None) -> Iterator[Unexplained]:
    """`model` has the states under the rules in question. None stands for rules with no violation."""
    first: dict[int, Unexplained] = {}
    for evidence, constraint, failed in batch.unmet(model) if model else ():
        # A step that fails says more than the effect that was to blame for it, which is found later.
        if id(evidence) not in first:
            first[id(evidence)] = _complaint(batch, evidence, constraint, failed)
    for evidence in batch.plan_evidence:
        if found := evidence.obstacle or first.get(id(evidence)):
            yield found


def first_goal_advice(found: Sequence[Unexplained]) -> Iterator[str]:
    """A note, if the given rules are in doubt only because plans are taken to stop at their goal."""
    if found and all(each.message.startswith(_EARLY) for each in found):
        yield (
            "the only complaint against the given rules is that a goal holds early; "
            "if your plans may go on past their goal, use --no-first-goal"
        )


def _complaint(
    batch: Batch, evidence: PlanEvidence, constraint: Constraint, failed: list[Check]
) -> Unexplained:
    plan = evidence.attempt.plan
    where = place_of(plan, constraint.step)
    if constraint.demand is Demand.WORKS:
        basic = [check for check in failed if batch.conditions.are_basic([check])]
        condition, args = (basic or failed)[0]
        switched = ", though the rules decide an effect on it" if basic else ""
        return evidence.refusal(
            constraint.step, f"{condition.ground(args)} is not met{switched}", bool(basic)
        )
    if constraint.demand is Demand.UNFINISHED:
        message = f"{_EARLY}, before {where}"
    elif constraint.demand is Demand.FAILS:
        message = f"should fail at {where}, but does not" if plan.fails_at else "should fail, but works"
    else:
        message = f"{where} needs an earlier conditional effect to go the other way"
    return Unexplained(evidence.attempt, evidence.valid, message, constraint.step)
