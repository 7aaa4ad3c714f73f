"""`relagent evaluate`: cross-validate `repair` and the learners of derived rules."""

from __future__ import annotations

import sys
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Literal

import click

from relagent import Algorithms, Evaluation, Score, cross_validate, mean
from relagent.cli import options
from relagent.cli.defaults import fill_in
from relagent.cli.messages import explain, progress
from relagent.cli.output import format_table, write_json, write_result
from relagent.cli.repair import read_job
from relagent.experiments.cluster import choose_executor
from relagent.experiments.fold_chart import Panel, bar_panels
from relagent.experiments.picture_files import picture_format, save_figure
from relagent.pddl.reader import read_domain

# Each measure with its heading and format.
_COLUMNS = {
    "accuracy": ("accuracy", ".3f"),
    "majority": ("majority", ".3f"),
    "plans_explained": ("plans explained", ".3f"),
    "f1": ("F1", ".3f"),
    "rules": ("rules", ".1f"),
    "literals": ("literals", ".1f"),
    "seconds": ("seconds", ".2f"),
}
_PANELS = {
    "accuracy": "Accuracy on held-out examples",
    "plans_explained": "Held-out plans explained",
    "f1": "F1 against the true domain",
}


def _check_share(_context: click.Context, _option: click.Parameter, share: float | None) -> float | None:
    if share is not None and not share >= 0:
        raise click.BadParameter(f"expected an accuracy such as 0.8, found {share:g}")
    return share


@click.command("evaluate")
@click.argument("domain", type=options.PATH, required=False)
@click.argument("plans", metavar="[PLANS_DIR]", type=options.PATH, required=False)
@options.problems
@options.invalid
@options.targets
@click.option(
    "--folds",
    type=click.IntRange(min=2),
    default=3,
    show_default=True,
    metavar="K",
    help="The number of folds.",
)
@click.option(
    "--algorithm",
    "algorithms",
    multiple=True,
    metavar="|".join(Algorithms.ALL),
    shell_complete=options.offering(Algorithms.ALL),
    help="May be repeated.  [default: the learners of rules; repair if the domain has no derived predicate]",
)
@click.option(
    "--split",
    type=click.Choice(["plan", "example"]),
    default="plan",
    show_default=True,
    help="Hold out whole plans, or single examples as Rao et al. do.",
)
@click.option(
    "--reference", type=options.PATH, metavar="DOMAIN", help="The true domain, to score F1 against."
)
@click.option(
    "--fail-under",
    type=float,
    callback=_check_share,
    metavar="X",
    help="Exit with 1 if an algorithm's accuracy is under X; with no examples, its share of plans explained.",
)
@click.option(
    "--plot", type=options.FILE, metavar="FILE", help="Draw the scores to a .png, .svg or .pdf file."
)
@click.option(
    "--times",
    is_flag=True,
    help="Give times in a pipe, a file or JSON too, where they differ from run to run.",
)
@options.as_json
@options.output
@options.jobs
@options.scheduler
@options.time_limit
@options.seed
@options.config
def command(
    domain: Path | None,
    plans: Path | None,
    problems: Path | None,
    invalid: Path | None,
    targets: tuple[str, ...],
    folds: int,
    algorithms: tuple[str, ...],
    split: Literal["plan", "example"],
    reference: Path | None,
    fail_under: float | None,
    plot: Path | None,
    times: bool,
    as_json: bool,
    output: Path | None,
    jobs: int | None,
    scheduler: str | None,
    time_limit: float | None,
    seed: int,
    config: Path | None,
) -> None:
    """Learn on all folds but one and score on that one, for each fold and each algorithm.

    The table has means over the folds, and a last row for the rules as given. Accuracy is on GTE's examples,
    whose labels of goals are often wrong, so read it beside the majority rate. The time limit is for each
    algorithm on each fold.

    \b
    Example:
      relagent evaluate --folds 3
      relagent evaluate domain.pddl plans/ --reference true.pddl --plot scores.png
    """
    for name in algorithms:
        Algorithms.check(name, Algorithms.ALL)
    executor = choose_executor(jobs, scheduler)
    if plot:
        picture_format(plot)
    given = {
        "domain": domain,
        "plans": plans,
        "problems": problems,
        "invalid": invalid,
        "reference": reference,
    }
    paths = fill_in(config, ["domain", "plans"], **given)
    job = replace(read_job(paths), targets=targets, time_limit=time_limit, seed=seed)
    truth = read_domain(paths["reference"]) if "reference" in paths else None
    with progress(
        f"evaluating on {folds} folds", (len(set(algorithms)) + 1) * folds if algorithms else None
    ) as done:
        result = cross_validate(job, algorithms, folds, split, truth, partial(executor.map, done=done))

    timed = times or (not as_json and output is None and sys.stdout.isatty())
    measures = [measure for measure in _COLUMNS if timed or measure != "seconds"]
    if as_json:
        by_name = {name: _as_json(scores, measures) for name, scores in result.algorithms.items()}
        report = {"algorithms": by_name, "given": _as_json(result.given, measures)}
        write_json({"folds": folds, "split": split, "seed": seed, **report}, output)
    else:
        write_result(_table(result, measures), output)
    if not timed:
        spent = (f"{name} {mean(scores, 'seconds'):.2f}" for name, scores in result.algorithms.items())
        explain(f"seconds a fold: {', '.join(spent)}")
    for name, scores in result.algorithms.items():
        if cut := sum(score.cut_short for score in scores):
            explain(
                f"{name} reached the time limit in {cut} of {folds} folds: its best so far is scored",
                "yellow",
            )
    if plot:
        save_figure(bar_panels(f"{job.domain.name}: {folds} folds by {split}", _panels(result)), plot)
    if fail_under is not None:
        _demand(result, fail_under)


