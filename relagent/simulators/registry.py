"""Finds simulators, the bundled ones too, through the entry-point group `relagent.simulators`."""

from __future__ import annotations

import inspect
import math
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from importlib.metadata import EntryPoint, entry_points

from relagent.errors import InputError, Notice, suggestion
from relagent.simulators.protocol import Simulator

GROUP = "relagent.simulators"

Value = bool | int | float | str

_TRUTH = {"true": True, "yes": True, "on": True, "1": True}
_TRUTH |= {"false": False, "no": False, "off": False, "0": False}
_EXPECTED = {bool: "true or false", int: "a whole number", float: "a number", str: "a word"}


@dataclass(frozen=True)
class Plugin:
    name: str
    summary: str
    options: Mapping[str, Value]  # with their defaults
    package: str
    build: Callable[..., Simulator]

    def settings(self, given: Mapping[str, object]) -> dict[str, Value]:
        """Every option's value: the given one as the type of its default, or else the default."""
        settings = dict(self.options)
        for option, value in given.items():
            if option not in self.options:
                known = f"; its options are {', '.join(self.options)}" if self.options else "; it has none"
                hint = suggestion(str(option), self.options) or known
                raise InputError(f"the simulator '{self.name}' has no option '{option}'{hint}")
            kind = next(kind for kind in _EXPECTED if isinstance(self.options[option], kind))
            if (converted := _convert(value, kind)) is None:
                raise InputError(
                    f"expected {_EXPECTED[kind]} for the option '{option}' of '{self.name}', found '{value}'"
                )
            settings[option] = converted
        return settings


@dataclass(frozen=True)
class Listing:
    plugins: tuple[Plugin, ...]
    warnings: tuple[Notice, ...]


def make_simulator(name: str, settings: Mapping[str, object] | None = None) -> Simulator:
    """The simulator of this name, with these options. Only its plugin is loaded, so others may be broken."""
    plugin = find(name)
    simulator = plugin.build(**plugin.settings(settings or {}))
    needed = ("domain", "has_model", "deterministic", "reset", "actions", "step")
    if missing := [member for member in needed if not hasattr(simulator, member)]:
        raise InputError(f"the simulator '{name}' is not an environment: it lacks {', '.join(missing)}")
    return simulator


make = make_simulator  # its name in the manual of release 0.1.0


def find(name: str) -> Plugin:
    entries = _entries()
    for entry in entries:
        if entry.name == name:
            return _load(entry)
    names = sorted({entry.name for entry in entries})
    known = f"; there are {', '.join(names)}" if names else "; none is installed"
    raise InputError(f"no simulator is called '{name}'{suggestion(name, names) or known}")


def list_simulators() -> Listing:
    """The simulators that load, by name, and a warning for each that does not."""
    plugins, warnings = [], []
    owners: dict[str, EntryPoint] = {}
    for entry in _entries():
        if (owner := owners.setdefault(entry.name, entry)) is not entry:
            hidden = f"the simulator '{entry.name}' of the package '{_package(entry)}' is not used"
            warnings.append(Notice(f"{hidden}: '{_package(owner)}' has one of that name"))
            continue
        try:
            plugins.append(_load(entry))
        except InputError as error:
            warnings.append(Notice(error.message))
    return Listing(tuple(plugins), tuple(warnings))


def _entries() -> list[EntryPoint]:
    """Of two with one name the bundled one comes first, so that installing a plugin changes no result."""
    return sorted(
        entry_points(group=GROUP),
        key=lambda entry: (entry.name, _package(entry) != "relagent", _package(entry)),
    )


def _package(entry: EntryPoint) -> str:
    return entry.dist.name if entry.dist else entry.value


def _load(entry: EntryPoint) -> Plugin:
    try:
        build = entry.load()
        options = _options(build)
    except (Exception, SystemExit) as error:  # importing a plugin can do anything
        raise InputError(
            f"the simulator '{entry.name}' of the package '{_package(entry)}' cannot be loaded: "
            f"{type(error).__name__}: {error}"
        ) from error
    summary = (build.__doc__ or "").strip().partition("\n")[0]
    return Plugin(entry.name, summary, options, _package(entry), build)


def _options(build: Callable[..., object]) -> dict[str, Value]:
    options = {}
    for name, parameter in inspect.signature(build).parameters.items():
        if parameter.kind in (parameter.VAR_POSITIONAL, parameter.VAR_KEYWORD):
            continue
        if parameter.default is parameter.empty:
            raise TypeError(f"its parameter '{name}' has no default")
        if isinstance(parameter.default, Value) and parameter.kind is not parameter.POSITIONAL_ONLY:
            options[name] = parameter.default
    return options


def _convert(value: object, kind: type) -> Value | None:
    if not isinstance(value, Value):
        return None
    if kind is bool:
        return _TRUTH.get(str(value).lower())
    if kind is str:
        # YAML reads a bare `on` as true, and `on` is a likely name of a goal.
        return ("on" if value else "off") if isinstance(value, bool) else str(value)
    with suppress(ValueError):
        if kind is int:
            return int(str(value))
        if math.isfinite(number := float(str(value))):
            return number
    return None
