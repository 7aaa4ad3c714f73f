"""Write the traces and test problems of a domain. Those of the bundled example come from:

python -m benchmarks.annotated delivery traces/delivery problems/delivery
"""

import argparse
from pathlib import Path

from benchmarks.annotated import DOMAINS
from benchmarks.annotated.suites import large_problems, write_traces


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.annotated", description=__doc__)
    parser.add_argument("name", choices=DOMAINS)
    parser.add_argument("traces", type=Path, help="the folder for 40 traces with 1 to 4 items")
    parser.add_argument("problems", type=Path, help="the folder for 5 problems with 10 to 30 items")
    parser.add_argument("--seed", type=int, default=0, metavar="N")
    arguments = parser.parse_args()
    annotated = DOMAINS[arguments.name]
    write_traces(annotated, arguments.traces, arguments.seed)
    arguments.problems.mkdir(parents=True, exist_ok=True)
    for number, text in enumerate(large_problems(annotated, arguments.seed, count=5), 1):
        (arguments.problems / f"p{number:02}.pddl").write_text(text, encoding="utf-8")


if __name__ == "__main__":
    main()
