"""The `refine` learner from end to end."""

from __future__ import annotations

import time
from dataclasses import replace
from math import inf

from relagent.budget import until_cut_short
from relagent.learners.repair.cost.description_length import Prices
from relagent.learners.repair.evidence.batches import Case, gather
from relagent.learners.repair.job import Job
from relagent.learners.repair.operators.language import Vocabulary
from relagent.learners.repair.report.summary import Repair, Reporter
from relagent.learners.repair.report.unexplained import complaints
from relagent.learners.repair.roles import Roles, roles_in
from relagent.learners.repair.search.candidates import Candidate, Trials
from relagent.learners.repair.search.sweeps import Search
from relagent.pddl.model import tested_outside_rules
from relagent.planning.unexplained import Unexplained

DEFAULT_TIME_LIMIT = 300.0
_SHARE_FOR_SEARCH = 0.95  # the rest of the time is for the report


def refine(job: Job) -> Repair:
    """The user's domain with the cheapest repair that explains the plans, or the nearest to one."""
    start, seconds = time.monotonic(), DEFAULT_TIME_LIMIT if job.time_limit is None else job.time_limit
    # Each step leaves a result that is complete in itself, so Ctrl-C costs only the step that it hits.
    repair = Repair(job.domain)
    try:
        roles = roles_in(job)
        cases = gather(job, roles)
        if not cases:
            return Repair(job.domain, unexplained_before=(), unexplained=())
        search = _search_for(job, roles, cases)
        cut_short = until_cut_short(lambda: search.run(start + _SHARE_FOR_SEARCH * seconds))
        reporter, best = Reporter(job, roles, search.trials), search.fits.best
        repair = replace(reporter.bare(best), cut_short=cut_short)
        if not search.fits.found:
            best = _without_idle_changes(search.trials, best)
            repair = replace(reporter.bare(best), cut_short=cut_short)
        repair = reporter.with_evidence(repair, best)
        if cut_short != "interrupt":
            repair = reporter.with_rivals(repair, search.fits, start + seconds)
    except KeyboardInterrupt:
        return replace(repair, cut_short="interrupt")
    return repair


def contradictions(job: Job) -> list[Unexplained]:
    """The plans that the given rules do not explain, found without any search."""
    cases = gather(job, roles_in(job))
    return [each for case in cases for each in complaints(case, case.runs.replayed(case.task.program))]


def _search_for(job: Job, roles: Roles, cases: list[Case]) -> Search:
    tested = tested_outside_rules(job.domain, (case.task.problem for case in cases))
    trials = Trials(cases, Prices(job.domain, tested, roles.undefined))
    hopeless = sum(bool(testimony.obstacle) for case in cases for testimony in case.testimonies)
    return Search(trials, Vocabulary(job.domain, roles.basic), roles, max(job.tolerate - hopeless, 0))


def _without_idle_changes(trials: Trials, miss: Candidate) -> Candidate:
    """Where plans contradict each other, a change can win by weight and yet only trade one for the other."""

    def violations(candidate: Candidate) -> float:
        outcomes = [trials.outcome(candidate, case) for case in trials.pool]
        if any(outcome.loss == inf for outcome in outcomes):
            return inf
        return sum(mask.bit_count() for outcome in outcomes for mask in outcome.violations)

    if not miss.changes:
        return miss
    for undone in (miss.changes, *([change] for change in miss.changes)):
        lesser = trials.without(miss, undone)
        if lesser and len(lesser.changes) < len(miss.changes) and violations(lesser) == violations(miss):
            return _without_idle_changes(trials, lesser)
    return miss