def _demand(result: Evaluation, least: float) -> None:
    measure = "plans_explained" if mean(result.given, "accuracy") is None else "accuracy"
    accuracies = {name: mean(scores, measure) or 0.0 for name, scores in result.algorithms.items()}
    if short := [f"{name} ({value:.3f})" for name, value in accuracies.items() if value < least]:
        explain(f"{_COLUMNS[measure][0]} under {least:g}: {', '.join(short)}", "red")
        sys.exit(1)


def _rows(result: Evaluation) -> Mapping[str, Sequence[Score]]:
    return {**result.algorithms, "(given)": result.given}


def _table(result: Evaluation, measures: Sequence[str]) -> str:
    shown = [measure for measure in measures if mean(result.given, measure) is not None]
    rows = [
        [name, *(format(mean(scores, measure), _COLUMNS[measure][1]) for measure in shown)]
        for name, scores in _rows(result).items()
    ]
    return format_table([["algorithm", *(_COLUMNS[measure][0] for measure in shown)], *rows])


def _as_json(scores: Sequence[Score], measures: Sequence[str]) -> dict[str, object]:
    def rounded(value: float | None) -> float | None:
        return None if value is None else round(value, 6)

    folds = [
        {
            **{measure: rounded(getattr(score, measure)) for measure in measures},
            "examples": score.examples,
            "cut_short": score.cut_short,
        }
        for score in scores
    ]
    return {**{measure: rounded(mean(scores, measure)) for measure in measures}, "folds": folds}


def _panels(result: Evaluation) -> list[Panel]:
    def samples(scores: Sequence[Score], measure: str) -> list[float]:
        return [value for score in scores if (value := getattr(score, measure)) is not None]

    majority = {"majority class": mean(result.given, "majority") or 0.0}
    return [
        Panel(
            title,
            {name: samples(scores, measure) for name, scores in _rows(result).items()},
            majority if measure == "accuracy" else {},
        )
        for measure, title in _PANELS.items()
        if samples(result.given, measure)
    ]
