"""How fast the largest IPC 2023 problem is read, beside the `pddl` package.

Usage: python -m benchmarks.reading SHARED_FOLDER
"""

from __future__ import annotations

import argparse
import gc
from pathlib import Path
from time import process_time

import pddl

from relagent.pddl.reader import read_domain, read_problem


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("shared", type=Path, help="the folder that holds ipc2023/")
    problems = list(parser.parse_args().shared.glob("ipc2023/*/*/*.pddl"))
    if not problems:
        parser.error("found no problem under ipc2023/ in that folder")
    largest = max(problems, key=lambda path: path.stat().st_size)

    # Both times include building the parser. Ours also includes the domain, which it checks against.
    start = process_time()
    facts = len(read_problem(largest, read_domain(largest.parents[1] / "domain.pddl")).init)
    ours = process_time() - start
    gc.collect()
    start = process_time()
    their_facts = len(pddl.parse_problem(largest).init)
    theirs = process_time() - start

    print(f"{largest}: {largest.stat().st_size / 1e6:.1f} MB")
    print(f"relagent {ours:6.2f} s of processor time, {facts} facts")
    print(f"pddl     {theirs:6.2f} s of processor time, {their_facts} facts")
    print(f"ratio    {theirs / ours:6.1f}")


if __name__ == "__main__":
    main()
