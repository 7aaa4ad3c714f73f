"""Filling in the arguments that a call leaves out, from a config file or the current folder."""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence
from pathlib import Path

from relagent import InputError
from relagent.cli.messages import explain
from relagent.config import read_config

_CONFIG_FILES = (Path("relagent.yaml"), Path("configs/relagent.yaml"))
_USUAL_PATHS = {
    "domain": Path("domain.pddl"),
    "problems": Path("problems"),
    "plans": Path("plans"),
    "traces": Path("traces"),
}

# Plans find their problems by name alone, so a default fits only if the call keeps what it goes with.
_GOES_WITH = {"problems": ("plans",), "invalid": ("plans", "problems")}


def config_file() -> Path | None:
    """The one that lies in the current folder."""
    return next((path for path in _CONFIG_FILES if path.is_file()), None)


def fill_in(config: Path | None, required: Sequence[str], **given: Path | None) -> dict[str, Path]:
    """The given paths, plus a default for each that is None and has one. Says what it picked.

    The keywords are keys of the config file. Those in `required` are sure to be in the result:

        paths = fill_in(config, ["domain", "plans"], domain=domain, plans=plans, invalid=invalid)
        load(paths["domain"], paths["plans"], paths.get("invalid"))
    """
    named = {key: path for key, path in given.items() if path is not None}
    if config is None and len(named) == len(given):
        return named
    source = config or config_file()
    if source is None:
        # Beside some other domain, a usual name is a guess worth making only for what is required.
        wanted = required if _differs("domain", named, _USUAL_PATHS) else given
        defaults = {key: path for key, path in _USUAL_PATHS.items() if key in wanted and path.exists()}
    else:
        defaults = read_config(source)

    # A config that merely lies here has no say in a call about some other domain.
    unrelated = config is None and source is not None and _names_other_domain(named, defaults)
    picked = {
        key: defaults[key]
        for key in given
        if key not in named and key in defaults and not unrelated
        if config is not None
        or not any(_differs(other, named, defaults) for other in _GOES_WITH.get(key, ()))
    }
    for key in required:
        if key not in named and key not in picked:
            raise InputError(f"no {key} given, and {_why_no_default(key, source, unrelated)}")
    if picked:
        listing = ", ".join(f"{key} {path}" for key, path in picked.items())
        explain(f"using {listing} (from {source or 'the current folder'})")
    return named | picked


def _differs(key: str, named: Mapping[str, Path], defaults: Mapping[str, Path]) -> bool:
    """Whether the call names something that is neither the default for `key` nor inside it."""
    if key not in named:
        return False
    if key not in defaults:
        return True
    return not Path(os.path.realpath(named[key])).is_relative_to(os.path.realpath(defaults[key]))


def _names_other_domain(named: Mapping[str, Path], defaults: Mapping[str, Path]) -> bool:
    if "domain" not in named or "domain" not in defaults:
        return False
    own = {os.path.realpath(defaults[key]) for key in ("domain", "reference") if key in defaults}
    return os.path.realpath(named["domain"]) not in own


def _why_no_default(key: str, source: Path | None, unrelated: bool) -> str:
    if unrelated:
        return f"{source} is for another domain; add --config {source} to use it all the same"
    if source is not None:
        return f"{source} names none that fits this call"
    looked_for = [*_CONFIG_FILES, *([_USUAL_PATHS[key]] if key in _USUAL_PATHS else [])]
    return f"the current folder has none of {', '.join(map(str, looked_for))}"
