"""Learning from true rules with seeded faults: Rao et al. 2010, figure 6.

A seed fixes the faults and the held-out plans, so all learners meet the same cases.
"""

from __future__ import annotations

from collections.abc import Iterator

from relagent.experiments.studies.derived import (
    EVIDENCE_PARAMETERS,
    GIVEN,
    MEASURES,
    QUICK,
    evidence,
    mean_row,
)
from relagent.experiments.study import Parameter, Row, Study, StudyJob
from relagent.learners.derived.algorithms import ALGORITHMS
from relagent.learners.derived.cross_validation import Trial, run_trial
from relagent.learners.derived.folds import folds_by_plan
from relagent.learners.mutation.seeding import KINDS, NoRoomError, mutate


def run(job: StudyJob) -> Iterator[Row]:
    true = job.task.reference or job.task.domain
    assert true is not None
    try:
        mutant = mutate(true, [job.parameters["kind"]], job.parameters["faults"], job.seed)
    except NoRoomError:
        return
    given = evidence(job, mutant.domain)
    # Scores vary far more with the faults than with the fold, so time is better spent on more seeds.
    fold = folds_by_plan(given.valid, given.invalid, job.parameters["folds"], job.seed)[0]
    yield mean_row([run_trial(Trial(given, None if job.learner == GIVEN else job.learner, fold, true))])


STUDY = Study(
    run,
    learners=(*ALGORITHMS, GIVEN),
    parameters={
        "kind": Parameter(KINDS[0], choices=KINDS),
        "faults": Parameter(1, most=100),
        **EVIDENCE_PARAMETERS,
    },
    measures=MEASURES,
    needs=("plans",),
    quick=QUICK,
)
