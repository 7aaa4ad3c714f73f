"""The `refine` learner from end to end."""

from __future__ import annotations

import time
from dataclasses import replace

from relagent.learners.derived.job import CutShort, Job
from relagent.learners.derived.refine.evidence import Case, gather
from relagent.learners.derived.refine.prices import Prices
from relagent.learners.derived.refine.report import Repair, Reporter, unexplained_in
from relagent.learners.derived.refine.search import Search
from relagent.learners.derived.refine.trials import OutOfTimeError, Trials
from relagent.learners.derived.refine.vocabulary import Vocabulary
from relagent.learners.derived.scores import Unexplained
from relagent.learners.derived.targets import roles_in, tested_outside_rules

DEFAULT_TIME_LIMIT = 300.0
_SHARE_FOR_SEARCH = 0.95  # the rest of the time is for the report


def refine(job: Job) -> Repair:
    """The user's domain with the cheapest repair that explains the plans, or the nearest to one."""
    deadline = time.monotonic() + _SHARE_FOR_SEARCH * (job.time_limit or DEFAULT_TIME_LIMIT)
    roles = roles_in(job)
    cases = gather(job, roles.targets)
    if not cases:
        return Repair(job.domain)
    tested = tested_outside_rules(job.domain, (case.task.problem for case in cases))
    prices = Prices(job.domain, tested, roles.undefined)
    trials = Trials(cases, prices)
    hopeless = sum(bool(testimony.obstacle) for case in cases for testimony in case.testimonies)
    search = Search(trials, Vocabulary(job.domain, roles.basic), roles, max(job.tolerate - hopeless, 0))
    cut_short: CutShort | None = None
    try:
        search.run(deadline)
    except OutOfTimeError:
        cut_short = "time limit"
    except KeyboardInterrupt:
        cut_short = "interrupt"
    return replace(Reporter(job, roles, trials).repair(search.fits), cut_short=cut_short)


def contradictions(job: Job) -> list[Unexplained]:
    """The plans that the given rules do not explain, found without any search."""
    cases: list[Case] = gather(job, roles_in(job).targets)
    trials = cases and Trials(cases, Prices(job.domain, (), ()))
    return unexplained_in(trials, trials.root) if trials else []
