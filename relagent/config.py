"""Reading YAML so that a mistake can be shown at its line, and the config file built on that."""

from __future__ import annotations

import math
import os
import re
from collections.abc import Collection
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from relagent.errors import InputError, LimitError, Location, suggestion
from relagent.files import Source, read_source

if TYPE_CHECKING:
    import yaml

CONFIG_KEYS = ("domain", "problems", "plans", "invalid", "reference", "traces")
CONFIG_SECTIONS = ("rrl",)
MAX_YAML_CHARACTERS = 100_000
MAX_YAML_VALUES = 100_000  # with aliases written out, as each level of them can multiply the rest

_LONGEST_NUMBER = 100  # a much longer one can be neither printed nor made a float
_LINE_END = re.compile(r"[\r\n]")
_NO_TEXT = re.compile(r"[\x00-\x1f\x7f-\x9f\u2028\u2029\ud800-\udfff]")
# Pasted from a web page, where YAML needs a plain space: in an indentation, or after `:`, `-` or `,`.
_HARD_SPACES = re.compile(r"(?<![^\r\n:,-])[ \xa0]+")
# YAML forbids what Latin-1 has where Windows has its dashes and curly quotes.
_WINDOWS = {code: bytes([code]).decode("cp1252", "replace") for code in range(0x80, 0xA0)}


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
            if not isinstance(key, str):
                raise InputError("expected a name as the key, found a list or a mapping", place)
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
        if not self._node.value or _NO_TEXT.search(self._node.value):
            raise self.mismatch("one line of text")
        return self._node.value

    def passage(self) -> Source:
        """Text of any length for another reader. That of a `|` or `>` block keeps its lines and columns."""
        if self._node is None or not isinstance(self.value, str):
            raise self.mismatch("text")
        whole, start = self._source.text, self._node.start_mark.index
        text = self.value
        if whole[start] in "|>":
            line_end = _LINE_END.search(whole, start)
            start = line_end.start() if line_end else len(whole)
            text = whole[start : self._node.end_mark.index]
        return Source(self._source.path, re.sub(r"[^\r\n]", " ", whole[:start]) + text)

    def choice(self, names: Collection[str], what: str) -> str:
        name = self.text()
        if name not in names and name.lower() in names:
            return name.lower()
        if name not in names:
            message = f"expected one of the {what} {', '.join(names)}, found '{name}'"
            raise InputError(message + suggestion(name, names), self.location)
        return name

    def integer(self, least: float = -math.inf, most: float = math.inf) -> int:
        is_quoted = isinstance(self.value, str) and re.fullmatch("-?[0-9]{1,18}", self.value)
        number = int(self.value) if is_quoted else self.value
        if type(number) is not int or not least <= number <= most:
            raise self.mismatch(f"a whole number{_bounds(least, most)}")
        return number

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
        if not isinstance(self.value, str) or not self.value or _NO_TEXT.search(self.value):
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
    text = source.text.translate(_WINDOWS) if source.encoding == "latin-1" else source.text
    source = replace(source, text=_HARD_SPACES.sub(lambda spaces: " " * len(spaces[0]), text))
    try:
        root = yaml.compose(source.text, yaml.SafeLoader)
        _check_size(root, source)
        return Setting(yaml.safe_load(source.text), root, source)
    except yaml.reader.ReaderError as error:
        message = f"not valid YAML: found the control character U+{error.character:04X}"
        raise InputError(message, source.locate(error.position)) from error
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


def _check_size(root: yaml.Node | None, source: Source) -> None:
    """A value that holds itself has no end, and so passes the limit too."""
    waiting, count = [root] if root else [], 0
    while waiting:
        node = waiting.pop()
        if isinstance(node.value, list):
            inside = [part for item in node.value for part in (item if isinstance(item, tuple) else [item])]
            waiting += inside
            if (count := count + len(inside)) > MAX_YAML_VALUES:
                message = f"expected at most {MAX_YAML_VALUES:,} values, found more once aliases are followed"
                raise LimitError(message, _locate(source, node.start_mark))
        elif node.tag.endswith((":int", ":float")) and len(node.value) > _LONGEST_NUMBER:
            message = f"expected a number of at most {_LONGEST_NUMBER} digits, found {len(node.value):,}"
            raise LimitError(message, _locate(source, node.start_mark))


def _bounds(least: float, most: float) -> str:
    if most < math.inf:
        return f" from {least:g} to {most:g}"
    return f" of at least {least:g}" if least > -math.inf else ""


def _locate(source: Source, mark: Any) -> Location:
    return Location(source.path) if mark is None else source.locate(mark.index)
