"""Figure 6 of Rao et al.: the score of each algorithm against the number of faults of each kind.

python -m benchmarks.fault_counts SUITE... --plot FILE

Each suite gives its smallest problems. Two thirds of them are learned from and one third is held out.
"""

import argparse
from itertools import product
from pathlib import Path
from statistics import fmean

from matplotlib.figure import Figure

from relagent.experiments.executor import LocalExecutor
from relagent.experiments.picture_files import save_figure
from relagent.learners.derived.algorithms import ALGORITHMS
from relagent.learners.derived.cross_validation import Trial, run_trial
from relagent.learners.derived.folds import folds_by_plan
from relagent.learners.mutation.seeding import PAPER_KINDS, NoRoomError, mutate
from relagent.learners.repair.job import Job
from relagent.pddl.folders import load_evidence
from relagent.pddl.reader import read_domain

COUNTS = (1, 2, 3, 4)
SEEDS = (0, 1, 2)
PROBLEMS = 6
MEASURES = {"accuracy": "accuracy on GTE's examples", "f1": "F1 against the true rules"}


def trials(suite: Path, time_limit: float):
    true = read_domain(suite / "domain.pddl")
    valid, invalid = load_evidence(true, suite / "train", invalid=suite / "invalid")
    valid = valid[:PROBLEMS]
    invalid = [attempt for attempt in invalid if any(attempt.problem is v.problem for v in valid)]
    for kind, count, seed in product(PAPER_KINDS, COUNTS, SEEDS):
        try:
            faulty = mutate(true, [kind], count, seed).domain
        except NoRoomError:
            continue
        job, fold = (
            Job(faulty, valid, invalid, time_limit=time_limit),
            folds_by_plan(valid, invalid, 3, seed)[0],
        )
        for algorithm in ALGORITHMS:
            yield (suite.name, kind, count, algorithm), Trial(job, algorithm, fold, true)


def draw(scores: dict, suites: list[str]) -> Figure:
    rows = list(product(suites, MEASURES))
    figure = Figure(figsize=(11, 2.3 * len(rows)), layout="constrained")
    grid = figure.subplots(len(rows), len(PAPER_KINDS), sharex=True, sharey=True, squeeze=False)
    for (suite, measure), row in zip(rows, grid, strict=True):
        row[0].set(ylabel=f"{suite}\n{MEASURES[measure]}", ylim=(0, 1.04), xticks=COUNTS)
        for (kind, axes), (algorithm, marker) in product(
            zip(PAPER_KINDS, row, strict=True), zip(ALGORITHMS, "os^x", strict=True)
        ):
            cells = {n: scores[key] for n in COUNTS if (key := (suite, kind, n, algorithm)) in scores}
            means = [fmean(getattr(score, measure) for score in cell) for cell in cells.values()]
            axes.plot(list(cells), means, marker=marker, label=algorithm, alpha=0.8)
    for kind, top, bottom in zip(PAPER_KINDS, grid[0], grid[-1], strict=True):
        top.set_title(kind)
        bottom.set_xlabel("faults")
    figure.legend(*grid[0][0].get_legend_handles_labels(), loc="outside lower center", ncols=4, frameon=False)
    return figure


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("suites", nargs="+", type=Path)
    parser.add_argument("--plot", type=Path, required=True)
    parser.add_argument("--time-limit", type=float, default=10)
    parser.add_argument("--jobs", type=int)
    options = parser.parse_args()
    work = [pair for suite in options.suites for pair in trials(suite, options.time_limit)]
    scores: dict = {}
    for (key, _), score in zip(
        work, LocalExecutor(options.jobs).map(run_trial, [t for _, t in work]), strict=True
    ):
        scores.setdefault(key, []).append(score)
    names = [suite.name for suite in options.suites]
    save_figure(draw(scores, names), options.plot)
    for suite, algorithm in product(names, ALGORITHMS):
        own = [score for key, cell in scores.items() if key[::3] == (suite, algorithm) for score in cell]
        print(suite, algorithm, *(f"{m} {fmean(getattr(score, m) for score in own):.2f}" for m in MEASURES))


if __name__ == "__main__":
    main()
