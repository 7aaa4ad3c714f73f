"""Loading the problems and plans in folders, and finding the problem that a plan or a trace belongs to."""

from __future__ import annotations

import os
import re
from collections.abc import Iterator, Mapping, Sequence
from functools import cache
from itertools import combinations, groupby, islice
from pathlib import Path

from relagent.errors import InputError, Location, suggestion
from relagent.pddl.file_kinds import (
    PLAN_NAME,
    PROBLEM_SUFFIX,
    files_in,
    is_problem,
    kind_of,
    natural_order,
    own_folder,
    plan_files,
    problem_files,
    text_of,
)
from relagent.pddl.model import Attempt, Domain, Problem
from relagent.pddl.plans import names_action, read_plan
from relagent.pddl.reader import read_problem

_DECLARED_NAME = re.compile(r"\(\s*define\s*\(\s*problem\s+([^\s()]+)", re.IGNORECASE)
_NO_PLANS = (".sas", ".memory", ".state")  # a translated task, and what learners save
_NAME_PART = re.compile(r"[^\W\d_]+|\d+|.")


def load_attempts(
    domain: Domain, plans: Path, problems: Path | None = None, also: Sequence[Path] = ()
) -> list[Attempt]:
    """The plans in a folder, or one plan, each with its problem. The smallest problems come first.

    A problem is looked for in `problems`, beside the plan, in the matching folder
    under `problems/`, then in the `also` folders.
    """
    return Shelf(domain).attempts(plans, problems, also)


def load_evidence(
    domain: Domain,
    plans: Path,
    problems: Path | None = None,
    invalid: Path | None = None,
    *,
    may_be_empty: bool = False,
) -> tuple[list[Attempt], list[Attempt]]:
    """The plans that work and those known to fail, which also find the problems of the former."""
    shelf = Shelf(domain, may_be_empty)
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


class Shelf:
    """Finds the problem of each plan or trace. It lists each folder and reads each problem once."""

    def __init__(self, domain: Domain, may_be_empty: bool = False) -> None:
        self._domain, self._may_be_empty = domain, may_be_empty
        self._listing, self._declared_names = cache(_by_file_name), cache(_by_declared_name)
        self._problems: dict[str, Problem | None] = {}

    def attempts(self, plans: Path, problems: Path | None, also: Sequence[Path]) -> list[Attempt]:
        plans, actions = own_folder(plans, self._domain), self._domain.actions
        if not os.path.exists(plans):
            raise InputError("no such file or folder", Location(str(plans)))
        folders = list(dict.fromkeys([*problem_folders(plans, problems), *map(Path, also)]))
        if self._may_be_empty and plans.is_file() and kind_of(text_of(plans)) in ("trace", "problem"):
            return []
        files = plan_files(plans, actions, self._may_be_empty) if plans.is_dir() else [plans]
        owners = {file: self._problem_of(file, folders) for file in files}
        if plans.is_dir():
            owners |= self._left_without_plan(plans, owners, folders)
        attempts = [Attempt(problem, read_plan(file, actions)) for file, problem in owners.items()]
        return sorted(attempts, key=lambda attempt: by_size(attempt.problem))

    def find(self, names: Sequence[str], folders: Sequence[Path], owner: Path) -> Problem | None:
        """The problem under the first of the file names that any folder has, else without its ending."""
        for name in names:
            for folder in folders:
                files = self._listing(folder).get(name.lower().removesuffix(PROBLEM_SUFFIX), [])
                exact = [file for file in files if file.name == name]
                for fitting in exact, [file for file in files if file.name.lower() == name.lower()], files:
                    if problem := self._only(fitting, owner):
                        return problem
        return None

    def _problem_of(self, plan: Path, folders: Sequence[Path]) -> Problem:
        if problem := self._named_in(plan, folders):
            return problem
        names = list(problem_names(plan.name))
        known = (
            file.name for folder in folders for files in self._listing(folder).values() for file in files
        )
        hint = suggestion(names[-1], {name for name in known if name.endswith(PROBLEM_SUFFIX)})
        wanted = " or ".join(name for name in names if not PLAN_NAME.fullmatch(Path(name).stem)) or names[-1]
        message = f"found no problem for this plan: looked for {wanted} in {', '.join(map(str, folders))}"
        hint = hint or "; a plan's file name must hold its problem's"
        raise InputError(message + hint, Location(str(plan)))

    def _named_in(self, plan: Path, folders: Sequence[Path]) -> Problem | None:
        """By the start of the plan's name, else by the longest part of it that names a problem."""
        if problem := self.find(list(problem_names(plan.name)), folders, plan):
            return problem
        parts = _parts(plan.name.lower())
        for listing in self._listing, self._declared_names:
            for _, names in groupby(parts, key=len):
                same_length = list(names)
                for folder in folders:
                    files = [file for name in same_length for file in listing(folder).get(name, [])]
                    if problem := self._only(files, plan):
                        return problem
        return None

    def _left_without_plan(
        self, folder: Path, owners: Mapping[Path, Problem], folders: Sequence[Path]
    ) -> dict[Path, Problem]:
        """Files with no legible step that stand where the only plan of a problem should.

        `p2.out` beside the plan `p1.out` is the log of a planner that failed, or an empty plan. One that
        names an action may be a plan in a form that is not read.
        """
        endings, served = {file.suffix for file in owners} - {""}, {id(each) for each in owners.values()}
        found = {}
        for file in (file for file in files_in(folder) if file not in owners):
            if kind_of(text := text_of(file)) or file.suffix in _NO_PLANS:
                continue
            if file.suffix in endings or names_action(text, self._domain.actions):
                found[file] = self._named_in(file, folders)
        return {file: problem for file, problem in found.items() if problem and id(problem) not in served}

    def _only(self, files: Sequence[Path], owner: Path) -> Problem | None:
        problems = {id(problem): problem for file in files if file != owner and (problem := self._read(file))}
        if len(problems) > 1:
            names = " and ".join(problem.path for problem in islice(problems.values(), 5))
            raise InputError(f"expected one problem to fit this name, found {names}", Location(str(owner)))
        return next(iter(problems.values()), None)

    def _read(self, file: Path) -> Problem | None:
        key = os.path.realpath(file)
        if key not in self._problems:
            fits = is_problem(file, self._domain.actions)
            self._problems[key] = read_problem(file, self._domain) if fits else None
        return self._problems[key]


