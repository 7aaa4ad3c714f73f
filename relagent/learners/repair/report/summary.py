"""What a user needs to trust a repair: each edit with its cause, what stays unexplained, and its rivals."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace

from relagent.budget import Budget
from relagent.learners.repair.edits import Edit
from relagent.learners.repair.job import Job, Learned
from relagent.learners.repair.report.disagreement import Disagreement, disagreements
from relagent.learners.repair.report.tidying import tidied
from relagent.learners.repair.report.unexplained import complaints, first_goal_advice
from relagent.learners.repair.report.wording import described, placed
from relagent.learners.repair.roles import Roles
from relagent.learners.repair.search.candidates import Candidate, Scorer
from relagent.learners.repair.search.version_space import VersionSpace
from relagent.learners.repair.theory import Theory, action_of
from relagent.logic.formulas import predicates_in
from relagent.pddl.model import Domain
from relagent.planning.unexplained import Unexplained

_MOST_RIVALS = 3


@dataclass(frozen=True)
class ReportedEdit:
    predicate: str
    description: str
    forced_by: Unexplained | None = None  # a plan that goes wrong if this edit alone is left out


@dataclass(frozen=True)
class Rival:
    """Another repair that fits as well. Without a disagreement, the two agree on every state tried."""

    domain: Domain
    edits: tuple[ReportedEdit, ...]
    disagreement: Disagreement | None


@dataclass(frozen=True)
class Repair(Learned):
    """The unexplained plans are None if Ctrl-C came before they were counted."""

    edits: tuple[ReportedEdit, ...] = ()
    rivals: tuple[Rival, ...] = ()
    unexplained_before: tuple[Unexplained, ...] | None = None
    unexplained: tuple[Unexplained, ...] | None = None


class Reporter:
    def __init__(self, job: Job, roles: Roles, scorer: Scorer) -> None:
        self._job, self._roles, self._scorer = job, roles, scorer

    def bare(self, best: Candidate) -> Repair:
        """The rules and their edits, for which no plan needs replaying."""
        return Repair(self._domain(best), edits=tuple(map(self._edit, best.edits)))

    def with_evidence(self, repair: Repair, best: Candidate) -> Repair:
        before, after = tuple(self._unexplained(self._scorer.root)), tuple(self._unexplained(best))
        edits = tuple(
            replace(edit, forced_by=self._cause(best, change, after))
            for edit, change in zip(repair.edits, best.edits, strict=True)
        )
        notes = (*self._unwritten(best, after), *first_goal_advice(before))
        return replace(repair, notes=notes, edits=edits, unexplained_before=before, unexplained=after)

    def with_rivals(self, repair: Repair, fits: VersionSpace, budget: Budget) -> Repair:
        equals = fits.equals()
        domains = [self._domain(fit) for fit in equals]
        # A plan that is wrong leads through states that cannot occur.
        job, wrong = self._job, {id(each.attempt) for each in repair.unexplained or ()}
        valid, invalid = ([a for a in side if id(a) not in wrong] for side in (job.valid, job.invalid))
        job = replace(job, valid=valid, invalid=invalid)
        found = disagreements(repair.domain, domains, job, self._roles.observed, budget)
        # The same edit in another case of a rule is another repair, so it must not read the same.
        worded = {fit: frozenset(map(self._edit, fit.edits)) for fit in (fits.best, *equals)}
        uses = Counter(worded.values())
        rivals = [
            Rival(
                other,
                tuple(map(self._edit if uses[worded[fit]] == 1 else self._placed, fit.edits)),
                disagreement,
            )
            for fit, other, disagreement in zip(equals, domains, found, strict=True)
        ]
        rivals.sort(key=lambda rival: rival.disagreement is None)
        return replace(repair, rivals=tuple(rivals[:_MOST_RIVALS]))

    def _domain(self, candidate: Candidate) -> Domain:
        return (
            self._scorer.theory.revised(tuple(map(tidied, candidate.edits)))
            if candidate.edits
            else self._job.domain
        )

    def _edit(self, edit: Edit, word: Callable[[Edit, Theory], str] = described) -> ReportedEdit:
        return ReportedEdit(action_of(edit.head) or edit.head, word(edit, self._scorer.theory))

    def _placed(self, edit: Edit) -> ReportedEdit:
        return self._edit(edit, placed)

    def _cause(self, best: Candidate, change: Edit, anyway: Sequence[Unexplained]) -> Unexplained | None:
        undone, name = [change], change.head
        if (
            name not in self._scorer.theory.open_domain.predicates
        ):  # an invented helper cannot go without its users
            undone += [other for other in best.edits if other.new and name in predicates_in(other.new)]
        lesser, known = self._scorer.without(best, undone), {id(each.attempt) for each in anyway}
        found = self._unexplained(lesser) if lesser else ()
        return next((each for each in found if id(each.attempt) not in known), None)

    def _unexplained(self, candidate: Candidate) -> Iterator[Unexplained]:
        for batch in self._scorer.batches:
            outcome = self._scorer.outcome(candidate, batch)
            # Replayed afresh, since the search gives up on a dear candidate before its states are right.
            model = (
                batch.runs.replayed(candidate.program, candidate.effects, outcome.firings)
                if outcome.loss or batch.disputed
                else None
            )
            yield from complaints(batch, model)

    def _unwritten(self, best: Candidate, after: Sequence[Unexplained]) -> Iterator[str]:
        defined = {rule.head.predicate for rule in best.rules}
        for name in self._roles.derived:
            if name not in defined:
                yield f"'{name}' has no rule and so is never true{'' if after else '; no plan needs one'}"
