"""Reading YAML so that a mistake can be shown at its line, and the config file built on that."""

from __future__ import annotations

import math
import os
import re
from collections.abc import Collection
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from relagent.errors import InputError, LimitError, Location, suggestion
from relagent.files import Source, read_source

if TYPE_CHECKING:
    import yaml

CONFIG_KEYS = ("domain", "problems", "plans", "invalid", "reference", "traces")
CONFIG_SECTIONS = ("rrl",)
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

    def mapping(self, keys: Collection[str] | None, required: Collection[str] = ()) -> dict[str, Setting]:
        """The entries of a mapping that may have only these keys, or any for None, each once.

        Nothing counts as empty.
        """
        entries = self._entries(keys)
        for key in required:
            if key not in entries:
                raise InputError(f"expected the key '{key}', found none", self.location)
        return entries

    def _entries(self, keys: Collection[str] | None) -> dict[str, Setting]:
        if self._node is None or self.value is None:
            return {}
        if not isinstance(self.value, dict):
            raise self.mismatch("'key: value' lines")
        entries: dict[str, Setting] = {}
        for key_node, value_node in self._node.value:
            key, place = key_node.value, _locate(self._source, key_node.start_mark)
            if keys is None:
                if key not in self.value:
                    raise InputError(f"expected a name as the key, found {key}; put it in quotes", place)
            elif key not in keys or key not in self.value:
                message = f"expected one of the keys {', '.join(keys)}, found '{key}'"
                raise InputError(message + suggestion(key, keys), place)
            if key in entries:
                raise InputError(f"expected each key once, found '{key}' again", place)
            entries[key] = Setting(self.value[key], value_node, self._source)
        return entries

    def items(self) -> list[Setting]:
        """The items of a list that may not be empty. Any other value stands for a list of itself."""
        if self._node is None or not isinstance(self.value, list):
            return [self]
        if not self.value:
            raise InputError("expected at least one item, found an empty list", self.location)
        if any(isinstance(value, tuple) for value in self.value):  # as `!!pairs` gives
            raise self.mismatch("a plain list")
        pairs = zip(self.value, self._node.value, strict=True)
        return [Setting(value, node, self._source) for value, node in pairs]

    def text(self) -> str:
        """As written, so that `on` or `007` is not taken for a truth value or a number."""
        if self._node is None or self.value is None or not isinstance(self._node.value, str):
            raise self.mismatch("text")
        if not self._node.value.isprintable() or not self._node.value:
            raise self.mismatch("one line of text")
        return self._node.value

    def passage(self) -> Source:
        """Text of any length for another reader. That of a `|` or `>` block keeps its lines and columns."""
        if self._node is None or not isinstance(self.value, str):
            raise self.mismatch("text")
        whole, start = self._source.text, self._node.start_mark.index
        text = self.value
        if whole[start] in "|>":
            start = whole.find("\n", start) + 1 or len(whole)
            text = whole[start : self._node.end_mark.index]
        return Source(self._source.path, re.sub(r"[^\r\n]", " ", whole[:start]) + text)

    def choice(self, names: Collection[str], what: str) -> str:
        if (name := self.text()) not in names:
            message = f"expected one of the {what} {', '.join(names)}, found '{name}'"
            raise InputError(message + suggestion(name, names), self.location)
        return name

    def integer(self, least: float = -math.inf, most: float = math.inf) -> int:
        if type(self.value) is not int or not least <= self.value <= most:
            raise self.mismatch(f"a whole number{_bounds(least, most)}")
        return self.value

    def number(self, least: float = -math.inf, most: float = math.inf) -> float:
        try:
            # YAML takes `1e-3` for text.
            number = float(self.value) if type(self.value) in (int, float, str) else math.nan
        except (ValueError, OverflowError):
            number = math.nan
        if not math.isfinite(number) or not least <= number <= most:
            raise self.mismatch(f"a number{_bounds(least, most)}")
        return number

    def flag(self) -> bool:
        if not isinstance(self.value, bool):
            raise self.mismatch("true or false")
        return self.value

    def scalar(self) -> bool | int | float | str:
        """A value of no known type. `on` is a goal more often than a truth value, so it stays text."""
        text = self.text()
        if isinstance(self.value, int | float) and text.lower() != "on":
            return self.number() if isinstance(self.value, float) else self.value
        return text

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
    entries = read_yaml(path).mapping((*CONFIG_KEYS, *CONFIG_SECTIONS))
    return {key: setting.path() for key, setting in entries.items() if key in CONFIG_KEYS}


def read_section(path: str | Path, command: str) -> Setting | None:
    """What a `relagent.yaml` says to one command."""
    return read_yaml(path).mapping((*CONFIG_KEYS, *CONFIG_SECTIONS)).get(command)


def _bounds(least: float, most: float) -> str:
    if most < math.inf:
        return f" from {least:g} to {most:g}"
    return f" of at least {least:g}" if least > -math.inf else ""


def _locate(source: Source, mark: Any) -> Location:
    return Location(source.path) if mark is None else source.locate(mark.index)
