"""Fuzz the readers. Exits with 1, and shows one input for each kind of fault, if there is any.

Usage: python -m benchmarks.fuzz [--inputs N] [--seed N] [--only SAMPLE]...
"""

from __future__ import annotations

import argparse
import sys
from collections import Counter
from difflib import unified_diff
from pathlib import Path
from tempfile import TemporaryDirectory
from time import process_time

from benchmarks.fuzz.readers import Reader, readers
from benchmarks.fuzz.trials import READ, REFUSED, Trial, trials

# Against 10 for the others, as one of these takes several times as long.
_SHARES = {"learned.agent.state": 2, "relagent.yaml": 5, "experiment.yaml": 5}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--inputs", type=int, default=100_000, help="over all readers")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--only", action="append", metavar="SAMPLE", help="such as tree.agent")
    arguments = parser.parse_args()
    total: Counter[str] = Counter()
    print(f"{'':22}{'inputs':>9}{'read':>9}{'refused':>9}{'faults':>9}{'seconds':>9}")
    with TemporaryDirectory() as folder:
        known = readers(Path(folder))
        if unknown := set(arguments.only or ()) - known.keys():
            parser.error(f"expected one of {', '.join(known)}, found {min(unknown)}")
        shares = {name: _SHARES.get(name, 10) for name in arguments.only or known}
        while shares:
            name = next(iter(shares))
            count = (arguments.inputs - total.total()) * shares[name] // sum(shares.values())
            start, outcomes = process_time(), _outcomes(known[name], count, arguments.seed)
            _print_row(name, outcomes, process_time() - start)
            total += outcomes
            del shares[name]
    _print_row("all", total, process_time())
    sys.exit(bool(total.keys() - {READ, REFUSED}))


def _outcomes(reader: Reader, count: int, seed: int) -> Counter[str]:
    outcomes: Counter[str] = Counter()
    for trial in trials(reader, count, seed):
        if trial.outcome not in (READ, REFUSED, *outcomes):
            _print_fault(reader, trial)
        outcomes[trial.outcome] += 1
    return outcomes


def _print_fault(reader: Reader, trial: Trial) -> None:
    lines = reader.sample.splitlines(), trial.data.decode(errors="replace").splitlines()
    changes = [repr(line[:400]) for line in unified_diff(*lines, n=0) if line[0] == "+"][1:]
    print(f"{reader.path.name}: {trial.outcome}", *changes, trial.detail, sep="\n", file=sys.stderr)


def _print_row(name: str, outcomes: Counter[str], seconds: float) -> None:
    inputs, read, refused = outcomes.total(), outcomes[READ], outcomes[REFUSED]
    print(f"{name:22}{inputs:9,}{read:9,}{refused:9,}{inputs - read - refused:9,}{seconds:9.1f}", flush=True)


if __name__ == "__main__":
    main()
