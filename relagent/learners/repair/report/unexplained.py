"""The plans that some rules leave unexplained, each with the first claim that goes wrong, put in words."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from relagent.learners.repair.evidence.batches import Case
from relagent.learners.repair.evidence.constraints import Check, Claim, Kind, place_of
from relagent.learners.repair.evidence.plans import Testimony
from relagent.logic.evaluator import Model
from relagent.planning.unexplained import Unexplained

_EARLY = "reaches its goal early"


def complaints(case: Case, model: Model | None) -> Iterator[Unexplained]:
    """`model` has the states under the rules in question. None stands for rules that meet every claim."""
    first: dict[int, Unexplained] = {}
    for testimony, claim, failed in case.unmet(model) if model else ():
        # A step that fails says more than the effect that was to blame for it, which is found later.
        if id(testimony) not in first:
            first[id(testimony)] = _complaint(case, testimony, claim, failed)
    for testimony in case.testimonies:
        if found := testimony.obstacle or first.get(id(testimony)):
            yield found


def first_goal_advice(found: Sequence[Unexplained]) -> Iterator[str]:
    """A note, if the given rules are in doubt only because plans are taken to stop at their goal."""
    if found and all(each.message.startswith(_EARLY) for each in found):
        yield (
            "the only complaint against the given rules is that a goal holds early; "
            "if your plans may go on past their goal, use --no-first-goal"
        )


def _complaint(case: Case, testimony: Testimony, claim: Claim, failed: list[Check]) -> Unexplained:
    plan = testimony.attempt.plan
    where = place_of(plan, claim.step)
    if claim.kind is Kind.WORKS:
        basic = [check for check in failed if case.conditions.are_basic([check])]
        condition, args = (basic or failed)[0]
        switched = ", though the rules decide an effect on it" if basic else ""
        return testimony.refusal(claim.step, f"{condition.ground(args)} is not met{switched}", bool(basic))
    if claim.kind is Kind.UNFINISHED:
        message = f"{_EARLY}, before {where}"
    elif claim.kind is Kind.FAILS:
        message = f"should fail at {where}, but does not" if plan.fails_at else "should fail, but works"
    else:
        message = f"{where} needs an earlier conditional effect to go the other way"
    return Unexplained(testimony.attempt, testimony.valid, message, claim.step)
