"""Learned skills beside no skills and Fast Downward's lama-first, on the learning track of IPC 2023.

SUITE has a folder for each domain. In a clone of github.com/ipc2023-learning/benchmarks, skills are learned
from `training/easy` and tested on problems 5, 15 and 25 of each level of `testing`, or on all.
A domain of your own has `domain.pddl`, `train/` and `test/`. Each solver gets one core and 8 GB, and our
plans are validated anew.
"""

from __future__ import annotations

import argparse
import csv
import json
import os
import resource
import signal
import subprocess
import sys
from collections import Counter
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from math import ceil
from pathlib import Path
from statistics import fmean
from typing import NamedTuple

from benchmarks.generators.fast_downward import FastDownward
from relagent.cli.output import format_table

SKILLS, NO_SKILLS, LAMA = SOLVERS = "skills", "no-skills", "lama-first"
_TRAINING_SECONDS = 6  # for one problem
_MEMORY = 8 * 2**30
_RELAGENT = (sys.executable, "-m", "relagent")


class Result(NamedTuple):
    domain: str
    problem: str
    solver: str
    length: int | None
    seconds: float  # of CPU time, start-up and reading included
    alone: bool = False  # with no means-ends analysis and no search


def limited(command: Sequence[str | Path], seconds: float, folder: Path) -> float:
    """The CPU time taken. A process is killed at the limit, so the machine's other work does not count."""
    quiet = subprocess.DEVNULL
    process = subprocess.Popen(command, cwd=folder, stdout=quiet, stderr=quiet, start_new_session=True)
    try:
        resource.prlimit(process.pid, resource.RLIMIT_AS, (_MEMORY, _MEMORY))
        resource.prlimit(process.pid, resource.RLIMIT_CPU, (ceil(seconds), ceil(seconds)))
        _, process.returncode, used = os.wait4(process.pid, 0)
    finally:
        with suppress(ProcessLookupError):
            os.killpg(process.pid, signal.SIGKILL)
    return used.ru_utime + used.ru_stime


def problems_of(source: Path, whole: bool = False) -> tuple[Path, dict[str, Path]]:
    """The folder of training problems, and the test problems by name, the smallest first."""
    if (source / "testing").is_dir():
        training = source / "training" / "easy"
        found = source.glob("testing/*/p*.pddl" if whole else "testing/*/p[012]5.pddl")
        tests = {f"{path.parent.name}-{path.stem}": path for path in found}
    else:
        training, tests = source / "train", {path.stem: path for path in source.glob("test/*.pddl")}
    return training, dict(sorted(tests.items(), key=lambda item: (item[1].stat().st_size, item[0])))


def measure(source: Path, solver: str, options: argparse.Namespace) -> list[Result]:
    (folder := options.output.resolve() / solver / source.name).mkdir(parents=True, exist_ok=True)
    domain, report = source / "domain.pddl", folder / "report.json"
    training, tests = problems_of(source, options.all)
    solve, results, failures = [*_RELAGENT, "solve", domain], [], Counter[Path]()
    if solver == SKILLS:
        (skills := folder / "skills.agent").unlink(missing_ok=True)
        solve += ["--skills", skills]
        learn = [*solve, training, "--learn", "--time-limit", str(_TRAINING_SECONDS)]
        learn += ["--planner", options.planner] if options.planner else []
        results.append(Result(source.name, "train", solver, None, limited(learn, options.training, folder)))
    for name, problem in tests.items():
        if failures[problem.parent] == options.patience:
            continue
        (plan := folder / f"{problem.stem}.plan").unlink(missing_ok=True)
        if solver == LAMA:
            driver = FastDownward.find().driver
            command = [sys.executable, driver, "--alias", LAMA, "--plan-file", plan, domain, problem]
        else:
            command = [*solve, problem, "--time-limit", "1e6", "--plan-dir", folder, "--json", "-o", report]
        report.unlink(missing_ok=True)
        seconds, length, alone = limited(command, options.seconds, folder), None, False
        if plan.exists() and seconds <= options.seconds:
            length = sum(line[:1] == "(" for line in plan.read_text().splitlines())
        if solver != LAMA and length is not None:
            subprocess.run([*_RELAGENT, "validate", domain, problem, plan], check=True, capture_output=True)
            episodes = json.loads(report.read_text())["episodes"] if report.exists() else []
            alone = any(episode["solver_calls"] == episode["searches"] == 0 for episode in episodes)
        failures[problem.parent] = failures[problem.parent] + 1 if length is None else 0
        results.append(Result(source.name, name, solver, length, seconds, alone))
        print(*results[-1][:4], f"{seconds:.1f}", "alone" * alone, file=sys.stderr, flush=True)
    return results


