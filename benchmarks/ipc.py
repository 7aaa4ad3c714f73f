"""Learned skills beside Fast Downward's lama-first, on the learning track of IPC 2023.

Each domain is trained on its `train` folder, with 6 s a problem and 10 minutes in all. Then both solvers
get 30 s, one core and 8 GB for each problem of `test`. Every plan of ours is validated anew.
"""

from __future__ import annotations

import argparse
import csv
import os
import resource
import signal
import subprocess
import sys
import time
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path
from statistics import fmean
from typing import NamedTuple

from benchmarks.generators.fast_downward import FastDownward
from relagent.cli.output import format_table

OURS, LAMA = "skills", "lama-first"
_TRAINING_SECONDS, _ALL_TRAINING_SECONDS, _TEST_SECONDS = 6, 600, 30
_MEMORY = 8 * 2**30
_RELAGENT = (sys.executable, "-m", "relagent")


class Result(NamedTuple):
    domain: str
    problem: str
    solver: str
    length: int | None
    seconds: float  # start-up and reading included


def limited(command: Sequence[str | Path], seconds: float, folder: Path) -> float:
    """The time taken. At the limit the process is killed, with its children."""
    start, quiet = time.perf_counter(), subprocess.DEVNULL
    with subprocess.Popen(command, cwd=folder, stdout=quiet, stderr=quiet, start_new_session=True) as process:
        resource.prlimit(process.pid, resource.RLIMIT_AS, (_MEMORY, _MEMORY))
        with suppress(subprocess.TimeoutExpired):
            process.wait(seconds)
        with suppress(ProcessLookupError):
            os.killpg(process.pid, signal.SIGKILL)
    return time.perf_counter() - start


def measure(source: Path, folder: Path, solver: str) -> list[Result]:
    folder.mkdir(parents=True, exist_ok=True)
    domain, skills, results = source / "domain.pddl", folder / "skills.agent", []
    solve = [*_RELAGENT, "solve", domain, "--skills", skills]
    if solver == OURS:
        skills.unlink(missing_ok=True)
        training = [*solve, source / "train", "--learn", "--time-limit", str(_TRAINING_SECONDS)]
        results.append(
            Result(source.name, "train", solver, None, limited(training, _ALL_TRAINING_SECONDS, folder))
        )
    for problem in sorted((source / "test").glob("*.pddl")):
        (plan := folder / f"{problem.stem}.plan").unlink(missing_ok=True)
        if solver == OURS:
            command = [*solve, problem, "--time-limit", str(_TEST_SECONDS), "--plan-dir", folder]
        else:
            driver = FastDownward.find().driver
            command = [sys.executable, driver, "--alias", LAMA, "--plan-file", plan, domain, problem]
        seconds = limited(command, _TEST_SECONDS, folder)
        length = sum(line[:1] == "(" for line in plan.read_text().splitlines()) if plan.exists() else None
        if solver == OURS and length is not None:
            subprocess.run([*_RELAGENT, "validate", domain, problem, plan], check=True, capture_output=True)
        results.append(Result(source.name, problem.stem, solver, length, seconds))
        print(*results[-1][:4], f"{seconds:.1f}", file=sys.stderr, flush=True)
    return results


def table(results: Sequence[Result], best: dict[tuple[str, str], int]) -> Iterator[Sequence[object]]:
    yield (
        "domain",
        "training s",
        *(f"{solver} {what}" for solver in (OURS, LAMA) for what in ("solved", "length", "s")),
    )
    for name in (*dict.fromkeys(result.domain for result in results), "all"):
        own = [result for result in results if name in (result.domain, "all")]
        row: list[object] = [name, f"{sum(r.seconds for r in own if r.problem == 'train'):.0f}"]
        for solver in (OURS, LAMA):
            solved = [result for result in own if result.solver == solver and result.length is not None]
            ratios, seconds = (
                [r.length / best[r.domain, r.problem] for r in solved],
                [r.seconds for r in solved],
            )
            row += [len(solved), *((f"{fmean(ratios):.2f}", f"{fmean(seconds):.1f}") if solved else "--")]
        yield row


def plot(results: Sequence[Result], path: Path) -> None:
    from matplotlib.figure import Figure

    axes = Figure((6, 3.6), dpi=150, layout="constrained").subplots()
    for solver in dict.fromkeys(result.solver for result in results):
        times = sorted(r.seconds for r in results if r.solver == solver and r.length is not None)
        axes.step(
            [*times, _TEST_SECONDS], [*range(1, len(times) + 1), len(times)], where="post", label=solver
        )
    axes.set(xscale="log", xlabel="seconds for one problem", ylabel="problems solved", ylim=(0, None))
    axes.xaxis.set_major_formatter("{x:g}")
    axes.grid(alpha=0.3)
    axes.legend()
    axes.figure.savefig(path)


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.ipc", description=__doc__)
    parser.add_argument("suite", type=Path, help="a folder for each domain, and best-known.tsv")
    parser.add_argument("-o", "--output", type=Path, default=Path("results/ipc"))
    parser.add_argument("--names", nargs="*", help="domains (default: all)")
    parser.add_argument("--jobs", type=int, default=1, help="solvers that run at once")
    parser.add_argument("--no-lama", action="store_true")
    arguments = parser.parse_args()
    if not (arguments.no_lama or FastDownward.find()):
        parser.error("Fast Downward is missing: install up-fast-downward or pass --no-lama")
    suite, output = arguments.suite.resolve(), arguments.output.resolve()
    names = arguments.names or sorted(path.name for path in suite.iterdir() if path.is_dir())
    jobs = [(suite / n, output / s / n, s) for s in (OURS, LAMA)[: 2 - arguments.no_lama] for n in names]
    with ThreadPoolExecutor(arguments.jobs) as pool:
        results = [result for own in pool.map(lambda job: measure(*job), jobs) for result in own]
    with (output / "results.csv").open("w", newline="") as file:
        csv.writer(file).writerows([Result._fields, *results])
    rows = csv.DictReader((suite / "best-known.tsv").read_text().splitlines(), delimiter="\t")
    print(format_table(table(results, {(row["domain"], row["problem"]): int(row["length"]) for row in rows})))
    plot(results, output / "solved.png")


if __name__ == "__main__":
    main()
