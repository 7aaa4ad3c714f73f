"""Loading the problems and plans in folders."""

from __future__ import annotations

import os
from collections.abc import Sequence
from pathlib import Path

from relagent.pddl.file_kinds import own_folder, plan_files, problem_files
from relagent.pddl.model import Attempt, Domain, Problem
from relagent.pddl.plans import read_plan
from relagent.pddl.reader import read_problem
from relagent.pddl.shelf import Shelf, by_size, folders_near


def load_attempts(
    domain: Domain, plans: Path, problems: Path | None = None, also: Sequence[Path] = ()
) -> list[Attempt]:
    """The plans in a folder, or one plan, each with its problem. The smallest problems come first.

    A problem is looked for in `problems`, beside the plan, in the matching folder
    under `problems/`, then in the `also` folders.
    """
    return Shelf(domain).attempts(plans, problems, also)


def load_evidence(
    domain: Domain, plans: Path, problems: Path | None = None, invalid: Path | None = None
) -> tuple[list[Attempt], list[Attempt]]:
    """The plans that work and those known to fail, which also find the problems of the former."""
    shelf = Shelf(domain)
    valid = shelf.attempts(plans, problems, ())
    if invalid is None:
        return valid, []
    return valid, shelf.attempts(invalid, problems, folders_near(own_folder(plans, domain)))


def load_plans(domain: Domain, problem: Problem, plans: Path) -> list[Attempt]:
    """One plan, or every plan in a folder, as an attempt at the given problem."""
    files = plan_files(own_folder(plans, domain), domain.actions) if os.path.isdir(plans) else [plans]
    return [Attempt(problem, read_plan(file, domain.actions)) for file in files]


def load_problems(domain: Domain, paths: Sequence[Path]) -> list[Problem]:
    """The problems in the given files and folders, each once, the smallest first."""
    files: dict[str, Path] = {}
    for path in map(Path, paths):
        for file in (
            problem_files(own_folder(path, domain), domain.actions) if os.path.isdir(path) else [path]
        ):
            files.setdefault(os.path.realpath(file), file)
    return sorted((read_problem(file, domain) for file in files.values()), key=by_size)
