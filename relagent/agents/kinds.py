"""The kinds of agent, which register themselves so that this layer need not know the learners.

A module of this package named `NAME_kind.py` gives the kind NAME, as `KIND`. Another package names its `Kind`
in the entry-point group `relagent.agent_kinds`, and a program may set `KINDS[NAME]`. A kind is imported when
a file first asks for it.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, MutableMapping
from dataclasses import dataclass
from pathlib import Path
from pkgutil import resolve_name
from typing import Any

from relagent.agents.protocols import Agent
from relagent.errors import InputError

GROUP = "relagent.agent_kinds"


@dataclass(frozen=True)
class Kind:
    """`reader` makes an agent of an `AgentFile`, and each of the `forms` makes text of that agent.

    A function may also be named, as "module:function".
    """

    reader: Callable[[Any], Agent] | str
    forms: Mapping[str, Callable[[Any], str] | str]

    def read(self, file: object) -> Agent:
        agent: Agent = _resolved(self.reader)(file)
        return agent

    def write(self, agent: Agent, form: str) -> str:
        text: str = _resolved(self.forms[form])(agent)
        return text


class _Kinds(MutableMapping[str, Kind]):
    """Installed packages are slow to list, so they are asked only for a kind that is not bundled."""

    def __init__(self) -> None:
        self._known: dict[str, Kind | str] = dict(_bundled())

    def __contains__(self, name: object) -> bool:
        return name in self._known or name in _installed()

    def __getitem__(self, name: str) -> Kind:
        found = self._known[name] if name in self._known else _installed()[name]
        try:
            kind: Kind = _resolved(found)
        except Exception as error:  # importing a plugin can do anything
            reason = f"{type(error).__name__}: {error}"
            raise InputError(f"the kind of agent '{name}' cannot be loaded: {reason}") from error
        return kind

    def __setitem__(self, name: str, kind: Kind) -> None:
        self._known[name] = kind

    def __delitem__(self, name: str) -> None:
        del self._known[name]

    def __iter__(self) -> Iterator[str]:
        return iter(sorted({*self._known, *_installed()}))

    def __len__(self) -> int:
        return len({*self._known, *_installed()})


def _bundled() -> Iterator[tuple[str, str]]:
    """By file name and not by entry point, so that a new learner in a checkout needs no reinstall."""
    package = Path(__file__).parents[1]
    for path in package.rglob("*_kind.py"):
        module = ".".join(path.relative_to(package.parent).with_suffix("").parts)
        yield path.stem.removesuffix("_kind"), f"{module}:KIND"


def _installed() -> dict[str, str]:
    from importlib.metadata import entry_points

    return {entry.name: entry.value for entry in entry_points(group=GROUP)}


def _resolved(thing: object) -> Any:
    return resolve_name(thing) if isinstance(thing, str) else thing


KINDS: MutableMapping[str, Kind] = _Kinds()