def best_known(suite: Path) -> dict[tuple[str, str], int]:
    """From `best-known.tsv`, with the columns domain, problem and length, if the suite has one."""
    path = suite / "best-known.tsv"
    rows = csv.DictReader(path.read_text().splitlines() if path.exists() else [], delimiter="\t")
    return {(row["domain"], row["problem"]): int(row["length"]) for row in rows}


def table(results: Sequence[Result], best: dict[tuple[str, str], int]) -> Iterator[Sequence[object]]:
    """A length is over the best known one, or else over the shortest of this run."""
    plans = sorted((result for result in results if result.length), key=lambda result: -result.length)
    best = {(result.domain, result.problem): result.length for result in plans} | best
    solvers = list(dict.fromkeys(result.solver for result in results))
    columns = (f"{solver} {what}" for solver in solvers for what in ("solved", "length", "s"))
    yield "domain", "training s", "skills alone", *columns
    for name in (*dict.fromkeys(result.domain for result in results), "all"):
        own = [result for result in results if name in (result.domain, "all")]
        row: list[object] = [name, f"{sum(r.seconds for r in own if r.problem == 'train'):.0f}"]
        row.append(sum(result.alone for result in own if result.solver == SKILLS))
        for solver in solvers:
            solved = [result for result in own if result.solver == solver and result.length]
            ratios = [result.length / best[result.domain, result.problem] for result in solved]
            seconds = [result.seconds for result in solved]
            row += [len(solved), *((f"{fmean(ratios):.2f}", f"{fmean(seconds):.1f}") if solved else "--")]
        yield row


def plot(results: Sequence[Result], seconds: float, path: Path) -> None:
    from matplotlib.figure import Figure

    axes = Figure((6, 3.6), dpi=150, layout="constrained").subplots()
    for solver in dict.fromkeys(result.solver for result in results):
        times = sorted(r.seconds for r in results if r.solver == solver and r.length is not None)
        axes.step([*times, seconds], [*range(1, len(times) + 1), len(times)], where="post", label=solver)
    axes.set(xscale="log", xlabel="CPU seconds for one problem", ylabel="problems solved", ylim=(0, None))
    axes.xaxis.set_major_formatter("{x:g}")
    axes.grid(alpha=0.3)
    axes.legend()
    axes.figure.savefig(path)


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.ipc", description=__doc__)
    parser.add_argument("suite", type=Path, metavar="SUITE")
    parser.add_argument("-o", "--output", type=Path, default=Path("results/ipc"))
    parser.add_argument("--names", nargs="*", help="domains (default: all)")
    parser.add_argument("--solvers", nargs="*", choices=SOLVERS, default=SOLVERS)
    parser.add_argument("--all", action="store_true", help="every problem under testing/")
    parser.add_argument("--planner", help="for training, as in `relagent solve`")
    parser.add_argument("--no-lama", action="store_true")
    parser.add_argument("--seconds", type=int, default=30, help="of CPU time for one test problem")
    parser.add_argument("--training", type=int, default=600, help="seconds of CPU time for one domain")
    parser.add_argument(
        "--patience", type=int, help="leave a folder of problems after so many failures in a row"
    )
    parser.add_argument("--jobs", type=int, default=1, help="solvers that run at once")
    options = parser.parse_args()
    solvers = [solver for solver in options.solvers if not (solver == LAMA and options.no_lama)]
    if LAMA in solvers and not FastDownward.find():
        parser.error("Fast Downward is missing: install up-fast-downward or pass --no-lama")
    suite = options.suite.resolve()
    found = sorted(path.parent.name for path in suite.glob("*/domain.pddl"))
    if not found or not set(found).issuperset(names := options.names or found):
        parser.error(f"expected folders with a domain.pddl in {suite}, found {', '.join(found) or 'none'}")
    jobs = [(suite / name, solver, options) for solver in solvers for name in names]
    with ThreadPoolExecutor(options.jobs) as pool:
        results = [result for own in pool.map(lambda job: measure(*job), jobs) for result in own]
    with (options.output / "results.csv").open("w", newline="") as file:
        csv.writer(file).writerows([Result._fields, *results])
    print(format_table(table(results, best_known(suite))))
    lamas = {(r.domain, r.problem): r.length for r in results if r.solver == LAMA and r.length}
    ours = (r for r in results if r.solver == SKILLS and r.length)
    if ratios := [r.length / lamas[r.domain, r.problem] for r in ours if (r.domain, r.problem) in lamas]:
        print(f"length over LAMA's, on the {len(ratios)} problems that both solve: {fmean(ratios):.2f}")
    plot(results, options.seconds, options.output / "solved.png")


if __name__ == "__main__":
    main()
