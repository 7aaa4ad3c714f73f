"""The plans that a candidate leaves unexplained, each with its first violated constraint put in words."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from relagent.learners.repair.evidence.batches import Batch
from relagent.learners.repair.evidence.constraints import Check, Constraint, Demand, place_of
from relagent.learners.repair.evidence.observations import mismatches
from relagent.learners.repair.evidence.plans import PlanEvidence
from relagent.learners.repair.theory import PRECONDITION, tested_type
from relagent.logic.evaluator import Model
from relagent.logic.formulas import Atom, Formula, conjuncts, signed_atoms, substitute
from relagent.planning.unexplained import Unexplained

_EARLY = "reaches its goal early"


def complaints(batch: Batch, model: Model | None) -> Iterator[Unexplained]:
    """`model` has the states under the rules in question. None stands for rules with no violation."""
    first: dict[int, Unexplained] = {}
    for evidence, constraint, failed in batch.unmet(model, disputed=True) if model else ():
        if model and id(evidence) not in first:
            first[id(evidence)] = _complaint(batch, model, evidence, constraint, failed)
    for evidence in batch.plan_evidence:
        if found := evidence.obstacle or first.get(id(evidence)):
            yield found


def first_goal_advice(found: Sequence[Unexplained]) -> Iterator[str]:
    """A note, if the given domain is in doubt only because plans are taken to stop at their goal."""
    if found and all(each.message.startswith(_EARLY) for each in found):
        yield (
            "the only complaint against the given domain is that a goal holds early; "
            "if your plans may go on past their goal, use --no-first-goal"
        )


def _complaint(
    batch: Batch, model: Model, evidence: PlanEvidence, constraint: Constraint, failed: list[Check]
) -> Unexplained:
    plan, state = evidence.attempt.plan, constraint.moments[0][0]
    where = place_of(plan, constraint.step)
    if constraint.demand is Demand.WORKS:
        unmet = [part for check in failed for part in _unmet_parts(check, model, state)]
        basic = [part for part in unmet if batch.conditions.are_basic([part])]
        part = (basic or unmet)[0]
        reason = f"{part} is not met"
        if types := tested_type(part):
            reason = f"'{next(signed_atoms(part))[0].args[0]}' is not of type {' or '.join(types)}"
        elif basic and not batch.conditions.edits_actions:
            reason += ", though the rules decide an effect on it"
        return evidence.refusal(constraint.step, reason, bool(basic))
    if constraint.demand is Demand.LEADS_TO:
        shown = mismatches(failed[0][0].formula, model, state)[0]
        message = f"shows {shown} after {where}, which the domain does not lead to"
        return Unexplained(evidence.attempt, True, message, constraint.step, basic=True)
    if constraint.demand is Demand.UNFINISHED:
        message = f"{_EARLY}, before {where}"
    else:
        message = f"should fail at {where}, but does not" if plan.fails_at else "should fail, but works"
    return Unexplained(evidence.attempt, evidence.valid, message, constraint.step)


def _unmet_parts(check: Check, model: Model, state: int) -> list[Formula]:
    """A check that stands for a whole precondition is taken apart."""
    formula = check[0].ground(check[1])
    if not (isinstance(formula, Atom) and formula.predicate.startswith(PRECONDITION)):
        return [formula]
    (rule,) = model.program.rules_of[formula.predicate]
    parts = conjuncts(substitute(rule.body, dict(zip(rule.head.args, formula.args, strict=True))))
    return [part for part in parts if not model.holds(part) >> state & 1]
