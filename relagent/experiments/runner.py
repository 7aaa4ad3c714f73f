"""Running the jobs of an experiment that are not yet on disk."""

from __future__ import annotations

import math
import traceback
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

from relagent.errors import InputError
from relagent.experiments.executor import WORKER_KILLED, Executor
from relagent.experiments.experiment import Experiment
from relagent.experiments.store import Store, job_keys
from relagent.experiments.studies import find_study
from relagent.experiments.study import Row, StudyJob


@dataclass(frozen=True)
class JobOutcome:
    rows: Sequence[Row] = ()
    error: str | None = None
    traceback: str = ""


Results = Sequence[tuple[StudyJob, JobOutcome]]


def run_job(job: StudyJob) -> JobOutcome:
    """A failure comes back as text, so that it stops no other job and always survives the journey."""
    try:
        study = find_study(job.study)
        columns = [*study.own_axes, *study.measures]
        rows = [{name: _number(name, row.get(name)) for name in columns} for row in study.run(job)]
        if study.axis and any(row[study.axis] is None for row in rows):
            raise ValueError(f"a row has no '{study.axis}'")
        return JobOutcome(rows)
    except Exception as error:
        reason = str(error) if isinstance(error, InputError) else f"{type(error).__name__}: {error}"
        return JobOutcome(error=reason, traceback=traceback.format_exc())


def _number(name: str, value: float | None) -> float | None:
    if value is not None and not math.isfinite(value):
        raise ValueError(f"'{name}' is {value}")
    return None if value is None else float(value)


class Run:
    """An experiment in its folder. Jobs of equal content, as of two tasks that differ in name, run once."""

    def __init__(self, experiment: Experiment, folder: Path) -> None:
        self.jobs = experiment.jobs()
        self._keys = job_keys(self.jobs)
        self._store = Store(folder / "jobs")
        kept = {key: self._store.load(key, experiment.study) for key in dict.fromkeys(self._keys)}
        self._outcomes = {key: JobOutcome(rows) for key, rows in kept.items() if rows is not None}
        self.notices = self._store.notices

    @property
    def pending(self) -> dict[str, StudyJob]:
        return {key: job for key, job in zip(self._keys, self.jobs, strict=True) if key not in self._outcomes}

    def finish(self, executor: Executor, done: Callable[[], None] = lambda: None) -> Results:
        """Each job with its outcome, in the order of the sweep. Failures are not kept on disk."""
        pending = self.pending
        keys = list(pending)

        def finished(position: int, outcome: JobOutcome) -> None:
            if outcome.error is None:
                self._store.save(keys[position], outcome.rows)
            self._outcomes[keys[position]] = outcome
            done()

        def lost(position: int) -> None:
            finished(position, JobOutcome(error=WORKER_KILLED))

        executor.run(run_job, list(pending.values()), finished, lost)
        return [(job, self._outcomes[key]) for key, job in zip(self._keys, self.jobs, strict=True)]
