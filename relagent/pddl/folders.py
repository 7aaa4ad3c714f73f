"""Finding the problems and plans in folders, and which plan belongs to which problem."""

from __future__ import annotations

import os
import re
from collections.abc import Iterator, Sequence
from pathlib import Path

from relagent.errors import InputError, Location, suggestion
from relagent.files import read_source, reason_for
from relagent.pddl.model import Attempt, Domain, Problem
from relagent.pddl.plans import read_plan
from relagent.pddl.reader import read_problem

_PLAN_NAME = re.compile(r"(?:.+\.(?:plan|soln|sol|solution)|sas_plan)(?:\.[0-9]+)?(?:\.txt)?", re.IGNORECASE)
_DEFINITION = re.compile(r"\(\s*define\s*\(\s*(\w+)", re.IGNORECASE)
_TRACE = re.compile(r"(?:\s|;[^\r\n]*+)*+\(\s*:trajectory\b", re.IGNORECASE)
_COMMENT = re.compile(r";[^\r\n]*")
_PROBLEM_SUFFIX = ".pddl"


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
    return valid, shelf.attempts(invalid, problems, _folders_near(own_folder(plans, domain)))


def load_problems(domain: Domain, paths: Sequence[Path]) -> list[Problem]:
    """The problems in the given files and folders, each once, the smallest first."""
    files: dict[str, Path] = {}
    for path in map(Path, paths):
        for file in problem_files(own_folder(path, domain)) if os.path.isdir(path) else [path]:
            files.setdefault(os.path.realpath(file), file)
    return sorted((read_problem(file, domain) for file in files.values()), key=by_size)


def own_folder(path: str | Path, domain: Domain) -> Path:
    """The path itself, unless it holds only folders and one of them has the domain's name."""
    folder = Path(path)
    if os.path.isdir(folder) and not files_in(folder):
        return next((entry for entry in _entries(folder) if entry.name.lower() == domain.name), folder)
    return folder


def kind_of(text: str) -> str:
    """What a text holds, by its look alone: "trace", "problem", "domain", "agent", or "" for none of them."""
    if _TRACE.match(text):
        return "trace"
    kinds = {kind.lower() for kind in _DEFINITION.findall(_COMMENT.sub("", text))}
    return next((kind for kind in ("problem", "domain", "agent") if kind in kinds), "")


def plan_files(folder: Path) -> list[Path]:
    found = [file for file in files_in(folder) if _PLAN_NAME.fullmatch(file.name)]
    if not found:
        message = "expected plans (*.plan, *.plan.N, *.soln, *.sol) in the folder, found none"
        raise InputError(message + _subfolder_hint(folder), Location(str(folder)))
    return found


def problem_files(folder: Path) -> list[Path]:
    """A damaged file counts as a problem, so that reading it reports the damage."""
    candidates = [file for file in files_in(folder) if file.suffix.lower() == _PROBLEM_SUFFIX]
    found = [file for file in candidates if not _defines_something_else(file)]
    if not found:
        message = "expected problems (*.pddl) in the folder, found none"
        raise InputError(message + _subfolder_hint(folder), Location(str(folder)))
    return found


