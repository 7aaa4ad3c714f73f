"""The parenthesised lists that every PDDL-style file is made of, each with its place in the text."""

from __future__ import annotations

import re
from collections.abc import Iterator
from functools import cache
from sys import intern
from typing import TYPE_CHECKING, TypeAlias

from relagent.errors import InputError, LimitError
from relagent.files import Source

if TYPE_CHECKING:
    from lark import Lark, Token

MAX_DEPTH = 100  # later stages recurse over formulas

# A token costs far more than a character, and large files are almost all facts, so
# a whole run of words, or of lists with no list or comment inside, is one token.
GRAMMAR = r"""
    start: _item*
    list: OPEN _item* CLOSE
    _item: list | FLAT_LISTS | WORDS

    FLAT_LISTS.2: /(?:\([^();]*+\)\s*+)++/
    WORDS: /[^();\s][^();]*+/
    OPEN: "("
    CLOSE: ")"

    %ignore /(?:\s++|;[^\r\n]*+)++/
"""

_WORD = re.compile(r"[^\s?]+|\?[^\s?]*")  # a `?` starts a word even with no space before it
_FLAT_LIST = re.compile(r"\(([^)]*)\)")
_INVISIBLE = "\ufeff\u200b\x1a"  # left by joining files, pasting from the web, and DOS


class Word:
    """A name, variable, keyword or number, in lower case."""

    __slots__ = ("end", "start", "text")

    def __init__(self, text: str, start: int, end: int) -> None:
        self.text = text
        self.start = start
        self.end = end


class Group:
    """A list. `start` is the offset of its `(`, and `end` the offset after its `)`."""

    __slots__ = ("_content", "end", "start")

    def __init__(self, content: list[Node] | str, start: int, end: int) -> None:
        self._content = content  # a flat list stays text until its items are asked for
        self.start = start
        self.end = end

    @property
    def items(self) -> list[Node]:
        if isinstance(self._content, str):
            self._content = _words(self._content, self.start + 1)
        return self._content

    @property
    def head(self) -> str:
        """The first item if it is a word, else the empty string."""
        items = self.items
        return items[0].text if items and isinstance(items[0], Word) else ""

    def words(self) -> tuple[str, ...] | None:
        """The items as plain text, or None if one is a list. Much faster than `items`."""
        if isinstance(self._content, str):
            return tuple(map(intern, self._content.lower().replace("?", " ?").split()))
        words = tuple(item.text for item in self._content if isinstance(item, Word))
        return words if len(words) == len(self._content) else None


Node: TypeAlias = Word | Group


def parse(source: Source) -> list[Node]:
    """The top-level items of a text."""
    text = source.text
    for character in _INVISIBLE:
        text = text.replace(character, " ")
    try:
        nodes: list[Node] = _parser().parse(text)  # type: ignore[assignment]
    except _NestingError as error:
        raise error.kind(error.message, source.locate(error.offset)) from None
    return nodes


def describe(node: Node) -> str:
    """A few words for the `found` part of a message."""
    if isinstance(node, Word):
        return f"'{_shorten(node.text)}'"
    if not node.items:
        return "'()'"
    return f"'({_shorten(node.head)}{' ...' * (len(node.items) > 1)})'" if node.head else "a list of lists"


def _shorten(text: str) -> str:
    shown = "".join(character if character.isprintable() else "?" for character in text[:60])
    return shown + "..." * (len(text) > 60)


def _words(text: str, offset: int) -> list[Node]:
    return [
        Word(intern(word[0].lower()), offset + word.start(), offset + word.end())
        for word in _WORD.finditer(text)
    ]


class _NestingError(Exception):
    """The parser is shared between files, so `parse` turns the token's offset into a place."""

    def __init__(self, kind: type[InputError], message: str, token: Token) -> None:
        self.kind, self.message, self.offset = kind, message, token.start_pos or 0


class _NestingCheck:
    """Stands between the lexer and the parser, where the open parentheses are still known."""

    always_accept = ()

    def process(self, stream: Iterator[Token]) -> Iterator[Token]:
        opened: list[Token] = []
        for token in stream:
            if token.type == "CLOSE":
                if not opened:
                    message = "expected '(' or the end of the file, found a ')' that closes nothing"
                    raise _NestingError(InputError, message, token)
                opened.pop()
            elif token.type != "WORDS" and len(opened) == MAX_DEPTH:
                raise _NestingError(
                    LimitError, f"lists are nested deeper than the limit of {MAX_DEPTH}", token
                )
            elif token.type == "OPEN":
                opened.append(token)
            yield token
        if opened:
            message = "expected a ')' to close this '(', found the end of the file"
            raise _NestingError(InputError, message, opened[-1])


class _Builder:
    """The parser calls the method named after each rule as it reduces it."""

    def start(self, children: list[Token | Group]) -> list[Node]:
        nodes: list[Node] = []
        for child in children:
            if isinstance(child, Group):
                nodes.append(child)
                continue
            offset = child.start_pos or 0
            if child.type == "WORDS":
                nodes += _words(child, offset)
            else:
                lists = _FLAT_LIST.finditer(child)
                nodes += [Group(found[1], offset + found.start(), offset + found.end()) for found in lists]
        return nodes

    def list(self, children: list[Token]) -> Group:
        opening, *inside, closing = children
        return Group(self.start([*inside]), opening.start_pos or 0, closing.end_pos or 0)


@cache
def _parser() -> Lark:
    from lark import Lark  # on first use, so that `--help` does not wait for it

    return Lark(GRAMMAR, parser="lalr", lexer="basic", postlex=_NestingCheck(), transformer=_Builder())
