"""`relagent experiment`: run a sweep of jobs, to tables and plots."""

from __future__ import annotations

import sys
from collections.abc import Sequence
from pathlib import Path

import click

from relagent import Run, choose_executor, read_experiment, summarise, write_report
from relagent.cli import DEBUG_KEY, options
from relagent.cli.messages import explain, progress, warn
from relagent.cli.output import format_table, write_json, write_result
from relagent.experiments.experiment import Experiment, case_of, spelt
from relagent.experiments.report import paper_text, rounded
from relagent.experiments.runner import Results
from relagent.experiments.study import CUT_SHORT, StudyJob
from relagent.experiments.summary import Cell, Estimate
from relagent.files import check_folder, check_writable

_MOST_FAILURES_SHOWN = 20


@click.command("experiment")
@click.argument("config", metavar="CONFIG.yaml", type=options.PATH)
@click.option("--quick", is_flag=True, help="Run a small version that ends within a minute.")
@options.jobs
@options.scheduler
@click.option(
    "-o",
    "--output",
    type=options.FOLDER,
    metavar="DIR",
    help="Keep jobs, tables and plots here.  [default: results/CONFIG, or results/CONFIG-quick]",
)
@options.seed
@options.as_json
def command(
    config: Path,
    quick: bool,
    jobs: int | None,
    scheduler: str | None,
    output: Path | None,
    seed: int,
    as_json: bool,
) -> None:
    """Run each learner on each task, with each value of the parameters and each seed.

    Prints means with 95% confidence intervals, and writes results.csv, summary.csv and plots. Finished jobs
    are kept, so the same command goes on after a kill. Exits with 1 if a job failed.

    \b
    Example:
      relagent experiment configs/rao-member.yaml --quick
      relagent experiment configs/rao-faults.yaml --scheduler tcp://127.0.0.1:8786
    """
    executor = choose_executor(jobs, scheduler)
    experiment = read_experiment(config, quick, seed)
    warn(notice for task in experiment.tasks for notice in task.notices)
    name = "experiment" if str(config) == "-" else config.stem
    folder = output or Path("results", f"{name}-quick" if quick else name)
    _check_outputs(experiment, folder)
    run = Run(experiment, folder)
    total, left = len(run.jobs), len(run.pending)
    try:
        with progress(f"running {left} of {total} jobs", left) as done:
            results = run.finish(executor, done)
    except KeyboardInterrupt:
        explain(f"finished jobs are kept in {folder}; the same command does the rest")
        raise
    cells = summarise(experiment, results)
    files = write_report(experiment, results, cells, folder)
    if as_json:
        write_json(_as_json(experiment, results, cells, files))
    elif cells:
        write_result(_table(experiment, cells))
    explain(f"wrote {', '.join(files)} to {folder}")
    _remark_on(results)
    if failed := [(job, outcome) for job, outcome in results if outcome.error is not None]:
        _report_failures(experiment, failed, total)
        sys.exit(1)


def _check_outputs(experiment: Experiment, folder: Path) -> None:
    check_folder(folder)
    check_folder(folder / "jobs")
    pictures = [f"{plot.name}.{ending}" for plot in experiment.plots for ending in ("png", "svg")]
    for name in ("results.csv", "summary.csv", "times.csv", *pictures):
        check_writable(folder / name, make_folders=True)


def _remark_on(results: Results) -> None:
    if empty := sum(not outcome.rows and outcome.error is None for _, outcome in results):
        explain(f"{empty} of {len(results)} jobs have no result, as their case does not exist", "yellow")
    if cut := sum(any(row.get(CUT_SHORT) for row in outcome.rows) for _, outcome in results):
        explain(f"{cut} of {len(results)} jobs met their time limit: their best so far is scored", "yellow")


def _report_failures(experiment: Experiment, failed: Results, total: int) -> None:
    debugging = click.get_current_context().meta.get(DEBUG_KEY)
    for job, outcome in failed[:_MOST_FAILURES_SHOWN]:
        if debugging and outcome.traceback:
            explain(outcome.traceback.rstrip())
        explain(f"failed: {_describe(experiment, job)}: {outcome.error}", "red")
    rest = "; --json lists them all" if len(failed) > _MOST_FAILURES_SHOWN else ""
    explain(f"{len(failed)} of {total} jobs failed and will be tried again next time{rest}", "red")


def _shown_dimensions(experiment: Experiment) -> list[str]:
    return [name for name in experiment.dimensions if name in ("task", "learner", *experiment.swept)]


def _describe(experiment: Experiment, job: StudyJob) -> str:
    case = case_of(job)
    return ", ".join(
        [*(f"{name} {spelt(case[name])}" for name in _shown_dimensions(experiment)), f"seed {job.seed}"]
    )


def _table(experiment: Experiment, cells: Sequence[Cell]) -> str:
    """The plotted measures. Of a job's own curve, only the end and the points that the paper gives."""
    study, names = experiment.study, _shown_dimensions(experiment)
    wanted = dict.fromkeys([p.measure for p in experiment.plots] + [p.measure for p in experiment.paper])
    measures = [m for m in wanted if not study.measures[m].timed and any(m in c.estimates for c in cells)]
    if axis := study.axis:
        last = {tuple(cell.case[name] for name in names): cell for cell in cells}
        marked = [figure for figure in experiment.paper if axis in figure.at]
        ends = set(map(id, last.values()))
        cells = [c for c in cells if id(c) in ends or any(figure.applies_to(c.case) for figure in marked)]
        names.append(axis)
    columns = [[name, *(spelt(cell.case[name]) for cell in cells)] for name in names]
    for measure in measures:
        columns.append([f"{measure} [95%]", *(_spelt_estimate(c.estimates.get(measure)) for c in cells)])
        if any(published := [paper_text(experiment, cell, measure) for cell in cells]):
            columns.append(["paper", *published])
    return format_table(zip(*columns, strict=True))


def _spelt_estimate(each: Estimate | None) -> str:
    if each is None:
        return ""
    return f"{each.mean:.2f}" + ("" if each.low is None else f" [{each.low:.2f}, {each.high:.2f}]")


def _as_json(
    experiment: Experiment, results: Results, cells: Sequence[Cell], files: Sequence[str]
) -> dict[str, object]:
    def measures(cell: Cell) -> dict[str, object]:
        return {
            name: {
                "mean": rounded(each.mean),
                "low": rounded(each.low),
                "high": rounded(each.high),
                "seeds": each.samples,
                "paper": paper_text(experiment, cell, name) or None,
            }
            for name, each in cell.estimates.items()
            if not experiment.study.measures[name].timed
        }

    return {
        "title": experiment.title,
        "study": experiment.study_name,
        "jobs": len(results),
        "summary": [{**cell.case, "measures": measures(cell)} for cell in cells],
        "failed": [
            {**case_of(job), "seed": job.seed, "error": outcome.error}
            for job, outcome in results
            if outcome.error is not None
        ],
        "files": files,
    }
