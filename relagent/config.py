"""Reading YAML so that a mistake can be shown at its line, and the config file built on that."""

from __future__ import annotations

import os
from collections.abc import Collection
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from relagent.errors import InputError, LimitError, Location, suggestion
from relagent.files import Source, read_source

if TYPE_CHECKING:
    import yaml

CONFIG_KEYS = ("domain", "problems", "plans", "invalid", "reference")
MAX_YAML_CHARACTERS = 100_000


@dataclass(frozen=True)
class Setting:
    """A value in a YAML file that knows where it was written."""

    value: Any  # as `yaml.safe_load` gives it
    _node: yaml.Node | None
    _source: Source

    @property
    def location(self) -> Location:
        return _locate(self._source, self._node.start_mark if self._node else None)

    def mismatch(self, expected: str) -> InputError:
        """The error to raise when the value is not what it should be."""
        kinds = {dict: "a mapping", list: "a list", type(None): "nothing"}
        found = kinds.get(type(self.value)) or repr(self.value)
        return InputError(f"expected {expected}, found {found}", self.location)

    def mapping(self, keys: Collection[str]) -> dict[str, Setting]:
        """The entries of a mapping that may have only these keys, each once. Nothing counts as empty."""
        if self._node is None or self.value is None:
            return {}
        if not isinstance(self.value, dict):
            raise self.mismatch("'key: value' lines")
        entries: dict[str, Setting] = {}
        for key_node, value_node in self._node.value:
            key, place = key_node.value, _locate(self._source, key_node.start_mark)
            if key not in keys or key not in self.value:
                message = f"expected one of the keys {', '.join(keys)}, found '{key}'"
                raise InputError(message + suggestion(key, keys), place)
            if key in entries:
                raise InputError(f"expected each key once, found '{key}' again", place)
            entries[key] = Setting(self.value[key], value_node, self._source)
        return entries

    def path(self) -> Path:
        """The path that the value names. A relative one starts at the YAML file's own folder."""
        if not isinstance(self.value, str) or not self.value or "\0" in self.value:
            raise self.mismatch("a path")
        path = Path(self._source.path).parent / os.path.expanduser(self.value)
        # `configs/../plans` reads better as `plans`, unless a symbolic link makes them differ.
        short = os.path.normpath(path)
        return Path(short) if os.path.realpath(short) == os.path.realpath(path) else path


def read_yaml(path: str | Path) -> Setting:
    """The whole of a YAML file, made of plain data only."""
    import yaml  # slow to import, and most calls read no config

    source = read_source(path)
    if len(source.text) > MAX_YAML_CHARACTERS:
        message = f"expected at most {MAX_YAML_CHARACTERS:,} characters, found {len(source.text):,}"
        raise LimitError(message, Location(source.path))
    try:
        return Setting(yaml.safe_load(source.text), yaml.compose(source.text, yaml.SafeLoader), source)
    except yaml.MarkedYAMLError as error:
        raise InputError(f"not valid YAML: {error.problem}", _locate(source, error.problem_mark)) from error
    except RecursionError as error:
        raise LimitError("the YAML is nested too deeply", Location(source.path)) from error
    except (yaml.YAMLError, ValueError, LookupError, AttributeError) as error:
        # PyYAML lets plain exceptions through for values such as `2024-13-01` or `!!bool maybe`.
        reason = str(error).partition("\n")[0]
        raise InputError(f"not valid YAML: {reason}", Location(source.path)) from error


def read_config(path: str | Path) -> dict[str, Path]:
    """The paths that a `relagent.yaml` names, by key."""
    return {key: setting.path() for key, setting in read_yaml(path).mapping(CONFIG_KEYS).items()}


def _locate(source: Source, mark: Any) -> Location:
    return Location(source.path) if mark is None else source.locate(mark.index)
