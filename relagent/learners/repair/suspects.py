"""Whether the blame lies in an action, when only rules may be edited. Right rules are then left alone."""

from __future__ import annotations

from dataclasses import replace

from relagent.budget import Budget
from relagent.learners.repair.edits import Edit
from relagent.learners.repair.operators.action_edits import is_diagnosed
from relagent.learners.repair.report.wording import described
from relagent.learners.repair.revision import Revision
from relagent.learners.repair.search.candidates import Candidate
from relagent.learners.repair.theory import PRECONDITION, action_of
from relagent.logic.formulas import And, predicates_in

_TRUST = 2.0  # by how much the user's choice of rules alone makes a fault in an action less likely
_RULED_OUT = 100.0
_MOST_WORK = 3_000_000  # on a search of the whole domain that finds no fit


def blamed_on_actions(revision: Revision, budget: Budget) -> tuple[Candidate | None, tuple[str, ...]]:
    """If the cheapest repair of the whole domain edits an action: its edits of rules alone, and a note."""
    job, roles = revision.job, revision.roles
    frozen = tuple(name for name in roles.derived if name not in roles.targets)
    if frozen:  # the fault may as well lie in one of those
        return None, ()
    whole = Revision(
        replace(
            job,
            only=None,
            targets=(*roles.targets, *(a.name for a in job.domain.actions.values() if not a.spelt_out)),
            frozen=(),
        )
    )

    def surcharge(edit: Edit) -> float:
        # Dropping a derived precondition explains any rule that is too strict, unless a failing plan objects.
        named = predicates_in(And(tuple(filter(None, (edit.old, edit.new)))))
        doubtful = not named.isdisjoint(roles.undefined if job.invalid else roles.derived)
        if doubtful or not is_diagnosed(edit):
            return _RULED_OUT
        # The precondition of an action that tests a rule can do the work of that rule.
        needs = predicates_in(edit.rule.body) if edit.head.startswith(PRECONDITION) else set()
        return _TRUST * (1 if needs.isdisjoint(roles.derived) else 2)

    whole.scorer.costs.on_actions = surcharge
    if not whole.search.has_diagnosis(budget, partial=revision.is_obstructed):
        return None, ()
    whole.search.run(budget, most_work=_MOST_WORK)
    best = whole.fits.best
    blamed = [edit for edit in best.edits if action_of(edit.head)]
    if not (whole.fits.found and blamed) or best.cost >= _RULED_OUT:
        return None, ()
    names = " and ".join(dict.fromkeys(f"'{action_of(edit.head)}'" for edit in blamed))
    edits = "; ".join(described(edit, whole.scorer.theory) for edit in blamed)
    note = f"the fault seems to lie in the action {names}. `relagent repair` edits actions too: {edits}"
    return revision.candidate(edit for edit in best.edits if edit not in blamed), (note,)
