"""Calls on the independent judge, which lies in a folder `judge` outside the project."""

import shlex
import sys
import time
from collections.abc import Sequence
from importlib import import_module
from pathlib import Path
from types import ModuleType


def judge_module(shared: Path, name: str) -> ModuleType:
    sys.dont_write_bytecode = True
    if str(shared / "judge") not in sys.path:
        sys.path.append(str(shared / "judge"))
    return import_module(name)


def replay_seconds(shared: Path, suite: Path, folders: Sequence[str]) -> float:
    """The judge's time for the plans in the folders, whose problems are in the first. Each is read once."""
    oracle = judge_module(shared, "oracle")
    start = time.perf_counter()
    domain = oracle.Domain(suite / "domain.pddl")
    for problem in sorted((suite / folders[0]).glob("*.pddl")):
        task = oracle.Task(domain, problem)
        for folder in folders:
            for plan in sorted((suite / folder).glob(f"{problem.stem}.*plan")):
                task.replay(oracle.plan(plan))
    return time.perf_counter() - start


def world_command(shared: Path, suite: Path) -> str:
    """For `--oracle`: the judge as the real world of a suite."""
    words = [sys.executable, "-B", str(shared / "judge" / "world.py"), str(suite / "domain.pddl")]
    return shlex.join(words) + " {problem} {plan}"
