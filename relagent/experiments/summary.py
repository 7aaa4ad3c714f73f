"""Means over seeds, with 95% confidence intervals by Student's t."""

from __future__ import annotations

import math
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from statistics import fmean, stdev

from relagent.experiments.experiment import Experiment, case_of
from relagent.experiments.runner import Results
from relagent.experiments.study import Row, Study, Value

CONFIDENCE = 0.95


@dataclass(frozen=True)
class Estimate:
    """A single sample gives no interval."""

    mean: float
    low: float | None
    high: float | None
    samples: int


@dataclass(frozen=True)
class Cell:
    """The results of all seeds for one case: a value in each dimension, and one of the job's own x."""

    case: Mapping[str, Value]
    estimates: Mapping[str, Estimate]


def summarise(experiment: Experiment, results: Results) -> list[Cell]:
    """The mean over seeds of each measure in each case, with its confidence interval.

    Rows of one job at one x are not independent, so their mean counts as one sample.
    """
    study = experiment.study
    found: dict[tuple[tuple[str, Value], ...], dict[int, list[Row]]] = {}
    for job, outcome in results:
        for row in outcome.rows:
            case = case_of(job) | {name: row[name] or 0.0 for name in study.own_axes}
            found.setdefault(tuple(case.items()), {}).setdefault(job.seed, []).append(row)
    return [Cell(dict(case), _estimates(study, by_seed.values())) for case, by_seed in found.items()]


def _estimates(study: Study, rows_by_seed: Collection[Sequence[Row]]) -> dict[str, Estimate]:
    estimates = {}
    for name, measure in study.measures.items():
        taken = ([value for row in rows if (value := row.get(name)) is not None] for rows in rows_by_seed)
        if samples := [fmean(values) for values in taken if values]:
            estimates[name] = estimate(samples, measure.share)
    return estimates


def estimate(samples: Sequence[float], share: bool = False) -> Estimate:
    """The interval is cut at 0 unless a sample is negative, as a reward can be, and that of a share at 1."""
    mean, count = fmean(samples), len(samples)
    if count < 2:
        return Estimate(mean, None, None, count)
    margin = critical_t(count - 1) * stdev(samples) / math.sqrt(count)
    least = 0.0 if min(samples) >= 0 else -math.inf
    most = 1.0 if share else math.inf
    return Estimate(mean, max(mean - margin, least), min(mean + margin, most), count)


@cache
def critical_t(freedom: int) -> float:
    """By bisection on the angle atan(t / sqrt(freedom)), which spares a dependency on scipy."""
    low, high = 0.0, math.pi / 2
    for _ in range(50):
        middle = (low + high) / 2
        low, high = (middle, high) if _mass_within(middle, freedom) < CONFIDENCE else (low, middle)
    return math.sqrt(freedom) * math.tan(low)


def _mass_within(angle: float, freedom: int) -> float:
    """The distribution's mass between -t and t, which is a finite series in the cosine."""
    odd, cosine = freedom % 2, math.cos(angle)
    total, term = 0.0, cosine if odd else 1.0
    for power in range(odd, freedom - 1, 2):
        total += term
        term *= cosine**2 * (power + 1) / (power + 2)
    return (angle + math.sin(angle) * total) * 2 / math.pi if odd else math.sin(angle) * total
