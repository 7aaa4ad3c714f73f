"""The files that an experiment leaves: tables for spreadsheets, and plots."""

from __future__ import annotations

import csv
from collections.abc import Iterable, Iterator, Sequence
from io import StringIO
from pathlib import Path

from relagent.experiments.charts import draw
from relagent.experiments.experiment import Experiment, case_of, spelt
from relagent.experiments.picture_files import save_figure
from relagent.experiments.runner import Results
from relagent.experiments.study import Value
from relagent.experiments.summary import Cell
from relagent.files import write_atomically

_FORMULA_STARTS = ("=", "+", "-", "@")
_Line = Sequence[Value | None]


def write_report(experiment: Experiment, results: Results, cells: Sequence[Cell], folder: Path) -> list[str]:
    """Write an experiment's tables and plots into the folder, and return the names of the files."""
    tables = {
        "results.csv": _results(experiment, results, timed=False),
        "summary.csv": _summary(experiment, cells),
    }
    if any(measure.timed for measure in experiment.study.measures.values()):
        tables["times.csv"] = _results(experiment, results, timed=True)
    for name, lines in tables.items():
        write_atomically(folder / name, _as_csv(lines))
    written = list(tables)
    for plot in experiment.plots:
        figure = draw(experiment, plot, cells)
        for name in (f"{plot.name}.png", f"{plot.name}.svg"):
            if figure is None:
                (folder / name).unlink(missing_ok=True)  # or an earlier run's would pass for this one's
            else:
                save_figure(figure, folder / name)
                written.append(name)
    return written


def paper_text(experiment: Experiment, cell: Cell, measure: str) -> str:
    figures = (each for each in experiment.paper if each.measure == measure and each.applies_to(cell.case))
    return "; ".join(map(str, figures))


def _results(experiment: Experiment, results: Results, timed: bool) -> Iterator[_Line]:
    study = experiment.study
    columns = study.own_axes + [name for name, measure in study.measures.items() if measure.timed == timed]
    yield [*experiment.dimensions, "seed", *columns]
    for job, outcome in results:
        for row in outcome.rows:
            yield [*case_of(job).values(), job.seed, *(rounded(row.get(name)) for name in columns)]


def _summary(experiment: Experiment, cells: Sequence[Cell]) -> Iterator[_Line]:
    study = experiment.study
    yield [*experiment.dimensions, *study.own_axes, "measure", "seeds", "mean", "low", "high", "paper"]
    for cell in cells:
        for name, each in cell.estimates.items():
            if not study.measures[name].timed:
                numbers = map(rounded, (each.mean, each.low, each.high))
                yield [*cell.case.values(), name, each.samples, *numbers, paper_text(experiment, cell, name)]


def rounded(value: float | None) -> float | None:
    return None if value is None else round(value, 6) + 0.0  # the sum turns -0.0 into 0.0


def _as_csv(lines: Iterable[_Line]) -> str:
    text = StringIO()
    csv.writer(text, lineterminator="\n").writerows(map(_field, line) for line in lines)
    return text.getvalue()


def _field(value: Value | None) -> str:
    """An apostrophe keeps a spreadsheet from running text as a formula."""
    text = "" if value is None else spelt(value)
    is_formula = isinstance(value, str | tuple) and text.lstrip().startswith(_FORMULA_STARTS)
    return f"'{text}" if is_formula else text
