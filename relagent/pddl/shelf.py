"""Which problem a plan or a trace belongs to."""

from __future__ import annotations

import os
import re
from collections.abc import Iterator, Mapping, Sequence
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
    text_of,
)
from relagent.pddl.model import Attempt, Domain, Problem
from relagent.pddl.plans import read_plan
from relagent.pddl.reader import read_problem

_DECLARED_NAME = re.compile(r"\(\s*define\s*\(\s*problem\s+([^\s()]+)", re.IGNORECASE)
_NAME_PART = re.compile(r"[^\W\d_]+|\d+|.")


class Shelf:
    """Finds the problem of each plan or trace. It lists each folder and reads each problem once."""

    def __init__(self, domain: Domain) -> None:
        self._domain = domain
        self._listings: dict[Path, dict[str, list[Path]]] = {}
        self._declared: dict[Path, dict[str, list[Path]]] = {}
        self._problems: dict[str, Problem | None] = {}

    def attempts(self, plans: Path, problems: Path | None, also: Sequence[Path]) -> list[Attempt]:
        plans, actions = own_folder(plans, self._domain), self._domain.actions
        if not os.path.exists(plans):
            raise InputError("no such file or folder", Location(str(plans)))
        folders = list(dict.fromkeys([*problem_folders(plans, problems), *map(Path, also)]))
        files = plan_files(plans, actions) if plans.is_dir() else [plans]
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
        """Files with no steps that stand where a plan should: `p2.out` beside the plan `p1.out`.

        Such a file is the log of a planner that failed, or an empty plan.
        """
        endings, served = {file.suffix for file in owners} - {""}, {id(each) for each in owners.values()}
        others = (file for file in files_in(folder) if file.suffix in endings and file not in owners)
        found = {file: self._named_in(file, folders) for file in others if not kind_of(text_of(file))}
        return {file: problem for file, problem in found.items() if problem and id(problem) not in served}

    def _only(self, files: Sequence[Path], owner: Path) -> Problem | None:
        problems = {id(problem): problem for file in files if file != owner and (problem := self._read(file))}
        if len(problems) > 1:
            names = " and ".join(problem.path for problem in islice(problems.values(), 5))
            raise InputError(f"expected one problem to fit this name, found {names}", Location(str(owner)))
        return next(iter(problems.values()), None)

    def _listing(self, folder: Path) -> dict[str, list[Path]]:
        """The files by their lower-case names, with and without the ending."""
        if folder not in self._listings:
            listing = self._listings[folder] = {}
            for file in files_in(folder) if os.path.isdir(folder) else []:
                ends_in_number = file.suffix[1:].isdigit()  # `pfile.2` is no form of `pfile`
                for name in {file.name, file.name if ends_in_number else file.stem}:
                    listing.setdefault(name.lower(), []).append(file)
        return self._listings[folder]

    def _declared_names(self, folder: Path) -> dict[str, list[Path]]:
        """The files by the name after `(problem`."""
        if folder not in self._declared:
            listing = self._declared[folder] = {}
            for file in files_in(folder) if os.path.isdir(folder) else []:
                if os.path.exists(file) and (name := _DECLARED_NAME.search(text_of(file))):
                    listing.setdefault(name[1].lower(), []).append(file)
        return self._declared[folder]

    def _read(self, file: Path) -> Problem | None:
        key = os.path.realpath(file)
        if key not in self._problems:
            fits = is_problem(file, self._domain.actions)
            self._problems[key] = read_problem(file, self._domain) if fits else None
        return self._problems[key]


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
