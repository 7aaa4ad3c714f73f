"""What a study declares, and what one of its jobs is given."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any, TypeAlias

from relagent.config import Setting
from relagent.experiments.tasks import StudyTask

Scalar: TypeAlias = bool | int | float | str
Value: TypeAlias = Scalar | tuple[Scalar, ...]
Row: TypeAlias = Mapping[str, float | None]  # measures by name; None where there is nothing to take one on

CUT_SHORT = "cut_short"  # the measure by which a job says that it met its time limit


@dataclass(frozen=True)
class Parameter:
    """Its type is that of its default. Where that is a tuple, one value is a list, and a sweep has lists."""

    default: Value
    choices: tuple[str, ...] = ()
    least: float = 0
    most: float = math.inf

    def sweep(self, setting: Setting) -> list[Value]:
        """The different values that a config gives."""
        items = setting.items()
        if not isinstance(self.default, tuple):
            return list(dict.fromkeys(self._read(item, self.default) for item in items))
        lists = items if isinstance(items[0].value, list) else [setting]
        sample = self.default[0] if self.default else ""
        return list(dict.fromkeys(tuple(self._read(item, sample) for item in one.items()) for one in lists))

    def _read(self, setting: Setting, sample: Scalar) -> Scalar:
        if isinstance(sample, bool):
            return setting.flag()
        if isinstance(sample, int):
            return setting.integer(self.least, self.most)
        if isinstance(sample, float):
            return setting.number(self.least, self.most)
        return setting.choice(self.choices, "values") if self.choices else setting.text()


@dataclass(frozen=True)
class Measure:
    label: str
    share: bool = False  # lies between 0 and 1
    timed: bool = False  # differs from run to run, and so is kept out of the results


@dataclass(frozen=True)
class StudyJob:
    """All that a worker needs. Its rows must follow from this alone."""

    study: str
    learner: str
    task: StudyTask
    parameters: Mapping[str, Any]  # each of the study's, with one value
    seed: int


@dataclass(frozen=True)
class Study:
    """`run` gives one row, or a row for each value of `axis`, or none if the case does not exist."""

    run: Callable[[StudyJob], Iterable[Row]]
    learners: tuple[str, ...]
    parameters: Mapping[str, Parameter]
    measures: Mapping[str, Measure]
    needs: tuple[str, ...] = ()  # a task must have one of these keys; with none, the study takes no tasks
    axis: str | None = None  # the column that is a job's own x, such as "trial"
    quick: Mapping[str, float] = field(default_factory=dict)  # ceilings, for a config with no `quick`

    @property
    def own_axes(self) -> list[str]:
        """`axis` as a list, which is empty if a job has no x of its own."""
        return [self.axis] if self.axis else []
