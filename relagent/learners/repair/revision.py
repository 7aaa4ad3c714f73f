"""Theory revision from end to end: gather the evidence, search for edits, report them."""

from __future__ import annotations

from dataclasses import replace
from math import inf

from relagent.budget import Budget, until_cut_short
from relagent.learners.repair.cost.description_length import DescriptionLength
from relagent.learners.repair.evidence.batches import Evidence
from relagent.learners.repair.evidence.sorts import Sorts
from relagent.learners.repair.job import Job
from relagent.learners.repair.operators.language import LanguageBias
from relagent.learners.repair.report.summary import Repair, Reporter
from relagent.learners.repair.report.unexplained import complaints
from relagent.learners.repair.roles import Roles, roles_in
from relagent.learners.repair.search.candidates import Candidate, Scorer
from relagent.learners.repair.search.sweeps import RevisionSearch
from relagent.planning.unexplained import Unexplained

DEFAULT_TIME_LIMIT = 300.0
_SHARE_FOR_SEARCH = 0.95  # the rest of the time is for the report


def refine(job: Job) -> Repair:
    """The user's domain with the cheapest repair that explains the plans, or the nearest to one."""
    budget = Budget(DEFAULT_TIME_LIMIT if job.time_limit is None else job.time_limit)
    # Each step leaves a result that is complete in itself, so Ctrl-C costs only the step that it hits.
    repair = Repair(job.domain)
    try:
        roles = roles_in(job)
        evidence = Evidence(job, roles)
        if not evidence.batches:
            return Repair(job.domain, unexplained_before=(), unexplained=())
        search = _search_for(job, roles, evidence)
        cut_short = until_cut_short(
            lambda: search.run(Budget(_SHARE_FOR_SEARCH * budget.seconds - budget.elapsed))
        )
        reporter, best = Reporter(job, roles, search.scorer), search.fits.best
        repair = replace(reporter.bare(best), cut_short=cut_short)
        if not search.fits.found:
            best = _without_idle_edits(search.scorer, best)
            repair = replace(reporter.bare(best), cut_short=cut_short)
        repair = reporter.with_evidence(repair, best)
        if cut_short != "interrupt":
            repair = reporter.with_rivals(repair, search.fits, budget)
    except KeyboardInterrupt:
        return replace(repair, cut_short="interrupt")
    return repair


def contradictions(job: Job) -> list[Unexplained]:
    """The plans that the given rules do not explain, found without any search."""
    batches = Evidence(job, roles_in(job)).batches
    return [each for batch in batches for each in complaints(batch, batch.runs.replayed(batch.task.program))]


def _search_for(job: Job, roles: Roles, evidence: Evidence) -> RevisionSearch:
    sorts = Sorts(job)
    scorer = Scorer(evidence, DescriptionLength(job, evidence.theory, roles.undefined, sorts))
    hopeless = sum(bool(each.obstacle) for batch in evidence.batches for each in batch.plan_evidence)
    tolerate = max(job.tolerate - hopeless - len(evidence.contradictions), 0)
    return RevisionSearch(scorer, LanguageBias(job.domain, roles.basic, sorts), roles, tolerate)


def _without_idle_edits(scorer: Scorer, miss: Candidate) -> Candidate:
    """Where plans contradict each other, an edit can win by weight and yet only trade one for the other."""

    def violations(candidate: Candidate) -> float:
        outcomes = [scorer.outcome(candidate, batch) for batch in scorer.pool]
        if any(outcome.loss == inf for outcome in outcomes):
            return inf
        return sum(mask.bit_count() for outcome in outcomes for mask in outcome.violations)

    if not miss.edits:
        return miss
    for undone in (miss.edits, *([edit] for edit in miss.edits)):
        lesser = scorer.without(miss, undone)
        if lesser and len(lesser.edits) < len(miss.edits) and violations(lesser) == violations(miss):
            return _without_idle_edits(scorer, lesser)
    return miss