class Shelf:
    """Lists each folder and reads each problem once."""

    def __init__(self, domain: Domain) -> None:
        self._domain = domain
        self._listings: dict[Path, dict[str, Path]] = {}
        self._problems: dict[str, Problem | None] = {}

    def attempts(self, plans: Path, problems: Path | None, also: Sequence[Path]) -> list[Attempt]:
        plans = own_folder(plans, self._domain)
        if not os.path.exists(plans):
            raise InputError("no such file or folder", Location(str(plans)))
        folders = list(dict.fromkeys([*problem_folders(plans, problems), *map(Path, also)]))
        files = plan_files(plans) if plans.is_dir() else [plans]
        attempts = [
            Attempt(self._problem_of(file, folders), read_plan(file, self._domain.actions)) for file in files
        ]
        return sorted(attempts, key=lambda attempt: by_size(attempt.problem))

    def find(self, names: Sequence[str], folders: Sequence[Path], owner: Path) -> Problem | None:
        """The problem of a plan or a trace: the one under the first name that any of the folders has."""
        for name in names:
            for listing in map(self._listing, folders):
                file = listing.get(name) or listing.get(name.lower())
                if file and file != owner and (problem := self._read(file)):
                    return problem
        return None

    def _problem_of(self, plan: Path, folders: Sequence[Path]) -> Problem:
        names = list(problem_names(plan.name))
        if problem := self.find(names, folders, plan):
            return problem
        hint = suggestion(
            names[-1], (file.name for folder in folders for file in self._listing(folder).values())
        )
        wanted = " or ".join(name for name in names if not _PLAN_NAME.fullmatch(Path(name).stem)) or names[-1]
        message = f"found no problem for this plan: looked for {wanted} in {', '.join(map(str, folders))}"
        raise InputError(message + hint, Location(str(plan)))

    def _listing(self, folder: Path) -> dict[str, Path]:
        """The PDDL files by name, and by lower-case name where that is free."""
        if folder not in self._listings:
            files = files_in(folder) if os.path.isdir(folder) else []
            files = [file for file in files if file.suffix.lower() == _PROBLEM_SUFFIX]
            self._listings[folder] = {f.name.lower(): f for f in files} | {f.name: f for f in files}
        return self._listings[folder]

    def _read(self, file: Path) -> Problem | None:
        key = os.path.realpath(file)
        if key not in self._problems:
            self._problems[key] = None if _defines_something_else(file) else read_problem(file, self._domain)
        return self._problems[key]


def problem_names(plan: str) -> Iterator[str]:
    """The names that a plan's problem may have, the longest first."""
    parts = plan.split(".")
    for length in range(max(len(parts) - 1, 1), 0, -1):
        stem = ".".join(parts[:length])
        if not stem.lower().endswith(_PROBLEM_SUFFIX):
            yield stem + _PROBLEM_SUFFIX


def problem_folders(path: Path, problems: Path | None, kind: str = "plans") -> list[Path]:
    """Where the problems of the plans or traces at `path` are looked for, in order."""
    if problems is not None and not os.path.isdir(problems):
        raise InputError("expected a folder of problems, found no such folder", Location(str(problems)))
    return [*([] if problems is None else [Path(problems)]), *_folders_near(path, kind)]


def _folders_near(plans: Path, kind: str = "plans") -> list[Path]:
    """The plans' own folder, then that folder with `problems` in place of a `plans` in its path."""
    folder = plans if os.path.isdir(plans) else plans.parent
    # From inside `plans/`, only the absolute path shows where the matching folder is.
    parts = (folder if kind in folder.parts else Path(os.path.abspath(folder))).parts
    places = [place for place in reversed(range(len(parts))) if parts[place] == kind]
    return [folder, *(Path(*parts[:place], "problems", *parts[place + 1 :]) for place in places)]


def _entries(folder: Path) -> list[Path]:
    try:
        names = [name for name in os.listdir(folder) if not name.startswith(".")]
    except OSError as error:
        raise InputError(f"cannot list the folder: {reason_for(error)}", Location(str(folder))) from None
    return [folder / name for name in sorted(names, key=_natural_order)]


def files_in(folder: Path) -> list[Path]:
    """Broken links are kept: they stand for input that the user expects to be read."""
    return [path for path in _entries(folder) if os.path.isfile(path) or not os.path.exists(path)]


def _subfolder_hint(folder: Path) -> str:
    names = [path.name for path in _entries(folder) if os.path.isdir(path)]
    shown = ", ".join(names[:5]) + ", ..." * (len(names) > 5)
    return f"; subfolders are not searched, so name one of them ({shown})" if names else ""


def _defines_something_else(file: Path) -> bool:
    return kind_of(read_source(file).text) in ("domain", "agent", "trace")


def _natural_order(name: str) -> tuple[str, str]:
    """Puts p2 before p10."""
    return re.sub("[0-9]+", lambda digits: digits[0].zfill(12), name), name


def by_size(problem: Problem) -> tuple[int, int, tuple[str, str]]:
    return len(problem.objects), len(problem.init), _natural_order(problem.path)
