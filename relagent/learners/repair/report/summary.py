"""The result of a repair: each edit with the plan that needs it, and what stays unexplained."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

from relagent.errors import InputError
from relagent.learners.repair.edits import Edit
from relagent.learners.repair.job import Learned
from relagent.learners.repair.questions.choice import Question
from relagent.learners.repair.report.tidying import tidied
from relagent.learners.repair.report.unexplained import first_goal_advice
from relagent.learners.repair.report.wording import described
from relagent.learners.repair.revision import Revision
from relagent.learners.repair.search.candidates import Candidate
from relagent.learners.repair.theory import Theory, action_of
from relagent.logic.formulas import Atom, predicates_in
from relagent.pddl.model import Domain, Plan, Problem, Step
from relagent.planning.unexplained import Unexplained


@dataclass(frozen=True)
class ReportedEdit:
    """An edit in words. It is `forced` if the plans need it and no rival was found, and else a guess."""

    predicate: str  # or the action that it edits
    description: str
    forced_by: Unexplained | None = None  # a plan that goes wrong if this edit alone is left out
    forced: bool = False
    question: Question | None = None  # one that would put a guess to the test


@dataclass(frozen=True)
class Disagreement:
    """After `steps`, the chosen repair gives `atom` the value `holds`, and its rival the other.

    The atom may also be a step, which holds if it is applicable, or `(goal)`.
    """

    problem: Problem
    steps: tuple[Step, ...]
    atom: Atom
    holds: bool
    plan: Plan | None  # the user's plan that begins with these steps, if any


@dataclass(frozen=True)
class Rival:
    """Another repair that explains the plans, with a state on which it differs and the plan that decides."""

    domain: Domain
    edits: tuple[ReportedEdit, ...]
    disagreement: Disagreement
    question: Question


@dataclass(frozen=True)
class Repair(Learned):
    """A repaired domain with its report. The unexplained plans are None if Ctrl-C came first."""

    edits: tuple[ReportedEdit, ...] = ()
    rivals: tuple[Rival, ...] = ()
    unexplained_before: tuple[Unexplained, ...] | None = None
    unexplained: tuple[Unexplained, ...] | None = None
    valid: int = 0  # the plans and traces that work, and those that fail, with an oracle's answers
    invalid: int = 0
    asked: int = 0  # questions that the oracle answered
    error: InputError | None = None  # of the oracle, after which it was asked no more
    questions: tuple[Question, ...] = ()  # that were written for a person


class Reporter:
    def __init__(self, revision: Revision) -> None:
        self._revision, self._job, self._theory = revision, revision.job, revision.scorer.theory

    def bare(self, best: Candidate, word: Callable[[Edit, Theory], str] = described) -> Repair:
        """The domain and its edits, for which no plan needs replaying."""
        job, theory = self._job, self._theory
        domain = theory.revised(tuple(map(tidied, best.edits))) if best.edits else job.domain
        edits = tuple(
            ReportedEdit(action_of(edit.head) or edit.head, word(edit, theory)) for edit in best.edits
        )
        return Repair(domain, edits=edits, valid=len(job.valid) + len(job.traces), invalid=len(job.invalid))

    def with_evidence(self, repair: Repair, best: Candidate) -> Repair:
        revision = self._revision
        before, after = revision.unexplained(revision.scorer.root), revision.unexplained(best)
        edits = zip(repair.edits, best.edits, strict=True)
        notes = (
            *revision.evidence.contradictions,
            *repair.notes,
            *self._notes(repair.domain, bool(after)),
            *first_goal_advice(before),
        )
        return replace(
            repair,
            notes=notes,
            edits=tuple(replace(reported, forced_by=self._cause(best, edit)) for reported, edit in edits),
            unexplained_before=before,
            unexplained=after,
        )

    def _cause(self, best: Candidate, edit: Edit) -> Unexplained | None:
        revision, undone = self._revision, [edit]
        if (
            edit.head not in self._theory.open_domain.predicates
        ):  # an invented helper cannot go without its users
            undone += [other for other in best.edits if other.new and edit.head in predicates_in(other.new)]
        lesser, anyway = (
            revision.scorer.without(best, undone),
            {id(each.attempt) for each in revision.unexplained(best)},
        )
        return next(
            (
                each
                for each in (revision.unexplained(lesser) if lesser else ())
                if id(each.attempt) not in anyway
            ),
            None,
        )

    def _notes(self, domain: Domain, unexplained: bool) -> Iterator[str]:
        job, roles = self._job, self._revision.roles
        # Where there are no rules at all, a predicate that no problem sets is most likely a basic one.
        expects_rules = bool(domain.derived) or job.only == "rules" or unexplained
        for name in roles.derived:
            if expects_rules and name not in domain.derived and name not in domain.fluents:
                yield f"'{name}' has no rule and so is never true" + "; no plan needs one" * (not unexplained)
            elif (
                name in roles.undefined and name in domain.derived and name not in map(str.lower, job.targets)
            ):
                yield (
                    f"warning: '{name}' was given rules, as no problem here sets it. If others do, "
                    f"it is basic, and planners will now refuse them: then repair with --freeze {name}"
                )
        for action in domain.actions.values() if unexplained and job.only != "rules" else ():
            if action.spelt_out:
                yield f"'{action.name}' has :vars, and such an action is not edited"
