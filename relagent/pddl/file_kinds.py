"""Telling by their content which files of a folder are plans, and which are problems."""

from __future__ import annotations

import os
import re
from collections.abc import Collection
from pathlib import Path

from relagent.errors import InputError, LimitError, Location
from relagent.files import read_source, reason_for
from relagent.pddl.model import Domain
from relagent.pddl.plans import holds_steps
from relagent.pddl.trace_forms.dialects import is_trace

PLAN_NAME = re.compile(
    r"(?:.+\.(?:plan|soln|sol|solution)|sas_plan)(?:\.[0-9]+)?(?:\.(?:txt|gz|xz|bz2))?", re.IGNORECASE
)
_DEFINITION = re.compile(r"\(\s*define\s*\(\s*(\w+)", re.IGNORECASE)
_COMMENT = re.compile(r";[^\r\n]*")
_BACKUP = re.compile(r".*(?:~|\.(?:bak|orig|old))", re.IGNORECASE)
PROBLEM_SUFFIX = ".pddl"


def kind_of(text: str) -> str:
    """What a text holds, by its look alone: "trace", "problem", "domain", "agent", or "" for none of them."""
    if is_trace(text):
        return "trace"
    kinds = {kind.lower() for kind in _DEFINITION.findall(_COMMENT.sub("", text))}
    return next((kind for kind in ("problem", "domain", "agent") if kind in kinds), "")


def plan_files(folder: Path, actions: Collection[str] = (), may_be_empty: bool = False) -> list[Path]:
    """The files that hold steps, and those named as plans are, which may be empty or damaged."""
    found = [
        file
        for file in files_in(folder)
        if PLAN_NAME.fullmatch(file.name)
        or (not is_trace(text := text_of(file)) and holds_steps(text, actions))
    ]
    if not (found or may_be_empty):
        raise _none_in(folder, "plans (files that hold steps)")
    return found


def problem_files(folder: Path, actions: Collection[str] = ()) -> list[Path]:
    if not (found := [file for file in files_in(folder) if is_problem(file, actions)]):
        raise _none_in(folder, "problems")
    return found


def is_problem(file: Path, actions: Collection[str]) -> bool:
    """A damaged `.pddl` file counts, so that reading it reports the damage."""
    if file.suffix.lower() == PROBLEM_SUFFIX:
        text = read_source(file).text
        return kind == "problem" if (kind := kind_of(text)) else not holds_steps(text, actions)
    if _BACKUP.fullmatch(file.name):
        return False
    text = text_of(file)
    return bool(_DEFINITION.match(_COMMENT.sub("", text).lstrip())) and kind_of(text) == "problem"


def text_of(file: Path) -> str:
    """Of binary data only the start, as it may be a damaged plan. A file that cannot be read is an error."""
    try:
        return read_source(file).text
    except InputError as error:
        if not os.path.exists(file):
            return ""
        if not os.access(file, os.R_OK):
            raise
        with open(file, "rb") as data:
            start, zero, _ = data.read(4096).partition(b"\0")
        if isinstance(error, LimitError) and not zero:
            raise
        return start.decode("latin-1")


def own_folder(path: str | Path, domain: Domain) -> Path:
    """The path itself, unless it holds only folders and one of them has the domain's name."""
    folder = Path(path)
    if os.path.isdir(folder) and not files_in(folder):
        return next((entry for entry in _entries(folder) if entry.name.lower() == domain.name), folder)
    return folder


def files_in(folder: Path) -> list[Path]:
    """Broken links are kept: they stand for input that the user expects to be read."""
    return [path for path in _entries(folder) if os.path.isfile(path) or not os.path.exists(path)]


def _entries(folder: Path) -> list[Path]:
    try:
        names = [name for name in os.listdir(folder) if not name.startswith(".")]
    except OSError as error:
        raise InputError(f"cannot list the folder: {reason_for(error)}", Location(str(folder))) from None
    return [folder / name for name in sorted(names, key=natural_order)]


def _none_in(folder: Path, what: str) -> InputError:
    names = [path.name for path in _entries(folder) if os.path.isdir(path)]
    shown = ", ".join(names[:5]) + ", ..." * (len(names) > 5)
    hint = f"; subfolders are not searched, so name one of them ({shown})" if names else ""
    return InputError(f"expected {what} in the folder, found none{hint}", Location(str(folder)))


def natural_order(name: str) -> tuple[str, str]:
    """Puts p2 before p10."""
    return re.sub("[0-9]+", lambda digits: digits[0].zfill(12), name), name