def _by_file_name(folder: Path) -> dict[str, list[Path]]:
    """In lower case, with and without the ending."""
    listing: dict[str, list[Path]] = {}
    for file in files_in(folder) if os.path.isdir(folder) else []:
        ends_in_number = file.suffix[1:].isdigit()  # `pfile.2` is no form of `pfile`
        for name in {file.name, file.name if ends_in_number else file.stem}:
            listing.setdefault(name.lower(), []).append(file)
    return listing


def _by_declared_name(folder: Path) -> dict[str, list[Path]]:
    listing: dict[str, list[Path]] = {}
    for file in files_in(folder) if os.path.isdir(folder) else []:
        if name := _DECLARED_NAME.search(text_of(file)):
            listing.setdefault(name[1].lower(), []).append(file)
    return listing


def _parts(name: str) -> list[str]:
    """The stretches of a name that split no word and no number, the longest first."""
    cuts = [0, *(part.end() for part in _NAME_PART.finditer(name))]
    parts = {name[start:end] for start, end in combinations(cuts, 2)}
    return sorted(parts, key=lambda part: (-len(part), part))


def problem_names(plan: str) -> Iterator[str]:
    """The names that a plan's problem may have, the longest first."""
    parts = plan.split(".")
    for length in range(max(len(parts) - 1, 1), 0, -1):
        stem = ".".join(parts[:length])
        if not stem.lower().endswith(PROBLEM_SUFFIX):
            yield stem + PROBLEM_SUFFIX


def problem_folders(path: Path, problems: Path | None, kind: str = "plans") -> list[Path]:
    """Where the problems of the plans or traces at `path` are looked for, in order."""
    if problems is not None and not os.path.isdir(problems):
        raise InputError("expected a folder of problems, found no such folder", Location(str(problems)))
    return [*([] if problems is None else [Path(problems)]), *folders_near(path, kind)]


def folders_near(plans: Path, kind: str = "plans") -> list[Path]:
    """The plans' own folder, then that folder with `problems` in place of a `plans` in its path."""
    folder = plans if os.path.isdir(plans) else plans.parent
    # From inside `plans/`, only the absolute path shows where the matching folder is.
    parts = (folder if kind in folder.parts else Path(os.path.abspath(folder))).parts
    places = [place for place in reversed(range(len(parts))) if parts[place] == kind]
    return [folder, *(Path(*parts[:place], "problems", *parts[place + 1 :]) for place in places)]


def by_size(problem: Problem) -> tuple[int, int, tuple[str, str]]:
    return len(problem.objects), len(problem.init), natural_order(problem.path)
