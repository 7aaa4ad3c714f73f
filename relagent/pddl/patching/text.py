"""Small edits to a user's text that keep its comments, indentation, line ends and spelling."""

from __future__ import annotations

import re
from collections.abc import Sequence
from difflib import SequenceMatcher

from relagent.pddl.layout import Block
from relagent.pddl.sexpr import Group, Node, Word

_COMMENT = re.compile(r";[^\r\n]*")
_LINE_END = re.compile(r"\r\n?|\n")
_REST_OF_LINE = re.compile(r"[^\r\n]*")
# What stands before a word tells a predicate from a type or an object of the same name.
_WORD_IN_ROLE = re.compile(r"(?P<role>\(\s*|(?<!\S)-\s*)?(?P<word>\??[^\s()?]+)")


class Patch:
    """Collects edits at offsets of the original text. Those at one offset apply in the order given."""

    def __init__(self, text: str) -> None:
        self.text = text
        ends = _LINE_END.findall(text)
        self.newline: str = max(("\n", "\r\n", "\r"), key=ends.count)
        self._edits: list[tuple[int, int, str]] = []
        self._file_spellings = self._spellings = _spellings(text)
        self._capitals = self._spellings.get(("(", "define")) == "DEFINE"

    def result(self) -> str:
        pieces, position = [], 0
        for start, end, replacement in sorted(self._edits, key=lambda edit: edit[0]):
            pieces += [self.text[position:start], replacement]
            position = max(position, end)
        written: list[str] = []
        for piece in [*pieces, self.text[position:]]:
            # A comment that an edit has saved runs to the end of its line, whatever the next edit brings.
            if written and ";" in _LINE_END.split(written[-1])[-1]:
                piece = piece.lstrip(" \t")
                piece = piece if piece[:1] in ("", "\r", "\n") else self.newline + piece
            if piece:
                written.append(piece)
        return "".join(written)

    def spell_as_in(self, node: Node) -> None:
        """From here on, prefer the spellings inside `node` to those of the whole file."""
        self._spellings = self._file_spellings | _spellings(self.text[node.start : node.end])

    def spelt(self, text: str, before: str = "") -> str:
        """Lower-case `text` in the user's letter case. `before` is what will precede it."""

        def respell(found: re.Match[str]) -> str:
            role, word = (found["role"] or "")[:1], found["word"]
            known = self._spellings.get((role, word)) or self._spellings.get(("any", word))
            return (found["role"] or "") + (known or (word.upper() if self._capitals else word))

        return _WORD_IN_ROLE.sub(respell, before + text)[len(before) :]

    def placed(self, block: Block, margin: str) -> str:
        """The text of a block whose first line starts behind `margin`."""
        return (self.newline + margin).join(map(self.spelt, block))

    def margin(self, offset: int) -> str:
        """The white space that reaches as far as `offset` does on its line."""
        return re.sub(r"[^\t]", " ", self.line_before(offset))

    def line_before(self, offset: int) -> str:
        start = self.text.rfind("\n", 0, offset) + 1
        return self.text[max(start, self.text.rfind("\r", start, offset) + 1) : offset]

    def line_after(self, offset: int) -> str:
        rest = _REST_OF_LINE.match(self.text, offset)
        return rest[0] if rest else ""

    def starts_line(self, node: Node) -> bool:
        return not self.line_before(node.start).strip()

    def line_ends(self, start: int, end: int) -> int:
        return len(_LINE_END.findall(self.text, start, end))

    def behind(self, node: Node) -> int:
        """Where a new line can follow `node`: past its comment, if nothing else is on the line."""
        rest = self.line_after(node.end)
        return node.end + (len(rest) if rest.strip()[:1] in ("", ";") else 0)

    def insert(self, offset: int, text: str) -> None:
        self._edits.append((offset, offset, text))

    def replace(self, start: int, end: int, text: str = "") -> None:
        """Put `text` in place of a stretch. Comments in the stretch stay, behind the text."""
        comments = list(_COMMENT.finditer(self.text, start, end))
        for comment in comments:
            before = self.text[start : comment.start()]
            gap = before[len(before.rstrip()) :]
            if _LINE_END.search(gap):
                gap = gap.lstrip(" \t")
            elif _LINE_END.search(before):
                gap = self._new_line_like(comment.start())
            text += gap + comment[0]
        rest = self.line_after(end)
        if rest.strip() and (
            comments or (rest.lstrip()[0] == ";" and not text and self.line_ends(start, end))
        ):
            # Code must not end up inside a comment, nor a comment beside code that it is not about.
            text += self._new_line_like(end)
            end += len(rest) - len(rest.lstrip())
        elif not rest.strip() and (comments or self.text[start] in "\r\n"):
            end += len(rest)
        self._edits.append((start, end, text))

    def drop(self, group: Group, first: int, stop: int) -> None:
        """Remove a run of items together with the white space on one side of it."""
        items = group.items
        start, end = items[first].start, items[stop - 1].end
        previous = items[first - 1].end if first else start
        if stop < len(items) and ";" not in self.text[start : items[stop].start]:
            above, below = self.line_ends(previous, start), self.line_ends(end, items[stop].start)
            if below < above or (first <= 1 and not above):
                self.replace(start, items[stop].start)
                return
        blanks = self.line_after(previous)
        if not blanks.strip() and self.line_after(end).strip()[:1] in ("", ";"):
            previous += len(blanks)  # whole lines go, so the one above keeps even its trailing blanks
        self.replace(previous, end)

    def reword(self, group: Group, words: Sequence[str]) -> None:
        """Make a list of words, such as an atom or declarations, read as `words`."""
        items = group.items
        old = list(map(_plain, items))
        spelt = [self.spelt(word, _role(words, position)) for position, word in enumerate(words)]
        for tag, first, stop, new_first, new_stop in SequenceMatcher(None, old, words, False).get_opcodes():
            text = " ".join(spelt[new_first:new_stop])
            if tag == "delete":
                self.drop(group, first, stop)
            elif tag == "replace":
                start, end = items[first].start, items[stop - 1].end
                self.replace(start, end, " " * self._joins(start - 1) + text + " " * self._joins(end))
            elif tag == "insert" and first:
                self.insert(items[first - 1].end, f" {text}")
            elif tag == "insert":
                self.insert(items[0].start if items else group.start + 1, text + " " * bool(items))

    def _joins(self, offset: int) -> bool:
        """Whether a word put next to this character would run into it, as in `(p?x)`."""
        return self.text[offset] not in "();" and not self.text[offset].isspace()

    def _new_line_like(self, offset: int) -> str:
        line = self.line_before(offset)
        return self.newline + line[: len(line) - len(line.lstrip())]


def _role(words: Sequence[str], position: int) -> str:
    return "(" if position == 0 else "- " if words[position - 1] == "-" else ""


def _plain(node: Node) -> str:
    return node.text if isinstance(node, Word) else f"({' '.join(map(_plain, node.items))})"


def _spellings(text: str) -> dict[tuple[str, str], str]:
    """How each word is first written, in each of its roles and in any."""
    spellings: dict[tuple[str, str], str] = {}
    for found in _WORD_IN_ROLE.finditer(_COMMENT.sub("", text)):
        word = found["word"]
        spellings.setdefault(((found["role"] or "")[:1], word.lower()), word)
        spellings.setdefault(("any", word.lower()), word)
    return spellings
