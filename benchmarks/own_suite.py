"""Writes the domains of `route_domains` and `job_domains` as a suite of training and test problems."""

from __future__ import annotations

import argparse
from pathlib import Path
from random import Random

from benchmarks import job_domains, route_domains
from benchmarks.generators.problem_text import problem_text
from relagent.files import write_atomically

_TRAINING = [(size, seed) for size in (2, 3, 4, 5, 6) for seed in (0, 1)]
_TEST = [(size, 0) for size in (10, 14, 18, 22, 26, 30)]
_HOMES = {name: home for home in (route_domains, job_domains) for name in home.WORLDS}

NAMES = list(_HOMES)


def domain_path(name: str) -> Path:
    return Path(str(_HOMES[name].__file__)).with_name(f"{name}.pddl")


def problem(name: str, size: int, seed: int = 0) -> str:
    """The text of a problem file."""
    title = f"{name}-{size}-{seed}"
    objects, init, goal = _HOMES[name].WORLDS[name](size, Random(title))
    return problem_text(title, name, objects, [init], [goal])


def write(name: str, folder: Path) -> None:
    """`domain.pddl`, `train/` and `test/`."""
    for part, problems in (("train", _TRAINING), ("test", _TEST)):
        (folder / part).mkdir(parents=True, exist_ok=True)
        for size, seed in problems:
            write_atomically(folder / part / f"size{size:02}-{seed}.pddl", problem(name, size, seed))
    write_atomically(folder / "domain.pddl", domain_path(name).read_text())


if __name__ == "__main__":
    parser = argparse.ArgumentParser(prog="python -m benchmarks.own_suite", description=__doc__)
    parser.add_argument("folder", type=Path, metavar="DIR")
    folder = parser.parse_args().folder
    for name in NAMES:
        write(name, folder / name)
