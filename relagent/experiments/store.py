"""Finished jobs on disk: a JSON file each, named by a digest of all that the job's rows depend on."""

from __future__ import annotations

import json
import math
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import fields, is_dataclass
from hashlib import sha256
from importlib import import_module
from importlib.metadata import version
from pathlib import Path

from relagent.errors import Location, Notice
from relagent.experiments.studies import STUDIES, find_study
from relagent.experiments.study import Row, Study, StudyJob
from relagent.files import make_folder, write_atomically

_PACKAGE = Path(__file__).parents[1]
_WORLD_SUFFIXES = (".py", ".pddl", ".skills")  # a world's model and skills are part of its code
_IMPORT = re.compile(rb"^ *from relagent([\w.]*) import (\([^)]*\)|.*)", re.MULTILINE)


def job_keys(jobs: Sequence[StudyJob]) -> list[str]:
    """Names, paths, comments and layout are left out: they change no result."""
    tasks = {place: _digest(task) for place, task in {id(job.task): job.task for job in jobs}.items()}
    code = {study: _code_digest(study) for study in {job.study for job in jobs}}
    return [
        _digest([job.study, code[job.study], job.learner, tasks[id(job.task)], job.parameters, job.seed])
        for job in jobs
    ]


class Store:
    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self.notices: list[Notice] = []
        make_folder(folder)

    def load(self, key: str, study: Study) -> list[Row] | None:
        """A damaged file counts as none, so its job is done again."""
        path = self._folder / f"{key}.json"
        try:
            return _checked(json.loads(path.read_bytes(), parse_int=float), study)
        except FileNotFoundError:
            return None
        except (OSError, ValueError, RecursionError):
            self.notices.append(
                Notice("this job's file is damaged, so it is done again", Location(str(path)))
            )
            return None

    def save(self, key: str, rows: Sequence[Row]) -> None:
        write_atomically(self._folder / f"{key}.json", json.dumps(rows) + "\n")


def _checked(rows: object, study: Study) -> list[Row]:
    def sound(name: str, value: object) -> bool:
        return name != study.axis if value is None else isinstance(value, float) and math.isfinite(value)

    columns = {*study.own_axes, *study.measures}
    if isinstance(rows, list) and all(
        isinstance(row, dict) and row.keys() == columns and all(map(sound, row, row.values())) for row in rows
    ):
        return rows
    raise ValueError("not the rows of this study")


def _code_digest(study: str) -> str:
    """Of the study's module and all of the package that it imports, however indirectly."""
    waiting = [Path(import_module(STUDIES[study]).__file__ or "")]
    if "simulator" in find_study(study).needs:  # worlds are found by name
        waiting += (path for path in (_PACKAGE / "simulators").rglob("*") if path.suffix in _WORLD_SUFFIXES)
    sources: dict[Path, bytes] = {}
    while waiting:
        if (path := waiting.pop()) not in sources and path.is_file():
            sources[path] = path.read_bytes()
            waiting += _imported(sources[path])
    return sha256(b"".join([version("relagent").encode(), *sorted(sources.values())])).hexdigest()


def _imported(source: bytes) -> Iterator[Path]:
    """The files that its imports may mean. A pattern finds them far sooner than a parser would."""
    for module, names in _IMPORT.findall(source):
        home = _PACKAGE.joinpath(*module.decode().split("."))
        for name in ("", *re.findall(r"\w+", names.decode())):
            yield from ((home / name).with_suffix(".py"), home / name / "__init__.py")


def _digest(value: object) -> str:
    return sha256(json.dumps(_content(value)).encode()).hexdigest()[:32]


def _content(value: object) -> object:
    """What equality looks at. Mappings keep their order, since that of declarations can steer a search."""
    if isinstance(value, str | int | float | None):
        return value
    if isinstance(value, list | tuple):
        return [_content(item) for item in value]
    if isinstance(value, Mapping):
        return _content(list(value.items()))
    if isinstance(value, set | frozenset):
        return sorted(map(_digest, value))
    if is_dataclass(value):
        parts = [getattr(value, each.name) for each in fields(value) if each.compare]
        return [type(value).__name__, _content(parts)]
    raise TypeError(f"no digest for a {type(value).__name__}")
