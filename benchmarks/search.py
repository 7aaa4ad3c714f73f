"""Expansions a second of the built-in search, beside those of Fast Downward's lama-first.

Each PROBLEM has its `domain.pddl` beside it or one folder up. It counts CPU time, after grounding.
"""

from __future__ import annotations

import argparse
import re
import subprocess
import sys
import time
from pathlib import Path
from tempfile import TemporaryDirectory

from relagent import read_domain, read_problem
from relagent.budget import Budget
from relagent.cli.output import format_table
from relagent.logic.formulas import conjuncts
from relagent.planning.best_first_search import Search
from relagent.planning.outside_planner import fast_downward_driver
from relagent.planning.state_spaces import state_space
from relagent.planning.task import Task

_WORK = 30_000  # for our search, which need not finish
_SECONDS = 10  # for Fast Downward, which says nothing unless it does


def our_rate(domain_path: Path, problem_path: Path) -> float:
    domain = read_domain(domain_path)
    task = Task(domain, read_problem(problem_path, domain))
    goal = conjuncts(task.problem.goal)
    search = Search(state_space(task, task.initial, goal, Budget()), task.initial, goal)
    started = time.process_time()
    search.run(_WORK)
    return search.expansions / (time.process_time() - started)


def lama_rate(domain: Path, problem: Path) -> float | None:
    options = "--alias", "lama-first", "--overall-time-limit", str(_SECONDS)
    with TemporaryDirectory() as folder:
        command = [sys.executable, fast_downward_driver(), *options, domain, problem]
        log = subprocess.run(command, cwd=folder, capture_output=True, text=True, check=False).stdout
    expanded, seconds = re.search(r"Expanded (\d+) state", log), re.search(r"Search time: ([\d.]+)s", log)
    return int(expanded[1]) / float(seconds[1]) if expanded and seconds and float(seconds[1]) else None


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.search", description=__doc__)
    parser.add_argument("problems", type=Path, nargs="+", metavar="PROBLEM")
    if fast_downward_driver() is None:
        parser.error("Fast Downward is missing: install up-fast-downward")
    rows = [("problem", "built-in", "lama-first")]
    for problem in map(Path.resolve, parser.parse_args().problems):
        beside = problem.with_name("domain.pddl")
        domain = beside if beside.exists() else problem.parent.with_name("domain.pddl")
        rates = our_rate(domain, problem), lama_rate(domain, problem)
        rows.append((f"{domain.parent.name}/{problem.stem}", *(f"{r:.0f}" if r else "-" for r in rates)))
    print(format_table(rows))


if __name__ == "__main__":
    main()
