"""Theory revision from end to end: search for edits, ask an oracle if there is one, and report."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from random import Random

from relagent.budget import Budget, until_cut_short
from relagent.errors import InputError
from relagent.learners.repair.job import DEFAULT_MAX_QUESTIONS, Job, Only, Oracle
from relagent.learners.repair.questions.asking import Interview, key_of, with_answer
from relagent.learners.repair.questions.files import QuestionFolder
from relagent.learners.repair.report.doubts import Doubts
from relagent.learners.repair.report.summary import Repair, Reporter
from relagent.learners.repair.revision import Revision
from relagent.learners.repair.search.candidates import Candidate
from relagent.learners.repair.search.guesses import with_guesses
from relagent.learners.repair.suspects import blamed_on_actions
from relagent.pddl.model import Attempt, Domain, Problem
from relagent.pddl.traces import Trace

DEFAULT_TIME_LIMIT = 300.0
_SHARE_FOR_SEARCH = 0.92  # the rest of the time is for the report


def repair(
    domain: Domain,
    valid: Sequence[Attempt] = (),
    invalid: Sequence[Attempt] = (),
    *,
    traces: Sequence[Trace] = (),
    problems: Sequence[Problem] = (),
    only: Only | None = None,
    targets: Sequence[str] = (),
    frozen: Sequence[str] = (),
    time_limit: float | None = None,
    seed: int = 0,
    tolerate: int = 0,
    first_goal: bool | None = None,
    oracle: Oracle | None = None,
    max_questions: int = DEFAULT_MAX_QUESTIONS,
    ask: str | Path | None = None,
) -> Repair:
    """Repair a domain's preconditions, effects and rules, from plans that work, plans that fail, and traces.

    An `oracle` is asked about further plans, on the problems of those and on further `problems`. The folder
    `ask` gets its answers, or without an oracle the questions. At the time limit, on Ctrl-C or if the oracle
    fails, the result has the best repair so far and says so.
    """
    job = Job(
        domain, valid, invalid, tuple(targets), tuple(frozen), time_limit, seed, tolerate, first_goal, only
    )
    folder = None if ask is None else Path(ask)
    return refine(
        replace(job, traces=traces, problems=problems, oracle=oracle, max_questions=max_questions, ask=folder)
    )


def check(job: Job) -> Repair:
    """The domain as it is, with the plans that it does not explain. There is no search."""
    revision = Revision(job)
    reporter, root = Reporter(revision), revision.scorer.root
    return reporter.with_evidence(reporter.bare(root), root)


def refine(job: Job) -> Repair:
    """The user's domain with the cheapest repair found that explains the plans, or else the nearest miss."""
    budget = Budget(DEFAULT_TIME_LIMIT if job.time_limit is None else job.time_limit)
    searching = Budget(_SHARE_FOR_SEARCH * budget.seconds)
    folder = QuestionFolder(job.ask, job) if job.ask else None
    known = {key_of(attempt) for attempt in (*job.valid, *job.invalid)}
    for attempt, works in folder.contents() if folder else ():
        job = with_answer(job, attempt, works) if works is not None and key_of(attempt) not in known else job
        known.add(key_of(attempt))
    # Each step leaves a result that is complete in itself, so Ctrl-C costs only the step that it hits.
    result = Repair(job.domain)
    try:
        run = _Run(Revision(job), folder, searching)
        cut_short = until_cut_short(run.search)
        revision, reporter = run.revision, Reporter(run.revision)
        best = run.best or revision.fits.best
        result = replace(
            reporter.bare(best), cut_short=cut_short, error=run.error, asked=run.asked, notes=run.notes
        )
        if not (run.best or revision.fits.found):
            best = revision.nearest_miss(best)
            result = replace(result, domain=(bare := reporter.bare(best)).domain, edits=bare.edits)
        result = reporter.with_evidence(result, best)
        wants_questions = bool(folder and not job.oracle)
        if (
            cut_short != "interrupt"
            and revision.fits.found
            and not run.notes
            and (best.edits or wants_questions)
        ):
            doubts = Doubts(revision, best, Random(job.seed), budget, everywhere=wants_questions)
            result = doubts.noted(result, run.is_settled)
            if folder and wants_questions:
                new = [question for question in doubts.questions() if key_of(question.attempt) not in known]
                saved = [
                    replace(question, attempt=folder.save(question)) for question in new[: job.max_questions]
                ]
                result = replace(result, questions=tuple(saved))
    except KeyboardInterrupt:
        return replace(result, cut_short="interrupt")
    return result


class _Run:
    """What the search has come to, at whatever point it is cut short. `best` is None for the search's own."""

    def __init__(self, revision: Revision, folder: QuestionFolder | None, budget: Budget) -> None:
        self.revision, self._folder, self._budget = revision, folder, budget
        self.best: Candidate | None = None
        self.notes: tuple[str, ...] = ()
        self.error: InputError | None = None
        self.asked, self.is_settled = 0, False

    def search(self) -> None:
        revision, job = self.revision, self.revision.job
        if not revision.fits.admit_root() and job.only == "rules":
            self.best, self.notes = blamed_on_actions(revision, self._budget)
            if self.best:
                return
        revision.search.run(self._budget, hasty=bool(job.oracle))
        if job.oracle:
            self._interview(Interview(revision, job.oracle, self._folder, self._budget))
        revision = self.revision
        if revision.fits.found:
            with revision.scorer.limited(self._budget):
                self.best = with_guesses(revision.scorer, revision.language, revision.fits)

    def _interview(self, interview: Interview) -> None:
        try:
            interview.run()
        except InputError as error:
            self.error = error
        finally:
            self.revision, self.asked, self.is_settled = (
                interview.revision,
                interview.asked,
                interview.settled,
            )
