"""How the time and memory of a repair grow with ten times the plans, each for a problem of its own.

python -m benchmarks.scaling power-grid
python -m benchmarks.scaling cargo-ship --keep DIR     planning takes longest, so DIR is used again
"""

from __future__ import annotations

from argparse import ArgumentParser, RawDescriptionHelpFormatter
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.generators.__main__ import FAMILIES
from benchmarks.generators.families import SuiteWriter
from benchmarks.generators.fast_downward import FastDownward
from benchmarks.measuring import Usage, run_repair
from relagent.cli.output import format_table
from relagent.examples import find_example

_RUNS = 3
_TIME_LIMIT = 600


def _plans(name: str, factor: int, planner: FastDownward, folder: Path) -> Path:
    """The folder of plans for `factor` times the example's problems, of the same sizes."""
    root = folder / f"{name}-{factor}x"
    plans = root / "plans" / name
    if not (plans / "invalid").is_dir():  # written last
        family = replace(FAMILIES[name], training_sizes=[*FAMILIES[name].training_sizes] * factor)
        reference = find_example(name).domain.with_name("reference.pddl")
        # In another process, or the memory that this takes would count towards each repair.
        with ProcessPoolExecutor(1) as other:
            other.submit(SuiteWriter(family, reference, planner, seed=0).write_example, root).result()
    return plans


def _fastest(domain: Path, plans: Path, algorithm: str) -> Usage:
    output = plans.parent.parent / "repaired.pddl"
    runs = [
        run_repair(domain, plans, plans / "invalid", algorithm, _TIME_LIMIT, output) for _ in range(_RUNS)
    ]
    if any(run.exit_code not in (0, 1) for run in runs):
        raise SystemExit(f"the repair broke down:\n{output.with_suffix('.stderr').read_text()}")
    return min(runs, key=lambda run: run.seconds)


def main() -> None:
    parser = ArgumentParser(
        "python -m benchmarks.scaling", description=__doc__, formatter_class=RawDescriptionHelpFormatter
    )
    parser.add_argument("name", choices=FAMILIES, nargs="?", default="power-grid")
    parser.add_argument("--algorithm", default="refine")
    parser.add_argument("--factor", type=int, default=10)
    parser.add_argument("--domain", type=Path, metavar="FILE", help="repair this, not the example's domain")
    parser.add_argument("--keep", type=Path, metavar="DIR", help="keep the generated plans here")
    arguments = parser.parse_args()
    planner = FastDownward.find() or parser.error("the planner is missing: pip install up-fast-downward")
    domain = arguments.domain or find_example(arguments.name).domain

    rows, figures = [("", "plans", "seconds", "cpu seconds", "MB", "exit")], []
    with TemporaryDirectory() as scratch:
        for factor in (1, arguments.factor):
            plans = _plans(arguments.name, factor, planner, arguments.keep or Path(scratch))
            count, usage = len(list(plans.rglob("*.plan"))), _fastest(domain, plans, arguments.algorithm)
            figures.append((count, usage.seconds, usage.cpu_seconds, usage.megabytes))
            seconds, cpu, memory = (f"{figure:.2f}" for figure in figures[-1][1:])
            rows.append((f"{factor}x", str(count), seconds, cpu, memory, str(usage.exit_code)))
    ratios = [f"{large / small:.2f}" for small, large in zip(*figures, strict=True)]
    print(format_table([*rows, ("ratio", *ratios, "")]))


if __name__ == "__main__":
    main()
