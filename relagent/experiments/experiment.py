"""An experiment: a sweep of one study, and what to show of it."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import product

from relagent.experiments.studies import find_study
from relagent.experiments.study import Study, StudyJob, Value
from relagent.experiments.tasks import StudyTask


@dataclass(frozen=True)
class Plot:
    """Curves against `x`, or bars without one. Whatever else varies tells the curves or bars apart."""

    name: str
    measure: str
    x: str | None
    panels: tuple[str, ...]  # the last runs across, the others down


@dataclass(frozen=True)
class PaperFigure:
    """A published value or range, which stands beside the results that agree with `at`."""

    measure: str
    low: float
    high: float
    at: Mapping[str, Value]
    label: str

    def applies_to(self, case: Mapping[str, Value]) -> bool:
        return all(case.get(name, value) == value for name, value in self.at.items())

    def __str__(self) -> str:
        return f"{self.low:g}" if self.low == self.high else f"{self.low:g} to {self.high:g}"


@dataclass(frozen=True)
class Experiment:
    title: str
    study_name: str
    learners: Sequence[str]
    tasks: Sequence[StudyTask]
    parameters: Mapping[str, Sequence[Value]]  # each of the study's
    seeds: Sequence[int]
    plots: Sequence[Plot] = ()
    paper: Sequence[PaperFigure] = ()

    @property
    def study(self) -> Study:
        return find_study(self.study_name)

    @property
    def dimensions(self) -> dict[str, Sequence[Value]]:
        """All that is swept or could be, but the seed."""
        tasks = {"task": [task.name for task in self.tasks]} if self.study.needs else {}
        return {**tasks, **self.parameters, "learner": self.learners}

    @property
    def swept(self) -> list[str]:
        return [name for name, values in self.dimensions.items() if len(values) > 1]

    def jobs(self) -> list[StudyJob]:
        sweep = product(self.tasks, product(*self.parameters.values()), self.learners, self.seeds)
        return [
            StudyJob(self.study_name, learner, task, dict(zip(self.parameters, values, strict=True)), seed)
            for task, values, learner, seed in sweep
        ]


def case_of(job: StudyJob) -> dict[str, Value]:
    """The job's value in each dimension."""
    return {**({"task": job.task.name} if job.task.name else {}), **job.parameters, "learner": job.learner}


def spelt(value: Value) -> str:
    """A value as tables and labels have it."""
    if isinstance(value, tuple):
        return " ".join(map(spelt, value))
    if isinstance(value, bool):
        return str(value).lower()
    return f"{value:.10g}" if isinstance(value, float) else str(value)
