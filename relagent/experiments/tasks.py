"""The tasks of an experiment. They are read by the caller, so that a worker needs no file."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from relagent.config import Setting
from relagent.errors import InputError, Notice
from relagent.examples import find_example, list_examples
from relagent.pddl.folders import load_evidence, load_problems
from relagent.pddl.model import Attempt, Domain, Problem
from relagent.pddl.reader import read_domain

_PATH_KEYS = ("domain", "problems", "plans", "invalid", "reference")
# Each kind of task, with the keys that go with it.
_KINDS = {"example": (), "domain": _PATH_KEYS[1:], "simulator": ("settings",)}
_KEYS = ("name", *(key for kind, others in _KINDS.items() for key in (kind, *others)))


@dataclass(frozen=True)
class StudyTask:
    """A domain with its problems and plans, or a simulator with its settings."""

    name: str = field(default="", compare=False)
    domain: Domain | None = None
    reference: Domain | None = None
    problems: Sequence[Problem] = ()
    valid: Sequence[Attempt] = ()
    invalid: Sequence[Attempt] = ()
    simulator: str | None = None
    settings: Mapping[str, Any] = field(default_factory=dict)

    @property
    def notices(self) -> list[Notice]:
        read = (self.domain, self.reference, *self.problems)
        return [notice for each in read if each for notice in each.notices]


def read_tasks(setting: Setting, needs: Sequence[str]) -> list[StudyTask]:
    tasks: dict[str, StudyTask] = {}
    for item in setting.items():
        task = _read_task(item, needs)
        if tasks.setdefault(task.name, task) is not task:
            message = f"expected each task to have its own name, found '{task.name}' again; add 'name:'"
            raise InputError(message, item.location)
    return list(tasks.values())


def _read_task(setting: Setting, needs: Sequence[str]) -> StudyTask:
    entries = {"example": setting} if isinstance(setting.value, str) else setting.mapping(_KEYS)
    kind = next((kind for kind in _KINDS if kind in entries), None)
    if kind is None:
        raise InputError(f"expected one of the keys {', '.join(_KINDS)}, found none", setting.location)
    for key, entry in entries.items():
        if key not in ("name", kind, *_KINDS[kind]):
            raise InputError(f"expected no '{key}' in a task that has '{kind}'", entry.location)
    name = entries["name"].text() if "name" in entries else None
    paths = {key: _existing(entries[key]) for key in _PATH_KEYS if key in entries}
    if kind == "example":
        example = entries[kind].choice([each.name for each in list_examples()], "examples")
        name, paths = name or example, _example_paths(example)
    if {kind, *paths}.isdisjoint(needs):
        wanted = " or ".join(f"'{key}'" for key in needs)
        raise InputError(f"expected a task with {wanted} for this study, found none", setting.location)
    return _simulated(name, entries) if kind == "simulator" else _from_files(name, paths)


def _existing(setting: Setting) -> Path:
    if not (path := setting.path()).exists():
        raise InputError(f"expected a file or folder at '{path}', found none", setting.location)
    return path


def _example_paths(name: str) -> dict[str, Path]:
    example = find_example(name)
    paths = {
        "domain": example.domain,
        "reference": example.domain.with_name("reference.pddl"),
        "problems": example.problems,
        "plans": example.plans,
        "invalid": example.plans / "invalid",
    }
    return {key: path for key, path in paths.items() if path.exists()}


def _from_files(name: str | None, paths: Mapping[str, Path]) -> StudyTask:
    domain = read_domain(paths["domain"])
    reference = read_domain(paths["reference"]) if "reference" in paths else None
    if "plans" not in paths:
        problems = load_problems(domain, [paths["problems"]] if "problems" in paths else [])
        return StudyTask(name or domain.name, domain, reference, problems)
    valid, invalid = load_evidence(domain, paths["plans"], paths.get("problems"), paths.get("invalid"))
    if "problems" in paths:
        problems = load_problems(domain, [paths["problems"]])
    else:
        problems = list({id(attempt.problem): attempt.problem for attempt in valid}.values())
    return StudyTask(name or domain.name, domain, reference, problems, valid, invalid)


def _simulated(name: str | None, entries: Mapping[str, Setting]) -> StudyTask:
    from relagent.simulators.registry import make

    simulator = entries["simulator"].text()
    given = entries["settings"].mapping(None) if "settings" in entries else {}
    settings = {key: entry.scalar() for key, entry in given.items()}
    try:
        make(simulator, settings)
    except InputError as error:
        named = (entry for key, entry in given.items() if f"option '{key}'" in error.message)
        blamed = next(named, entries["simulator"])
        raise InputError(error.message, error.location or blamed.location) from error
    return StudyTask(name or simulator, simulator=simulator, settings=settings)
