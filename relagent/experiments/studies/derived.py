"""Cross-validating the learners of derived rules on a domain and its plans: Rao et al. 2010, figure 4."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence

from relagent.experiments.study import CUT_SHORT, Measure, Parameter, Row, Study, StudyJob
from relagent.learners.derived.algorithms import ALGORITHMS
from relagent.learners.derived.cross_validation import Score, Split, Trial, cross_validate, mean
from relagent.learners.repair.job import Job
from relagent.pddl.model import Domain

GIVEN = "given"  # as a learner: the rules are left as they are

MEASURES = {
    "accuracy": Measure("accuracy on held-out examples", share=True),
    "majority": Measure("accuracy of the commoner label", share=True),
    "plans_explained": Measure("held-out plans explained", share=True),
    "f1": Measure("F1 against the true rules", share=True),
    "rules": Measure("rules"),
    "literals": Measure("literals"),
    CUT_SHORT: Measure("folds that met the time limit", share=True),
    "seconds": Measure("seconds a fold", timed=True),
}
EVIDENCE_PARAMETERS = {
    "folds": Parameter(3, least=2),
    "problems": Parameter(0),  # only the plans of so many problems, the smallest; 0 stands for all
    "time-limit": Parameter(60.0, least=0.001),
}
QUICK = {"time-limit": 1.0, "folds": 2}


def evidence(job: StudyJob, domain: Domain) -> Job:
    valid, invalid = job.task.valid, job.task.invalid
    if count := job.parameters["problems"]:
        kept = list(dict.fromkeys(id(attempt.problem) for attempt in valid))[:count]
        valid, invalid = ([each for each in plans if id(each.problem) in kept] for plans in (valid, invalid))
    return Job(domain, valid, invalid, time_limit=job.parameters["time-limit"], seed=job.seed)


def mean_row(scores: Sequence[Score]) -> Row:
    """Folds share their training data, so together they are one sample."""
    return {measure: mean(scores, measure) for measure in MEASURES}


def cross_validated(job: Job, learner: str, folds: int, split: Split, reference: Domain | None = None) -> Row:
    scores: list[Score] = []

    def run_own(score: Callable[[Trial], Score], trials: Sequence[Trial]) -> list[Score]:
        """An evaluation scores the given rules beside each learner, which here is a job of its own."""
        scores.extend(score(trial) for trial in trials if (trial.algorithm or GIVEN) == learner)
        return scores

    cross_validate(job, [] if learner == GIVEN else [learner], folds, split, reference, run_own)
    return mean_row(scores)


def run(job: StudyJob) -> Iterator[Row]:
    assert job.task.domain is not None
    folds, split = job.parameters["folds"], job.parameters["split"]
    yield cross_validated(evidence(job, job.task.domain), job.learner, folds, split, job.task.reference)


STUDY = Study(
    run,
    learners=(*ALGORITHMS, GIVEN),
    parameters={**EVIDENCE_PARAMETERS, "split": Parameter("plan", choices=("plan", "example"))},
    measures=MEASURES,
    needs=("plans",),
    quick=QUICK,
)
